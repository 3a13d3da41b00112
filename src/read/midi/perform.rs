//! From note-ons and note-offs to notes at sounding pitch, in parts.

use super::keyboard::{self, End, Keystroke, Played};
use super::lengths::{self, LONGEST_UNENDED};
use super::sequence::Track;
use super::survey::{Port, Survey};
use super::synth::Synth;
use crate::read::repairs::Repairs;
use crate::read::unpitched;
use crate::score::{Exclusion, Note, Part};
use crate::theory::Pitch;

/// The notes are in the order of their tracks, then of their note-ons. `quarter` is in ticks.
pub(super) fn perform(
    mut tracks: Vec<Track>,
    surveys: &[Survey],
    synth: &Synth,
    quarter: u64,
    repairs: &mut Repairs,
) -> (Vec<Note>, Vec<Part>) {
    let channel = |track, number| synth.route(track, number).map(|route| &synth.channels[route]);
    let mut played: Vec<Played> = Vec::new();
    for (index, track) in tracks.iter_mut().enumerate() {
        played.push(keyboard::play(&std::mem::take(&mut track.strokes), |number| channel(index, number)));
    }
    let strays = Strays::new(&played, surveys);
    let file_end = tracks.iter().map(|track| track.end).max().unwrap_or(0);

    let count = played.iter().map(|played| played.notes.len()).sum();
    let (mut notes, mut parts, mut is_unended) = (Vec::with_capacity(count), Vec::new(), Vec::with_capacity(count));
    for (index, (played, track)) in played.into_iter().zip(&tracks).enumerate() {
        // For each channel, its parts in this track.
        let mut by_channel: [Vec<(Option<Exclusion>, u32)>; 16] = Default::default();
        for (stroke, end) in played.notes {
            let (Some(route), Some(key)) = (synth.route(index, stroke.channel), Pitch::new(stroke.key)) else {
                continue;
            };
            let start = stroke.tick;
            let (end, is_guess) = match end {
                End::At(end) => (end, false),
                End::Missing { struck_again } => match strays.end(index, surveys[index].port, stroke) {
                    Some(stray) if struck_again.is_none_or(|again| stray <= again) => (stray, false),
                    _ => (struck_again.unwrap_or_else(|| last_end(start, track, file_end, quarter)), true),
                },
            };
            is_unended.push(is_guess);
            let channel = &synth.channels[route];
            let patch = channel.patch(start);
            let own = &mut by_channel[usize::from(stroke.channel)];
            let known = own.iter().find(|(exclusion, _)| *exclusion == patch.exclusion).map(|&(_, part)| part);
            let part = known.unwrap_or_else(|| {
                own.push((patch.exclusion, parts.len() as u32));
                let mut part = Part::new(index + 1);
                (part.channel, part.program) = (Some(stroke.channel + 1), patch.program.map(|program| program + 1));
                (part.name, part.exclusion, part.pedals) = (track.name.clone(), patch.exclusion, Some(route));
                parts.push(part);
                parts.len() as u32 - 1
            });
            let pitch = if patch.exclusion.is_none() { sounding(key, channel.shift(start, end)) } else { key };
            notes.push(Note { part, velocity: stroke.velocity, ..Note::new(pitch, start, end) });
        }
    }
    unpitched::mark(&mut notes, &mut parts, quarter);
    lengths::repair(&mut notes, &parts, &is_unended, &tracks, quarter, repairs);
    (notes, parts)
}

/// The note-offs that end nothing in their own tracks: each one's port, channel and key, its tick, and its track.
struct Strays(Vec<((Port, u8, u8), u64, usize)>);

impl Strays {
    fn new(played: &[Played], surveys: &[Survey]) -> Self {
        let mut strays = Vec::new();
        for (track, (played, survey)) in played.iter().zip(surveys).enumerate() {
            strays.extend(played.strays.iter().map(|off| ((survey.port, off.channel, off.key), off.tick, track)));
        }
        strays.sort_unstable();
        Self(strays)
    }

    /// The note-off of a note of no length may come just before its note-on, and any other may be in another track.
    fn end(&self, track: usize, port: Port, on: Keystroke) -> Option<u64> {
        let key = (port, on.channel, on.key);
        if self.0.binary_search(&(key, on.tick, track)).is_ok() {
            return Some(on.tick);
        }
        let next = self.0.get(self.0.partition_point(|stray| (stray.0, stray.1) <= (key, on.tick)))?;
        (next.0 == key).then_some(next.1)
    }
}

/// A note that nothing ends lasts as long as its track or, if that ends with the note-on, as the other tracks.
fn last_end(start: u64, track: &Track, file_end: u64, quarter: u64) -> u64 {
    let is_last_chord = track.is_whole && (start + 1..=start + LONGEST_UNENDED * quarter).contains(&file_end);
    if track.end > start {
        track.end
    } else if is_last_chord {
        file_end
    } else {
        start + quarter
    }
}

/// A note that is moved off the keyboard comes back by octaves.
fn sounding(key: Pitch, shift: i32) -> Pitch {
    let mut nearer = (1..=shift.abs() / 12 + 1).map(|octaves| shift - 12 * octaves * shift.signum());
    key.shifted(shift).or_else(|| nearer.find_map(|shift| key.shifted(shift))).unwrap_or(key)
}
