//! Grace notes, mordents and turns, whose time goes back to the notes around them.

use super::{Grid, span};
use crate::score::Note;

/// The most jiffies that a grace note takes.
const LONGEST: f64 = 1.4;
/// A main note lasts this many times its grace note's time, or more.
const MAIN_TIMES: f64 = 1.9;
/// More quick notes in a row than this are a run, and no ornament.
const MOST_IN_A_GROUP: usize = 4;
const WIDEST_LEAP: u8 = 12;
/// How many of the notes that follow are looked at. It keeps the time linear among huge chords.
const LOOK_AHEAD: usize = 16;

/// One part's notes without their grace notes, both in order of onset.
pub(super) fn removed(mut notes: Vec<Note>, grid: Grid) -> Vec<Note> {
    // For each quick note, the main note that it leads to and the number of steps to that.
    let mut leads_to: Vec<Option<(usize, usize)>> = vec![None; notes.len()];
    // For each main note, the size and first onset of its group.
    let mut groups: Vec<(usize, u64)> = vec![(0, u64::MAX); notes.len()];
    for index in (0..notes.len()).rev() {
        let Some(next) = successor(&notes, index, grid) else { continue };
        let (note, after) = (notes[index], notes[next]);
        let taken = span(note.start, after.start).max(note.length() as f64);
        let is_main = after.length() as f64 >= (MAIN_TIMES * taken).max(LONGEST * grid.jiffy(after.start));
        leads_to[index] = leads_to[next].map(|(main, steps)| (main, steps + 1)).or(is_main.then_some((next, 1)));
        if let Some((main, steps)) = leads_to[index] {
            groups[main] = (groups[main].0.max(steps), groups[main].1.min(note.start));
        }
    }
    let is_ornamented = |main: usize| (1..=MOST_IN_A_GROUP).contains(&groups[main].0);

    // A group on the beat has delayed its main note, and one before the beat has cut the last note short.
    let (mut delayed, mut cut_short) = (Vec::new(), Vec::new());
    for main in (0..notes.len()).filter(|&main| is_ornamented(main)) {
        let (group, main) = (groups[main].1, notes[main].start);
        let plainness = |tick| grid.plainest(tick, grid.jiffy(tick) / 2.0).map(std::cmp::Reverse);
        if plainness(group) > plainness(main) { delayed.push((main, group)) } else { cut_short.push((group, main)) }
    }
    cut_short.sort_unstable();
    let mut fates = leads_to.iter();
    notes.retain(|_| !fates.next().copied().flatten().is_some_and(|(main, _)| is_ornamented(main)));
    for note in &mut notes {
        note.start = moved(&delayed, note.start, 0.0).unwrap_or(note.start);
        note.end = moved(&cut_short, note.end, grid.jiffy(note.end) / 2.0).map_or(note.end, |end| end.max(note.end));
    }
    notes.sort_by_key(|note| note.start);
    notes
}

/// If a note is quick, the nearest in pitch of those that it gives way to.
fn successor(notes: &[Note], index: usize, grid: Grid) -> Option<usize> {
    let note = notes[index];
    let longest = LONGEST * grid.jiffy(note.start);
    if note.length() as f64 > longest {
        return None;
    }
    let leap = |other: usize| notes[other].pitch.midi().abs_diff(note.pitch.midi());
    let nearby = index.saturating_sub(LOOK_AHEAD)..notes.len().min(index + 1 + LOOK_AHEAD);
    let follows = |&other: &usize| {
        let wait = span(note.start, notes[other].start);
        // A crushed note may be struck with its neighbour. Any other is over soon after the next begins.
        let is_crushed = (1..=2).contains(&leap(other)) && notes[other].length() as f64 > MAIN_TIMES * longest;
        (0.0..=longest).contains(&wait)
            && leap(other) <= WIDEST_LEAP
            && (is_crushed || note.length() as f64 <= 2.0 * wait)
    };
    nearby.filter(follows).min_by_key(|&other| leap(other))
}

/// Where `tick` goes, if it is within `reach` of one that `moves` lists in order.
fn moved(moves: &[(u64, u64)], tick: u64, reach: f64) -> Option<u64> {
    let &(from, to) = moves.get(moves.partition_point(|&(from, _)| span(from, tick) > reach))?;
    (span(tick, from) <= reach).then_some(to)
}
