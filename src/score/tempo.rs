//! The tempo map, between ticks and seconds.

/// The tempo of a MIDI file until it states one: 120 quarters a minute.
const DEFAULT_SECONDS_PER_QUARTER: f64 = 0.5;

/// Stretches of steady tempo, the first from tick 0.
#[derive(Clone, Debug)]
pub(crate) struct TempoMap(Vec<Steady>);

#[derive(Clone, Copy, Debug)]
struct Steady {
    tick: u64,
    seconds: f64,
    seconds_per_tick: f64,
}

impl TempoMap {
    /// `changes` give seconds a quarter from a tick on. Of two at one tick, the later in the list holds.
    pub(crate) fn new(ticks_per_quarter: u32, mut changes: Vec<(u64, f64)>) -> Self {
        changes.sort_by_key(|&(tick, _)| tick);
        let ticks = f64::from(ticks_per_quarter);
        let mut map = Self::steady(ticks / DEFAULT_SECONDS_PER_QUARTER);
        for (tick, seconds_per_quarter) in changes {
            let seconds = map.seconds(tick);
            map.0.push(Steady { tick, seconds, seconds_per_tick: seconds_per_quarter / ticks });
        }
        map
    }

    pub(crate) fn steady(ticks_per_second: f64) -> Self {
        Self(vec![Steady { tick: 0, seconds: 0.0, seconds_per_tick: 1.0 / ticks_per_second }])
    }

    pub(crate) fn seconds(&self, tick: u64) -> f64 {
        let steady = self.at(tick);
        steady.seconds + (tick - steady.tick) as f64 * steady.seconds_per_tick
    }

    /// Seconds a tick, from a tick on.
    pub(crate) fn changes(&self) -> impl Iterator<Item = (u64, f64)> + '_ {
        self.0.chunk_by(|a, b| a.tick == b.tick).map(|same| (same[0].tick, same[same.len() - 1].seconds_per_tick))
    }

    /// The time in ticks, which may lie between two.
    pub(super) fn ticks(&self, seconds: f64) -> f64 {
        let steady = self.0[self.0.partition_point(|steady| steady.seconds <= seconds).saturating_sub(1)];
        steady.tick as f64 + (seconds - steady.seconds) / steady.seconds_per_tick
    }

    pub(super) fn ticks_per_second(&self, tick: u64) -> f64 {
        1.0 / self.at(tick).seconds_per_tick
    }

    fn at(&self, tick: u64) -> Steady {
        self.0[self.0.partition_point(|steady| steady.tick <= tick) - 1]
    }
}
