//! Chord symbols as a part. They are the harmony where the notes have none: over one line, or slashes.

use std::collections::BTreeSet;
use std::ops::Range;

use super::placed::{PlacedSymbol, Slash};
use crate::score::{Bar, Exclusion, Note, Part};

/// A passage is one line if two pitch classes sound together for less than this share of it.
const MOST_HARMONISED: f64 = 1.0 / 3.0;
/// The symbols have stopped for a while, as in a second verse, if one would last for more than this many bars and this
/// many times their median length.
const GAP: u64 = 8;

/// Adds the notes of `symbols`, on a track after the score's own. `tick` places a time in one of the draft's measures.
/// Returns the passages whose harmony they are.
pub(super) fn add_symbols(
    (notes, parts): (&mut Vec<Note>, &mut Vec<Part>),
    (symbols, slashes): (&[PlacedSymbol], &[Slash]),
    bars: &[Bar],
    tick: impl Fn(usize, f64) -> u64,
) -> Vec<Range<u64>> {
    // Several parts may have the same symbols, and the first holds.
    let mut timed = Vec::from_iter(symbols.iter().map(|symbol| (tick(symbol.measure, symbol.time), symbol)));
    timed.sort_by_key(|&(start, symbol)| (start, symbol.part));
    timed.dedup_by_key(|&mut (start, _)| start);
    let Some(&(first, _)) = timed.first() else { return Vec::new() };

    let with_symbols = BTreeSet::from_iter(symbols.iter().map(|symbol| symbol.part));
    let slashes = slashes.iter().filter(|slash| with_symbols.contains(&slash.part));
    let slashes = BTreeSet::from_iter(slashes.map(|slash| tick(slash.measure, slash.time)));
    let spans = spans(&Vec::from_iter(timed.iter().map(|&(start, _)| start)), notes, &slashes, bars);

    let harmonised = Harmonised::new(notes.iter().filter(|note| parts[note.part as usize].exclusion.is_none()));
    let is_one_line =
        |start, end| (harmonised.between(start, end) as f64) < MOST_HARMONISED * end.saturating_sub(start) as f64;
    let is_all_one_line = is_one_line(first, spans[spans.len() - 1].end);
    let track = parts.iter().map(Part::track).max().unwrap_or(0) + 1;
    let part = Part { name: "Chord symbols".into(), is_symbols: true, ..Part::new(track) };
    let (played, left_out) = (parts.len() as u32, parts.len() as u32 + 1);
    parts.extend([part.clone(), Part { exclusion: Some(Exclusion::ChordSymbols), ..part }]);

    let mut analysed = Vec::new();
    for (index, (span, (_, symbol))) in spans.iter().zip(&timed).enumerate().filter(|(_, (span, _))| !span.is_empty()) {
        // One bar of a piano part may be a broken chord, so a neighbour has to be one line too.
        let is_line = |index: usize| spans.get(index).is_some_and(|span| is_one_line(span.start, span.end));
        let is_in_line = is_line(index) && (is_line(index.wrapping_sub(1)) || is_line(index + 1));
        let is_analysed = is_all_one_line || is_in_line || slashes.range(span.clone()).next().is_some();
        // A pickup before the first symbol has no chord.
        let is_after_pickup = index == 0 && first <= bars[0].start + bars[0].length;
        analysed.extend(is_analysed.then_some(if is_after_pickup { 0 } else { span.start }..span.end));
        let part = if is_analysed { played } else { left_out };
        let note = |&(pitch, name)| Note { part, name: Some(name), ..Note::new(pitch, span.start, span.end) };
        notes.extend(symbol.notes.iter().map(note));
    }
    analysed
}

/// The ticks for which each symbol holds. `starts` are in order, and there is at least one.
///
/// Where the tune goes on without symbols, the last one holds as long as the longest other, and through any slashes.
fn spans(starts: &[u64], notes: &[Note], slashes: &BTreeSet<u64>, bars: &[Bar]) -> Vec<Range<u64>> {
    let bar_at = |tick: u64| bars[bars.partition_point(|bar| bar.start <= tick) - 1];
    let barline_from = |tick: u64| bar_at(tick - 1).start + bar_at(tick - 1).length;
    let (last, onsets) = (starts[starts.len() - 1], BTreeSet::from_iter(notes.iter().map(|note| note.start)));
    let latest = notes.iter().map(|note| note.end).chain(slashes.last().map(|tick| tick + 1)).fold(last + 1, u64::max);
    let end = barline_from(latest);

    let mut lengths = Vec::from_iter(starts.windows(2).map(|pair| pair[1] - pair[0]));
    lengths.sort_unstable();
    let median = lengths.get(lengths.len().saturating_sub(1) / 2).copied().unwrap_or(0);
    let gap = GAP * median.max(bar_at(last).length);
    let longest = lengths.into_iter().rfind(|&length| length <= gap).unwrap_or(end);
    let span = |(&start, &next): (&u64, &u64)| {
        let slashed = slashes.range(start..next.max(start)).last().map_or(0, |tick| tick + 1);
        let stop = barline_from((start + longest).max(slashed).min(end)).min(next);
        start..if onsets.range(stop..next).next().is_some() { stop } else { next }
    };
    starts.iter().zip(starts[1..].iter().chain([&end])).map(span).collect()
}

/// At each tick where a note starts or ends: that tick, for how long two pitch classes or more have sounded together so
/// far, and whether they do from there on.
struct Harmonised(Vec<(u64, u64, bool)>);

impl Harmonised {
    fn new<'a>(notes: impl Iterator<Item = &'a Note>) -> Self {
        let mut edges = Vec::from_iter(notes.flat_map(|note| {
            [(note.start, 1), (note.end, -1)].map(|(tick, change)| (tick, note.pitch.class().index(), change))
        }));
        edges.sort_unstable();
        let (mut voices, mut sums) = ([0_i32; 12], Self(vec![(0, 0, false)]));
        for (tick, class, change) in edges {
            voices[class] += change;
            let so_far = Self::on_from(sums.0[sums.0.len() - 1], tick);
            sums.0.push((tick, so_far, voices.iter().filter(|&&count| count > 0).count() > 1));
        }
        sums
    }

    fn on_from((from, sum, goes_on): (u64, u64, bool), tick: u64) -> u64 {
        sum + if goes_on { tick - from } else { 0 }
    }

    fn between(&self, start: u64, end: u64) -> u64 {
        let until = |tick| Self::on_from(self.0[self.0.partition_point(|edge| edge.0 <= tick) - 1], tick);
        until(end).saturating_sub(until(start))
    }
}
