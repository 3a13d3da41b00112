//! Removing grace notes, mordents and turns, whose time goes back to the notes around them.

use std::cmp::Ordering;

use super::grid::{Quantiser, SHORTEST_EVENT, span};
use crate::score::note::{Note, sort_by_onset};

/// The most tatums that a grace note takes.
const LONGEST: f64 = 1.4;
/// A main note lasts this many times its grace note's time, or more.
const MAIN_TIMES: f64 = 1.9;
/// More quick notes in a row than this are a run, and no ornament.
const MOST_IN_A_GROUP: usize = 4;
/// The same, for notes that go all one way.
const MOST_IN_A_SLIDE: usize = 2;
const WIDEST_LEAP: u8 = 12;
/// How many of the notes that follow are looked at. It keeps the time linear among huge chords.
const LOOK_AHEAD: usize = 16;

/// How a quick note leads to a main one.
#[derive(Clone, Copy)]
struct Lead {
    main: usize,
    steps: usize,
    /// Up or down, if every step goes that way and is long enough to be an event.
    way: Option<Ordering>,
}

impl Lead {
    fn is_run(self) -> bool {
        self.steps > if self.way.is_some() { MOST_IN_A_SLIDE } else { MOST_IN_A_GROUP }
    }
}

/// One part's notes without their grace notes, both in order of onset.
pub(super) fn removed(mut notes: Vec<Note>, grid: Quantiser) -> Vec<Note> {
    let mut leads: Vec<Option<Lead>> = vec![None; notes.len()];
    // For each main note, the first note of its group and how that leads to it.
    let mut groups: Vec<Option<(u64, Lead)>> = vec![None; notes.len()];
    for index in (0..notes.len()).rev() {
        let Some(next) = successor(&notes, index, grid) else { continue };
        let (note, after) = (notes[index], notes[next]);
        let (wait, tatum) = (span(note.start, after.start), grid.tatum(after.start));
        let is_main = after.length() as f64 >= (MAIN_TIMES * wait.max(note.length() as f64)).max(LONGEST * tatum);
        let way = Some(after.pitch.cmp(&note.pitch)).filter(|_| wait >= SHORTEST_EVENT * tatum);
        leads[index] = match leads[next] {
            Some(lead) => Some(Lead { steps: lead.steps + 1, way: way.filter(|_| way == lead.way), ..lead }),
            None => is_main.then_some(Lead { main: next, steps: 1, way }),
        };
        if let Some(lead) = leads[index]
            && groups[lead.main].is_none_or(|(_, longest)| lead.steps >= longest.steps)
        {
            groups[lead.main] = Some((note.start, lead));
        }
    }
    let ornament = |main: usize| groups[main].filter(|(_, lead)| !lead.is_run()).map(|(start, _)| start);

    // A group on the beat has delayed its main note, and one before the beat has cut the last note short.
    let (mut delayed, mut cut_short) = (Vec::new(), Vec::new());
    for (group, main) in notes.iter().enumerate().filter_map(|(index, main)| Some((ornament(index)?, main.start))) {
        let strength = |tick| grid.strongest(tick, grid.tatum(tick) / 2.0).map(std::cmp::Reverse);
        if strength(group) > strength(main) { delayed.push((main, group)) } else { cut_short.push((group, main)) }
    }
    cut_short.sort_unstable();
    let mut fates = leads.iter();
    notes.retain(|_| fates.next().copied().flatten().and_then(|lead| ornament(lead.main)).is_none());
    for note in &mut notes {
        note.start = moved(&delayed, note.start, 0.0).unwrap_or(note.start);
        note.end = moved(&cut_short, note.end, grid.tatum(note.end) / 2.0).map_or(note.end, |end| end.max(note.end));
    }
    sort_by_onset(&mut notes);
    notes
}

/// If a note is quick, the nearest in pitch of those that it gives way to.
fn successor(notes: &[Note], index: usize, grid: Quantiser) -> Option<usize> {
    let note = notes[index];
    let longest = LONGEST * grid.tatum(note.start);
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
