//! Voice separation: which note each note goes on to.
//!
//! A score's voice, or a MIDI part, is one strand. At each onset in a strand, the notes that have just ended are matched
//! to those that start, without crossing and by the least motion. So a strand of one line is simply followed, and chords
//! or a whole piece in one track fall into voices.

use crate::theory::Pitch;

/// Onsets within this many quarter notes are one, in played music.
pub(super) const TOGETHER: f64 = 0.09;
/// A voice goes on across a rest of no more than this, and a note may overlap the next by this share of its length.
const LONGEST_REST: f64 = 1.01;
const OVERLAP: f64 = 0.3;
/// In semitones of motion: what a quarter note of rest costs, and what it is worth that a voice goes on.
const REST_COST: f64 = 6.0;
const LINK_GAIN: f64 = 17.0;
/// No more ended notes than this wait for a successor.
const MOST_WAITING: usize = 32;

/// A note, timed in quarter notes.
#[derive(Clone, Copy)]
pub(super) struct Tone {
    pub(super) pitch: Pitch,
    pub(super) start: f64,
    pub(super) end: f64,
    /// Its part, and its voice there.
    pub(super) strand: (u32, u8),
}

/// For each of `tones`, which are by onset, the place of the one before it in its voice, and of the next. Grace notes
/// have neither.
pub(super) fn links(tones: &[Tone], together: f64) -> Vec<[Option<u32>; 2]> {
    let mut links = vec![[None; 2]; tones.len()];
    let mut order = Vec::from_iter((0..tones.len()).filter(|&index| tones[index].end > tones[index].start));
    order.sort_by_key(|&index| tones[index].strand);
    for mut strand in order.chunk_by(|&a, &b| tones[a].strand == tones[b].strand) {
        let mut open: Vec<usize> = Vec::new();
        while let Some(now) = strand.first().map(|&first| tones[first].start) {
            let count = strand.iter().take(MOST_WAITING).take_while(|&&it| tones[it].start <= now + together).count();
            let mut starting = strand[..count].to_vec();
            strand = &strand[count..];
            open.retain(|&it| links[it][1].is_none() && now - tones[it].end <= LONGEST_REST);
            let has_ended =
                |it: &usize| tones[*it].end - now <= (OVERLAP * (tones[*it].end - tones[*it].start)).min(OVERLAP);
            let mut ended = Vec::from_iter(open.iter().copied().filter(has_ended));
            [&mut ended, &mut starting].into_iter().for_each(|list| list.sort_by_key(|&index| tones[index].pitch));
            for [from, to] in matched(tones, &ended, &starting) {
                (links[from][1], links[to][0]) = (Some(to as u32), Some(from as u32));
            }
            open.extend(starting);
            open.drain(..open.len().saturating_sub(2 * MOST_WAITING));
        }
    }
    links
}

/// The pairs that gain most, by dynamic programming. Both lists go upward.
fn matched(tones: &[Tone], ended: &[usize], starting: &[usize]) -> Vec<[usize; 2]> {
    let gain = |from: usize, to: usize| {
        let (from, to) = (tones[ended[from]], tones[starting[to]]);
        let motion = f64::from(from.pitch.midi().abs_diff(to.pitch.midi()));
        LINK_GAIN - motion.min(LINK_GAIN - 1.0) - REST_COST * (to.start - from.end).max(0.0)
    };
    let width = starting.len() + 1;
    let mut best = vec![0.0_f64; (ended.len() + 1) * width];
    for (from, to) in (0..ended.len()).flat_map(|from| (0..starting.len()).map(move |to| (from, to))) {
        let at = (from + 1) * width + to + 1;
        best[at] = best[at - 1].max(best[at - width]).max(best[at - width - 1] + gain(from, to));
    }
    let (mut pairs, mut from, mut to) = (Vec::new(), ended.len(), starting.len());
    while from > 0 && to > 0 {
        let at = from * width + to;
        if best[at] == best[at - width] {
            from -= 1;
        } else if best[at] == best[at - 1] {
            to -= 1;
        } else {
            (from, to) = (from - 1, to - 1);
            pairs.push([ended[from], starting[to]]);
        }
    }
    pairs
}
