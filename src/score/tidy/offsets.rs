//! Offset quantisation.
//!
//! A part's notes tend to fill the same share of their written length: its *gate time*. Dividing by the median gate
//! gives an expected offset. The note ends at the nearby onset or grid position of least cost, which is its distance
//! from that plus a penalty for a weak position.

use super::grid::{Level, Quantiser, SHORTEST_EVENT, neighbours, span};
use super::onsets::Onsets;
use crate::score::{Note, Pedals};

/// A note that fills less of the time than this is followed by a rest.
const LEAST_GATE: f64 = 0.78;
/// A note may hang over by this share of its length, or by this many tatums.
const OVERLAP_SHARE: f64 = 0.15;
const OVERLAP: f64 = 1.5;
/// A pedal is changed up to this many tatums after the chord that it is changed for.
const PEDAL_DELAY: f64 = 3.5;

/// One part's notes, with quantised onsets and offsets.
pub(super) fn placed(part: &[Note], onsets: &Onsets, pedals: Option<&Pedals>, grid: Quantiser) -> Vec<Note> {
    let mut notes: Vec<Note> = part.iter().map(|note| Note { start: onsets.quantised(note.start), ..*note }).collect();
    let mut own: Vec<u64> = notes.iter().map(|note| note.start).collect();
    own.dedup();
    let reaches = || part.iter().map(|played| OffsetRange::new(*played, onsets.quantised(played.start), grid));
    let style = if is_quantised(part, &own, grid) { Articulation::WRITTEN } else { Articulation::of(reaches(), &own) };
    let places = Places { own: &own, onsets: &onsets.ticks, grid };
    for (note, reach) in notes.iter_mut().zip(reaches()) {
        note.end = places.end(&reach, style).min(places.last_barline(&reach).unwrap_or(u64::MAX));
        // A pedal catches neither a note that only hangs over into it, nor one that was let go before it.
        if let Some(up) = pedals.and_then(|pedals| pedals.release(note.start, note.end.min(reach.end))) {
            note.end = note.end.max(places.pedal_change(up));
        }
    }
    notes
}

/// Whether nine notes in ten end on the grid or at an onset in `own`, to within a tick.
fn is_quantised(part: &[Note], own: &[u64], grid: Quantiser) -> bool {
    let is_at_onset = |end: u64| neighbours(own, end as f64).any(|onset| onset.abs_diff(end) <= 1);
    10 * part.iter().filter(|note| is_at_onset(note.end) || grid.strongest(note.end, 1.0).is_some()).count()
        >= 9 * part.len()
}

/// The ticks to which a note's offset may be quantised.
struct OffsetRange {
    start: u64,
    end: u64,
    tatum: f64,
    earliest: f64,
    latest: f64,
}

impl OffsetRange {
    /// `start` is the quantised onset of `played`.
    fn new(played: Note, start: u64, grid: Quantiser) -> Self {
        let (tatum, delay) = (grid.tatum(played.end), span(start, played.start).max(0.0));
        // However short a note is, it keeps some length.
        let end = played.end.max(start + played.length().min(tatum as u64).max(1));
        let length = span(start, end).max(played.length() as f64);
        let overlap = (delay + (OVERLAP * tatum).max(OVERLAP_SHARE * length)).min(0.45 * span(start, end));
        let latest = (start as f64 + length / LEAST_GATE).max(end as f64) + tatum / 2.0;
        Self { start, end, tatum, earliest: end as f64 - overlap, latest }
    }

    fn holds(&self, tick: u64) -> bool {
        tick > self.start && (self.earliest..=self.latest).contains(&(tick as f64))
    }
}

#[derive(Clone, Copy)]
struct Articulation {
    gate: f64,
    /// Whether most notes have just that gate, as in an export. Their rests can then be trusted.
    is_steady: bool,
}

impl Articulation {
    const WRITTEN: Self = Self { gate: 1.0, is_steady: true };

    /// From the notes that end near another's onset in `own`.
    fn of(reaches: impl Iterator<Item = OffsetRange>, own: &[u64]) -> Self {
        let gate = |reach: OffsetRange| {
            let nearby = neighbours(own, reach.end as f64).filter(|&onset| reach.holds(onset));
            let next = nearby.min_by_key(|onset| onset.abs_diff(reach.end))?;
            Some(span(reach.start, reach.end) / span(reach.start, next))
        };
        let mut gates: Vec<f64> = reaches.filter_map(gate).collect();
        if gates.is_empty() {
            return Self::WRITTEN;
        }
        let middle = gates.len() / 2;
        let gate = *gates.select_nth_unstable_by(middle, f64::total_cmp).1;
        let alike = gates.iter().filter(|other| (*other - gate).abs() < 0.01).count();
        Self { gate, is_steady: 2 * alike > gates.len() }
    }
}

struct Places<'a> {
    /// The onsets of the part, and those of the whole piece.
    own: &'a [u64],
    onsets: &'a [u64],
    grid: Quantiser<'a>,
}

impl Places<'_> {
    fn end(&self, reach: &OffsetRange, style: Articulation) -> u64 {
        let expected = reach.start as f64 + span(reach.start, reach.end) / style.gate;
        let expected = expected.clamp(reach.earliest, reach.latest);
        if style.is_steady {
            let exact = |time: f64, tolerance: f64| {
                self.around(time).find(|&place| reach.holds(place) && (place as f64 - time).abs() <= tolerance)
            };
            if let Some(place) = exact(expected, reach.tatum / 16.0).or_else(|| exact(reach.end as f64, 0.0)) {
                return place;
            }
        }
        let spread = 0.1 * (expected - reach.start as f64) + reach.tatum / 2.0;
        let cost = |place: u64| (place as f64 - expected).abs() / spread + self.penalty(place);
        let costs = self.around(expected).filter(|&place| reach.holds(place)).map(|place| (cost(place), place));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(reach.end, |(_, place)| place)
    }

    /// A last chord is often held in full where the others are not. It must not run on past this, into another bar.
    fn last_barline(&self, reach: &OffsetRange) -> Option<u64> {
        let last = *self.onsets.last().filter(|&&last| last < reach.end)?;
        self.grid.next_barline(reach.end.saturating_sub(reach.tatum as u64).max(last))
    }

    /// The nearest onsets and places of the grid.
    fn around(&self, time: f64) -> impl Iterator<Item = u64> {
        let grid = self.grid.places(time as u64).map(|(_, place)| place);
        neighbours(self.own, time).chain(neighbours(self.onsets, time)).chain(grid)
    }

    /// Notes end where others begin, most of all in their own part, and on strong positions in the bar.
    fn penalty(&self, tick: u64) -> f64 {
        let metrical = match self.grid.strongest(tick, 0.0) {
            Some((Level::Beat, ..)) => 0.0,
            Some((Level::Quarter, ..)) => 0.3,
            Some((Level::Eighth, ..)) => 0.7,
            Some((Level::Finer, ..)) | None => 1.0,
        };
        let is_among = |(onsets, _): &(&[u64], f64)| onsets.binary_search(&tick).is_ok();
        metrical + [(self.own, 0.0), (self.onsets, 0.6)].into_iter().find(is_among).map_or(1.3, |(_, cost)| cost)
    }

    /// The onset that a pedal is lifted for: exports lift it just before, and pianists soon after.
    fn pedal_change(&self, up: u64) -> u64 {
        let tatum = self.grid.tatum(up);
        let is_near = |&onset: &u64| (-tatum..=PEDAL_DELAY * tatum).contains(&span(onset, up));
        neighbours(self.onsets, up as f64).filter(is_near).last().unwrap_or(up)
    }
}

/// Moves each offset that would leave a sliver to the onset beside it, or to the offset just before it.
pub(super) fn join_slivers(notes: &mut [Note], onsets: &[u64], grid: Quantiser) {
    let mut loose: Vec<&mut Note> = notes.iter_mut().filter(|note| onsets.binary_search(&note.end).is_err()).collect();
    loose.sort_by_key(|note| note.end);
    let mut last_end = 0;
    for note in loose {
        let tatum = grid.tatum(note.end);
        let (end, sliver) = (note.end.max(note.start + tatum as u64), SHORTEST_EVENT * tatum);
        let nearby = neighbours(onsets, end as f64).chain([last_end]).filter(|&tick| tick > note.start);
        let nearest = nearby.filter(|tick| (tick.abs_diff(end) as f64) < sliver).min_by_key(|tick| tick.abs_diff(end));
        note.end = nearest.unwrap_or(end);
        last_end = last_end.max(note.end);
    }
}
