//! Choruses: one form that is played round and round, as a standard or a blues is.
//!
//! An improviser changes too many chords for any two choruses to pass as a [repeat](super::repeats). But over the whole
//! performance, the bars that are one chorus apart are still far more alike than others.

use std::ops::{Range, RangeInclusive};

use super::bar::ChartBar;
use super::likeness::Likeness;
use super::repeats::{self, Repeat};

/// The bars that a chorus may have.
const LENGTHS: RangeInclusive<usize> = 12..=72;
/// The usual length of a section in it.
const STRAIN: usize = 8;
/// How far the bars that are a chorus apart must be from chance likeness towards sameness.
const BEYOND_CHANCE: f64 = 0.3;
/// Below this [fidelity](Likeness::fidelity), the players improvise.
const IMPROVISED: f64 = 0.95;

pub(super) struct Choruses {
    length: usize,
    /// From the top of the first to where the last is left.
    span: Range<usize>,
    /// The mean likeness of the bars that are a chorus apart.
    likeness: f64,
}

/// The run of `values` that most exceeds `level`, and by how much.
fn best_run(values: &[f64], level: f64) -> (f64, Range<usize>) {
    let (mut best, mut sum, mut start) = ((0.0, 0..0), 0.0, 0);
    for (at, value) in values.iter().enumerate() {
        (sum, start) = if sum > 0.0 { (sum + value - level, start) } else { (value - level, at) };
        best = if sum > best.0 { (sum, start..at + 1) } else { best };
    }
    best
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0_u32), |(sum, count), value| (sum + value, count + 1));
    sum / f64::from(count.max(1))
}

impl Choruses {
    /// There are none unless they are most of the piece, and it is no shorter loop.
    pub(super) fn find(bars: &[ChartBar<'_>], likeness: &Likeness) -> Option<Self> {
        let count = bars.len();
        let at_lag = |lag: usize| Vec::from_iter((lag..count).map(|bar| likeness.of(bar - lag, bar)));
        let in_tempo = Vec::from_iter((0..count).filter(|&bar| !bars[bar].is_free));
        let chance = mean(in_tempo.iter().flat_map(|&a| in_tempo.iter().map(move |&b| likeness.of(a, b))));
        let beyond_chance = |share: f64| chance + share * (1.0 - chance);
        let runs = (4..=*LENGTHS.end()).rev().map(|lag| (lag, best_run(&at_lag(lag), beyond_chance(0.2))));
        let (length, (_, run)) = runs.max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        let values = at_lag(length);
        let usual = mean(values[run].iter().copied());
        let run = best_run(&values, chance + 0.4 * (usual - chance)).1;
        let span = run.start..run.end + length;
        let is_plain = LENGTHS.contains(&length) && usual >= beyond_chance(BEYOND_CHANCE);
        // Players who keep to their changes leave repeats that can be found one by one, and with better boundaries.
        let is_improvised = likeness.fidelity() < IMPROVISED;
        let [share, times] = if is_improvised { [0.6, 1.7] } else { [0.85, 2.8] };
        let is_most = span.len() as f64 >= (share * in_tempo.len() as f64).max(times * length as f64);
        let found = (is_plain && is_most).then_some(Self { length, span, likeness: usual })?;
        Some(if is_improvised { found.with_best_top(bars, likeness, chance) } else { found })
    }

    /// The first bars of a chorus may be unlike the later ones, and an introduction like its last. A chorus is likelier
    /// to start after whole lines of four bars, and to be home on the tonic two bars before its end.
    fn with_best_top(self, bars: &[ChartBar<'_>], likeness: &Likeness, chance: f64) -> Self {
        let (Self { length, .. }, Range { start, end }) = (&self, self.span.clone());
        let first = bars[..=start].iter().rposition(|bar| bar.is_free || bar.start > 0).map_or(0, |bar| bar + 1);
        let later = |bar: usize| (bar + length..end).step_by(*length);
        let belongs =
            |bar: usize| mean(later(bar).map(|other| likeness.of(bar, other))) - chance.midpoint(self.likeness);
        let is_home =
            |bar: usize| f64::from(bars[bar].chords.first().and_then(|it| it.1.root()) == Some(bars[bar].key.tonic()));
        let last = (start + STRAIN).min(end - length);
        let merit = |&top: &usize| {
            let home = |place: usize| mean((top + place..end).step_by(*length).map(is_home));
            let squareness = f64::from((top - first).is_multiple_of(2)) + f64::from((top - first).is_multiple_of(4));
            (top..=last).map(belongs).sum::<f64>()
                + home(length - 2)
                + 0.5 * (home(0) - home(length - 3))
                + 0.15 * squareness
        };
        let tops = start.saturating_sub(STRAIN).max(first)..=last;
        Self { span: tops.rev().max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(start)..end, ..self }
    }

    /// The strains of a chorus: eight bars each, unless it opens with a longer one twice.
    fn strains(&self, likeness: &Likeness) -> Vec<Range<usize>> {
        let echo = |lag: usize| {
            mean(self.tops(2 * lag).flat_map(|top| (top..top + STRAIN).map(move |bar| likeness.of(bar, bar + lag))))
        };
        let longer = (STRAIN..2 * STRAIN)
            .filter(|lag| 2 * lag <= self.length)
            .rev()
            .max_by(|&a, &b| echo(a).total_cmp(&echo(b)));
        let opening = longer.filter(|&lag| echo(lag) > self.likeness - 0.05).unwrap_or(STRAIN);
        let starts = [0, opening].into_iter().chain((2 * opening..).step_by(STRAIN));
        let starts = starts.take_while(|start| start + STRAIN / 2 < self.length).chain([self.length]);
        Vec::from_iter(starts).array_windows().map(|&[start, end]| start..end).collect()
    }

    /// The first bar of each chorus of which so many bars are played, or all but the last two.
    fn tops(&self, bars: usize) -> impl Iterator<Item = usize> + use<> {
        (self.span.start..(self.span.end + 1).saturating_sub(bars)).step_by(self.length)
    }

    /// Each strain, wherever it is played. One is left out where it is too unlike the others for an improviser's
    /// liberties, as when a song has a bridge in place of a verse.
    pub(super) fn repeats(&self, likeness: &Likeness, count: usize) -> Vec<Repeat> {
        let least = 0.88 - 4.0 * (1.0 - likeness.fidelity());
        let repeat = |strain: Range<usize>| {
            let length = strain.len();
            let all = self.tops(strain.end - repeats::ending(length)).map(|top| top + strain.start);
            let all = Vec::from_iter(all.filter(|start| start + length <= count));
            let support =
                |&own: &usize| all.iter().map(|&other| likeness.mean([own, other], length).max(0.0)).sum::<f64>();
            let model = *all.iter().max_by(|a, b| support(a).total_cmp(&support(b)))?;
            let starts =
                Vec::from_iter(all.iter().copied().filter(|&start| likeness.mean([model, start], length) >= least));
            (starts.len() > 1).then_some(Repeat { length, starts })
        };
        self.strains(likeness).into_iter().filter_map(repeat).collect()
    }
}

/// Strains that are alike but for their endings, as in AABA, become one.
pub(super) fn merged(strains: Vec<Repeat>, likeness: &Likeness) -> Vec<Repeat> {
    let mut merged = Vec::<Repeat>::new();
    for strain in strains {
        let body = strain.length - repeats::ending(strain.length);
        let is_same = |other: &&mut Repeat| {
            let starts = [other.starts[0], strain.starts[0]];
            other.length == strain.length
                && likeness.mean(starts, body) >= 0.85
                && (0..body).all(|bar| likeness.mean(starts.map(|start| start + bar), 1) >= 0.4)
        };
        match merged.iter_mut().find(is_same) {
            Some(other) => other.starts.extend(strain.starts),
            None => merged.push(strain),
        }
    }
    merged.iter_mut().for_each(|repeat| repeat.starts.sort_unstable());
    merged
}
