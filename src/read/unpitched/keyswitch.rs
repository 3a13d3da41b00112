//! Keyswitches: notes outside an instrument's compass, with which a sampler is told how to play.

use std::ops::RangeInclusive;

/// No instrument plays below C0, and few below a piano's lowest A or above its highest C.
const LOWEST_OF_ALL: u8 = 12;
const PIANO: RangeInclusive<u8> = 21..=108;

/// The instruments whose compass is narrower than a piano's.
#[derive(Clone, Copy)]
pub(super) enum Compass {
    /// Down to a seventh string that is tuned low.
    Guitar,
    /// The violin, viola and cello, the trumpets and horns, and the higher woodwind.
    FromCello,
}

/// The keys that are music, if some notes lie outside them. `counts` are notes by key, `program` counts from 1, and
/// `named` is what the part's name says. A sampler's track has the name of its instrument, and any program or none.
///
/// Keys beyond the instrument's compass are music too, unless a gap parts them from the rest.
pub(super) fn compass(counts: &[usize], program: Option<u8>, named: Option<Compass>) -> Option<RangeInclusive<u8>> {
    let narrower = match program {
        Some(25..=32) => Some(Compass::Guitar),
        Some(41 | 42 | 57 | 60 | 69 | 72..=74) => Some(Compass::FromCello),
        Some(33..=40 | 44) => None,
        _ => named,
    };
    let (instrument, gap) = match narrower {
        Some(Compass::Guitar) => (33..=96, 5),
        Some(Compass::FromCello) => (36..=108, 12),
        None => (PIANO, 12),
    };
    let all: usize = counts.iter().sum();
    let keys: Vec<u8> = (0..128).filter(|&key| counts[usize::from(key)] > 0).collect();
    let gaps = || keys.windows(2).map(|pair| (pair[0], pair[1]));
    let is_wide = |(below, above): (u8, u8)| above - below > gap;
    // Where most of a part lies low but on the piano, its instrument is only tuned low.
    let is_riff = |top: u8| 2 * counts[..=usize::from(top)].iter().skip((*PIANO.start()).into()).sum::<usize>() > all;
    let low = gaps()
        .rfind(|&pair| pair.0 < *instrument.start() && is_wide(pair) && !is_riff(pair.0))
        .map_or(0, |pair| pair.1);
    let high = gaps().find(|&pair| pair.1 > *instrument.end() && is_wide(pair)).map_or(127, |pair| pair.0);
    let compass = low.max(LOWEST_OF_ALL)..=high;
    keys.iter().any(|key| !compass.contains(key)).then_some(compass)
}
