//! Replacing and listing a score's beats and bars.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Beat, Ending, Grid, MAX_TICK, Measure, Metre, Moment, Score, TimeSignature};
use crate::error::Result;
use crate::limit;

impl Score {
    /// The same notes without bars or beats. Quarters still count its ticks.
    pub(crate) fn without_metre(self) -> Self {
        Self {
            own_metre: self.own_metre.or(self.metre),
            metre: None,
            free: Vec::new(),
            verdict: Some(Grid::None),
            ..self
        }
    }

    /// The same, because it is too short or too free to have any.
    pub(crate) fn found_beatless(self) -> Self {
        Self { is_beatless: true, ..self.without_metre() }
    }

    pub(crate) fn is_beatless(&self) -> bool {
        self.is_beatless
    }

    /// The same notes under the bars that they have.
    pub(crate) fn with_grid_kept(self) -> Self {
        Self { verdict: Some(self.grid()), ..self }
    }

    /// The same notes under other bars. Quarters still count its ticks.
    pub(crate) fn with_grid(self, grid: Grid, metre: Metre) -> Self {
        Self { own_metre: self.own_metre.or(self.metre), metre: Some(metre), verdict: Some(grid), ..self }
    }

    /// Each passage is its first tick and the one after its last. Without bars there are none.
    pub(crate) fn with_free_passages(self, passages: Vec<[f64; 2]>) -> Self {
        let ticks = passages.into_iter().map(|[start, end]| start.round() as u64..(end.round() as u64).min(self.end));
        Self { free: ticks.filter(|_| self.metre.is_some()).collect(), ..self }
    }

    /// The passages of a performance that are out of tempo, such as a rubato introduction, from start to end. Its bars
    /// go on through them, but are only a guess there.
    pub fn free_passages(&self) -> Vec<[Moment; 2]> {
        self.free.iter().map(|ticks| [ticks.start, ticks.end].map(|tick| self.moment(tick))).collect()
    }

    /// The same notes under the file's own bars, if those were not kept.
    pub(crate) fn with_own_grid(&self) -> Option<Self> {
        let metre = Some(self.own_metre.clone()?);
        Some(Self { metre, own_metre: None, verdict: Some(Grid::Kept), ..self.clone() })
    }

    /// The same notes and quarters under bars of `signature` from tick 0.
    pub(crate) fn in_signature(self, signature: TimeSignature) -> Self {
        let Some(quarter) = self.ticks_per_quarter else { return self };
        let metre = Metre::from_signatures(quarter as u32, vec![(0, signature)], self.first_onset());
        self.with_grid(Grid::Shifted, metre)
    }

    /// Whether a [finder](crate::metre::MetreFinder) has settled its beats and bars.
    pub(crate) fn is_judged(&self) -> bool {
        self.verdict.is_some()
    }

    /// Where its beats and bars come from. They are the file's own until a [finder](crate::metre::MetreFinder) has
    /// judged them.
    pub fn grid(&self) -> Grid {
        self.verdict.unwrap_or(if self.metre.is_some() { Grid::Kept } else { Grid::None })
    }

    /// The time signature that holds at most of its notes, if it has bars.
    pub fn time_signature(&self) -> Option<TimeSignature> {
        self.time_signatures().first().copied()
    }

    /// That one, and any others that hold at a tenth of its notes or more, the commonest first.
    pub fn time_signatures(&self) -> Vec<TimeSignature> {
        let Some(metre) = &self.metre else { return Vec::new() };
        let mut counts = BTreeMap::from([(metre.signature(0), 0)]);
        self.notes.iter().for_each(|note| *counts.entry(metre.signature(note.start)).or_default() += 1_usize);
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable_by_key(|&(signature, count)| (Reverse(count), signature));
        counts.truncate(counts.partition_point(|&(_, count)| 10 * count >= self.notes.len()).max(1));
        counts.into_iter().map(|(signature, _)| signature).collect()
    }

    /// Its beats, from the first note to the end of the last or, if they were tracked, to its onset. Drums count.
    /// There are none if it has no bars. It fails past the limit on their number.
    pub fn beats(&self) -> Result<Vec<Moment>> {
        let beats = self.measures().map(|_| self.beats_in_ticks(limit::BEATS))?;
        let moment = |beat: Beat| {
            // A beat may lie between two ticks.
            let mut moment = self.moment(beat.time.ceil() as u64);
            moment.metrical.iter_mut().for_each(|position| position.beat = f64::from(beat.place + 1));
            moment
        };
        Ok(beats.into_iter().map(moment).collect())
    }

    /// No more than `most`. The first note may come just after the first beat, and the last just before the last.
    pub(crate) fn beats_in_ticks(&self, most: usize) -> Vec<Beat> {
        let Some((metre, first)) = self.metre.as_ref().zip(self.notes.first()) else { return Vec::new() };
        let beat = |tick: u64| metre.signature(tick).beat_quarters() * metre.quarter(tick);
        let last_onset = self.notes[self.notes.len() - 1].start;
        let from = (first.start as f64 - 0.2 * beat(first.start)).max(0.0);
        // Nothing says how a tracked beat goes on under the last chord.
        let held = if self.grid() == Grid::Replaced { 0.0 } else { self.end() as f64 - 0.25 * beat(self.end()) };
        let to = held.max(last_onset as f64 + 0.2 * beat(last_onset));
        let beats = metre.beats_from(first.start).skip_while(|beat| beat.time < from);
        beats.take_while(|beat| beat.time <= to).take(most).collect()
    }

    /// From tick 0 to the end of the last note. There are none without a metre. It fails past the limit on beats.
    pub(crate) fn measures(&self) -> Result<impl Iterator<Item = Measure> + '_> {
        let all = || self.metre.iter().flat_map(|metre| metre.measures(self.end));
        let mut beats = 0_usize;
        for measure in all() {
            beats += (((measure.end - measure.start) / measure.beat).round() as usize).max(1);
            limit::check_beats(beats, self.notes.len())?;
        }
        Ok(all())
    }

    /// The tick that is nearest to a time in steady ticks.
    pub(crate) fn tick_at_steady(&self, steady: f64) -> u64 {
        (self.metre.as_ref().map_or(steady, |metre| metre.tick(steady)).round() as u64).min(MAX_TICK)
    }

    /// The steady ticks of a quarter note, if it has bars.
    pub(crate) fn steady_quarter(&self) -> Option<f64> {
        self.metre.as_ref().map(|metre| metre.ticks_per_quarter() as f64)
    }

    pub(crate) fn endings(&self) -> &[Ending] {
        &self.endings
    }
}
