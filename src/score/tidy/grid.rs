//! The metrical positions that times are quantised to, and the tatum.

use crate::score::{Metre, Score, TempoMap};

/// The seconds that a [`Quantiser::tatum`] keeps within, at very fast and very slow tempi.
const SHORTEST_TATUM: f64 = 0.04;
const LONGEST_TATUM: f64 = 0.15;
/// No event is shorter than this many [tatums](Quantiser::tatum).
pub(super) const SHORTEST_EVENT: f64 = 0.9;
/// The divisions of a quarter note, with their levels.
const DIVISIONS: [(f64, Level); 4] =
    [(1.0, Level::Quarter), (2.0, Level::Eighth), (3.0, Level::Finer), (4.0, Level::Finer)];

/// The metrical level of a position in the bar, the strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Beat,
    Quarter,
    Eighth,
    /// A sixteenth or a triplet.
    Finer,
}

#[derive(Clone, Copy)]
pub(super) struct Quantiser<'a> {
    metre: Option<&'a Metre>,
    tempo: &'a TempoMap,
}

impl<'a> Quantiser<'a> {
    pub(super) fn new(score: &'a Score) -> Self {
        Self { metre: score.metre.as_ref(), tempo: &score.tempo }
    }

    /// The unit of every tolerance, in ticks: a 32nd note, or a sixteenth of a second where there is no metre.
    pub(super) fn tatum(self, tick: u64) -> f64 {
        let second = self.tempo.ticks_per_second(tick);
        let Some(quarter) = self.quarter(tick) else { return second / 16.0 };
        (quarter / 8.0).clamp(SHORTEST_TATUM * second, LONGEST_TATUM * second).min(quarter / 6.0)
    }

    /// The places of each level on either side of `tick`. Without a metre there are none.
    pub(super) fn places(self, tick: u64) -> impl Iterator<Item = (Level, u64)> {
        let around = self.metre.map(|metre| metre.beats_around(tick)).zip(self.quarter(tick));
        around.into_iter().flat_map(move |((before, after), quarter)| {
            let divided = DIVISIONS.into_iter().flat_map(move |(parts, level)| {
                let step = quarter / parts;
                let below = before + ((tick as f64 - before) / step).floor() * step;
                [(level, below), (level, (below + step).min(after))]
            });
            let places = [(Level::Beat, before), (Level::Beat, after)].into_iter().chain(divided);
            places.filter(|&(_, time)| time >= 0.0).map(|(level, time)| (level, time.round() as u64))
        })
    }

    /// The strongest place within `reach` ticks of `tick`, with its distance. Of equals, the nearest.
    pub(super) fn strongest(self, tick: u64, reach: f64) -> Option<(Level, u64, u64)> {
        let places = self.places(tick).map(|(level, place)| (level, place.abs_diff(tick), place));
        places.filter(|&(_, distance, _)| distance as f64 <= reach).min()
    }

    /// Whether `tick` is exactly where a 32nd note or a tuplet would start.
    pub(super) fn is_written(self, tick: u64) -> bool {
        let Some((metre, quarter)) = self.metre.zip(self.quarter(tick)) else { return false };
        let into_beat = tick as f64 - metre.beats_around(tick).0;
        [5.0, 6.0, 7.0, 8.0].iter().any(|parts| {
            let step = quarter / parts;
            (into_beat - (into_beat / step).round() * step).abs() < 1.0
        })
    }

    pub(super) fn next_barline(self, tick: u64) -> Option<u64> {
        self.metre.map(|metre| metre.barlines_around(tick).1.round() as u64).filter(|&barline| barline > tick)
    }

    fn quarter(self, tick: u64) -> Option<f64> {
        self.metre.map(|metre| metre.quarter(tick))
    }
}

/// The last of these sorted ticks before `time`, and the first from it on.
pub(super) fn neighbours(ticks: &[u64], time: f64) -> impl Iterator<Item = u64> + '_ {
    let whole = time as u64;
    let from = whole.saturating_add(u64::from((whole as f64) < time));
    let next = ticks.partition_point(|&tick| tick < from);
    ticks[next.saturating_sub(1)..].iter().copied().take(1 + usize::from(next > 0))
}

/// How far `later` is after `earlier`, which is negative if it is before.
pub(super) fn span(earlier: u64, later: u64) -> f64 {
    later as f64 - earlier as f64
}
