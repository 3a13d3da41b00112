//! Chord symbols as a part of their own. They are a score's harmony where its notes have none: over one line, or slashes.

use std::collections::BTreeSet;

use crate::score::{Bar, Exclusion, Note, Part};
use crate::theory::{NoteName, Pitch};

/// A score is one line if two pitch classes sound together for less than this share of the time that has symbols.
const MOST_HARMONISED: f64 = 1.0 / 3.0;

#[derive(Clone)]
pub(super) struct PlacedSymbol {
    pub(super) part: usize,
    pub(super) measure: usize,
    /// In quarter notes from the start of the measure.
    pub(super) time: f64,
    /// At concert pitch. `N.C.` has none.
    pub(super) notes: Vec<(Pitch, NoteName)>,
}

/// Where a part has a slash.
pub(super) struct Slash {
    pub(super) part: usize,
    pub(super) measure: usize,
    pub(super) time: f64,
}

/// Adds the notes of `symbols`, on a track after the score's own. `tick` places a time in one of the draft's measures.
pub(super) fn add_symbols(
    (notes, parts): (&mut Vec<Note>, &mut Vec<Part>),
    (symbols, slashes): (&[PlacedSymbol], &[Slash]),
    bars: &[Bar],
    tick: impl Fn(usize, f64) -> u64,
) {
    // Several parts may have the same symbols, and the first holds.
    let mut timed = Vec::from_iter(symbols.iter().map(|symbol| (tick(symbol.measure, symbol.time), symbol)));
    timed.sort_by_key(|&(start, symbol)| (start, symbol.part));
    timed.dedup_by_key(|&mut (start, _)| start);
    let (Some(&(first, _)), Some(&(last, _))) = (timed.first(), timed.last()) else { return };

    let with_symbols = BTreeSet::from_iter(symbols.iter().map(|symbol| symbol.part));
    let slashes = slashes.iter().filter(|slash| with_symbols.contains(&slash.part));
    let slashes = BTreeSet::from_iter(slashes.map(|slash| tick(slash.measure, slash.time)));
    // The last symbol holds to the end of the last bar that has any music.
    let latest = notes.iter().map(|note| note.end).chain(slashes.last().map(|tick| tick + 1)).fold(last + 1, u64::max);
    let bar = bars[bars.partition_point(|bar| bar.start < latest) - 1];
    let end = bar.start + bar.length;

    let heard = notes.iter().filter(|note| parts[note.part as usize].exclusion.is_none() && note.end > first);
    let is_one_line = (harmonised_ticks(heard) as f64) < MOST_HARMONISED * (end - first) as f64;
    let mut part = Part::new(parts.iter().map(Part::track).max().unwrap_or(0) + 1);
    (part.name, part.is_symbols) = ("Chord symbols".into(), true);
    let (played, left_out) = (parts.len() as u32, parts.len() as u32 + 1);
    parts.extend([part.clone(), part]);
    parts[left_out as usize].exclusion = Some(Exclusion::ChordSymbols);

    let ends = timed.iter().skip(1).map(|&(start, _)| start).chain([end]);
    for (&(start, symbol), end) in timed.iter().zip(ends).filter(|&(&(start, _), end)| start < end) {
        let part = if is_one_line || slashes.range(start..end).next().is_some() { played } else { left_out };
        notes.extend(symbol.notes.iter().map(|&(pitch, name)| Note {
            part,
            name: Some(name),
            ..Note::new(pitch, start, end)
        }));
    }
}

/// For how long two pitch classes or more sound together.
fn harmonised_ticks<'a>(notes: impl Iterator<Item = &'a Note>) -> u64 {
    let mut edges = Vec::from_iter(notes.flat_map(|note| {
        [(note.start, 1), (note.end, -1)].map(|(tick, change)| (tick, note.pitch.class().index(), change))
    }));
    edges.sort_unstable();
    let (mut voices, mut ticks) = ([0_i32; 12], 0);
    for pair in edges.windows(2) {
        voices[pair[0].1] += pair[0].2;
        ticks += if voices.iter().filter(|&&count| count > 0).count() > 1 { pair[1].0 - pair[0].0 } else { 0 };
    }
    ticks
}
