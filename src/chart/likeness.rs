//! How alike chords and bars are, as a self-similarity matrix, and the novelty at each barline (after Foote 2000).

use super::bar::ChartBar;
use crate::score::Score;
use crate::theory::Chord;

/// A bar is compared in so many equal parts.
const PARTS: usize = 4;
/// Novelty compares so many bars before a barline with as many after.
const REACH: usize = 4;

/// A weight for each pitch class, and the last for no chord. Its length is 1.
type Profile = [f64; 13];

fn profile(chord: Option<Chord>) -> Profile {
    let mut weights = [0.0; 13];
    let Some(chord) = chord else { return std::array::from_fn(|class| f64::from(class == 12)) };
    for class in chord.shape().on(chord.root()).iter() {
        weights[class.index()] = match chord.number_of(class) {
            1 => 1.0,
            3 => 0.8,
            5 => 0.5,
            _ => 0.3,
        };
    }
    weights[chord.bass().index()] += 0.3;
    let length = dot(&weights, &weights).sqrt();
    weights.map(|weight| weight / length)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn cosine(a: &[f64], b: &[f64]) -> f64 {
    (dot(a, b) + 1e-9) / ((dot(a, a) * dot(b, b)).sqrt() + 1e-9).max(1e-4 * f64::from(a != b))
}

/// How well one chord serves for another, from 0 to 1. Another inversion or an added note does almost as well.
pub(super) fn chord_likeness(a: Option<Chord>, b: Option<Chord>) -> f64 {
    if a == b { 1.0 } else { 0.9 * dot(&profile(a), &profile(b)).powi(3) }
}

fn profiles(bar: &ChartBar<'_>) -> [Profile; PARTS] {
    std::array::from_fn(|part| profile(bar.at(bar.end * (2 * part as i64 + 1) / (2 * PARTS as i64))))
}

/// For each two bars, 1 if they are the same, and the less the more they differ. Bars of different metres are not
/// alike, nor is a free bar like any.
pub(super) struct Likeness {
    count: usize,
    /// The sums along each diagonal, up to each two bars.
    sums: Vec<f64>,
}

impl Likeness {
    /// A difference counts the more, the surer the model is of both bars.
    pub(super) fn new(bars: &[ChartBar<'_>]) -> Self {
        Self::weighted(bars, [0.8, 3.0])
    }

    /// By the chords alone.
    pub(super) fn plain(bars: &[ChartBar<'_>]) -> Self {
        Self::weighted(bars, [1.0, 0.0])
    }

    fn weighted(bars: &[ChartBar<'_>], [always, if_sure]: [f64; 2]) -> Self {
        let (count, profiles) = (bars.len() + 1, Vec::from_iter(bars.iter().map(profiles)));
        let mut sums = vec![0.0; count * count];
        let sureness = Vec::from_iter(bars.iter().map(|bar| bar.confidence().powi(2)));
        for (i, a) in bars.iter().enumerate() {
            for (j, b) in bars.iter().enumerate() {
                let is_pinned = || a.is_pinned() || b.is_pinned();
                let own = match a.has_metre_of(b) && !a.is_free && !b.is_free && (!is_pinned() || a.reads_as(b)) {
                    true => {
                        let unlike = 1.0 - dot(profiles[i].as_flattened(), profiles[j].as_flattened()) / PARTS as f64;
                        1.0 - unlike * (always + if_sure * sureness[i].min(sureness[j]))
                    }
                    // No passage that has such a bar repeats.
                    false => -1e3,
                };
                sums[(i + 1) * count + j + 1] = sums[i * count + j] + own;
            }
        }
        Self { count, sums }
    }

    /// Of two single bars, from 0 to 1.
    pub(super) fn of(&self, a: usize, b: usize) -> f64 {
        self.sum([a, b], 1).max(0.0)
    }

    /// The sum over so many bars from each of two.
    pub(super) fn sum(&self, [a, b]: [usize; 2], length: usize) -> f64 {
        self.sums[(a + length) * self.count + b + length] - self.sums[a * self.count + b]
    }

    pub(super) fn mean(&self, starts: [usize; 2], length: usize) -> f64 {
        self.sum(starts, length) / length as f64
    }

    /// How closely the piece's players keep to their changes: how like its best match elsewhere a passage of eight bars
    /// is, a little above the median.
    pub(super) fn fidelity(&self) -> f64 {
        let starts = 0..self.count.saturating_sub(8);
        let best = |own: usize| {
            let others = starts.clone().filter(|other| other.abs_diff(own) >= 8);
            others.map(|other| self.mean([own, other], 8)).fold(0.0, f64::max)
        };
        let mut bests = Vec::from_iter(starts.clone().map(best).filter(|&best| best > 0.0));
        bests.sort_by(f64::total_cmp);
        bests.get(3 * bests.len() / 5).copied().unwrap_or(1.0)
    }
}

/// For each barline, from the first to the last: how much the chords and the players change there, against the usual.
pub(super) fn novelty(bars: &[ChartBar<'_>], score: &Score) -> Vec<f64> {
    let chords = Vec::from_iter(bars.iter().map(|bar| sum(profiles(bar).iter().map(|profile| &profile[..]))));
    // A note that is pushed belongs to the bar after.
    let starts = Vec::from_iter(bars.iter().map(|bar| bar.tick(bar.start - bar.beat / 4, score)));
    let mut players = vec![vec![0.0; score.parts().len().min(64)]; bars.len()];
    for (note, _) in score.all_notes() {
        let bar = starts.partition_point(|&start| start <= note.start()).saturating_sub(1);
        players[bar][note.part as usize % 64] += 1.0;
    }
    players.iter_mut().flatten().for_each(|count| *count = f64::ln_1p(*count));
    let unlike = |rows: &[Vec<f64>], line: usize, reach: usize| {
        let sides = [line.saturating_sub(reach)..line, line..rows.len().min(line + reach)];
        let [before, after] = sides.map(|side| sum(rows[side].iter().map(Vec::as_slice)));
        1.0 - cosine(&before, &after)
    };
    let at = |line: usize| {
        4.0 * unlike(&chords, line, REACH)
            + 4.0 * (unlike(&players, line, REACH) + unlike(&players, line, 1)).max(0.0).sqrt()
    };
    let inner = Vec::from_iter((1..bars.len()).map(at).map(|value| if value.is_nan() { 0.0 } else { value }));
    let mean = inner.iter().sum::<f64>() / inner.len().max(1) as f64;
    [0.0].into_iter().chain(inner.iter().map(|value| value - mean)).chain([0.0]).collect()
}

fn sum<'a>(rows: impl Iterator<Item = &'a [f64]>) -> Vec<f64> {
    rows.fold(Vec::new(), |mut sums, row| {
        sums.resize(row.len(), 0.0);
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
        sums
    })
}
