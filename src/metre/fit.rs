//! How well onsets keep to a grid, by circular statistics: the resultant length of their phases.

use std::f64::consts::TAU;

/// An onset is at a place if it is within this share of a beat.
pub(crate) const NEAR: f64 = 0.06;
/// The beats in each stretch that is asked whether it keeps to the grid, and the share of its weight that must.
const STRETCH: f64 = 24.0;
const FITTING: f64 = 0.6;

/// How far `time` is from the nearest multiple of `step`.
pub(super) fn miss(time: f64, step: f64) -> f64 {
    time - (time / step).round() * step
}

/// How nearly `times`, in beats, all lie on one of these even `divisions` of the beat, wherever that starts: 1 if
/// exactly, and about the root of 1 / n if at random.
fn concentration(times: &[f64], divisions: &[usize]) -> f64 {
    let mut sums = vec![[0.0; 2]; divisions[divisions.len() - 1]];
    for time in times {
        let (sine, cosine) = (TAU * time.fract()).sin_cos();
        let mut turn = [1.0, 0.0];
        for sum in &mut sums {
            turn = [turn[0] * cosine - turn[1] * sine, turn[0] * sine + turn[1] * cosine];
            *sum = [sum[0] + turn[0], sum[1] + turn[1]];
        }
    }
    divisions.iter().map(|parts| sums[parts - 1]).map(|[x, y]| x.hypot(y)).fold(0.0, f64::max) / times.len() as f64
}

/// That, over the whole piece and for any division that music has.
pub(crate) fn evenness(times: &[f64]) -> f64 {
    concentration(times, &[1, 2, 3, 4, 6, 8, 9, 12, 16, 18, 24])
}

/// Its mean over short stretches, for the plainest divisions. It is high if the grid has the tempo, even if it drifts.
pub(crate) fn local_evenness(times: &[f64]) -> f64 {
    times.chunks(24).map(|some| some.len() as f64 * concentration(some, &[2, 3, 4])).sum::<f64>()
        / times.len().max(1) as f64
}

/// The shares of `times`, in beats, that are just where notes are written, and that are near a beat or half a beat.
pub(crate) fn shares_on_grid(times: &[f64]) -> [f64; 2] {
    let exact = times.iter().filter(|&&time| [5.0, 6.0, 8.0].iter().any(|parts| miss(time, 1.0 / parts).abs() < 0.005));
    let near = times.iter().filter(|&&time| miss(time, 1.0).abs() < 2.0 * NEAR || miss(time, 0.5).abs() < NEAR);
    [exact.count(), near.count()].map(|count| count as f64 / times.len() as f64)
}

/// Onsets in beats, in order, each with a weight.
pub(crate) struct Weighted(pub(crate) Vec<[f64; 2]>);

impl Weighted {
    /// The share of the weight that lies at `phase` of a beat.
    pub(crate) fn share_at(&self, phase: f64) -> f64 {
        share(&self.0, phase, 1.0)
    }

    /// The place in the beat that has most of the weight, from -0.5 to 0.5.
    pub(crate) fn heaviest_phase(&self) -> f64 {
        const BINS: usize = 48;
        let mut bins = [0.0; BINS];
        let bin = |time: f64| (time.rem_euclid(1.0) * BINS as f64 + 0.5) as usize % BINS;
        self.0.iter().for_each(|&[time, weight]| bins[bin(time)] += weight);
        let around = |bin: usize| 2.0 * bins[bin] + bins[(bin + 1) % BINS] + bins[(bin + BINS - 1) % BINS];
        let peak = (0..BINS).rev().max_by(|&a, &b| around(a).total_cmp(&around(b))).unwrap_or(0) as f64 / BINS as f64;
        let misses = self.0.iter().map(|&[time, weight]| [miss(time - peak, 1.0), weight]);
        let mut near = Vec::from_iter(misses.filter(|[miss, _]| miss.abs() <= NEAR));
        near.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut left = near.iter().map(|[_, weight]| weight).sum::<f64>() / 2.0;
        let median = near.iter().find(|[_, weight]| {
            left -= weight;
            left <= 0.0
        });
        miss(peak + median.map_or(0.0, |[miss, _]| *miss), 1.0)
    }

    /// The share of the onsets in those stretches whose weight lies at `phase`, or halves or thirds of a beat from it.
    pub(crate) fn steadiness(&self, phase: f64) -> f64 {
        let stretches = self.0.chunk_by(|a, b| (a[0] / STRETCH).floor() == (b[0] / STRETCH).floor());
        let fits = |onsets: &&[[f64; 2]]| [2.0, 3.0].iter().any(|parts| share(onsets, phase, 1.0 / parts) >= FITTING);
        stretches.filter(fits).map(<[_]>::len).sum::<usize>() as f64 / self.0.len() as f64
    }
}

fn share(onsets: &[[f64; 2]], phase: f64, step: f64) -> f64 {
    let on = onsets.iter().filter(|[time, _]| miss(time - phase, step).abs() <= NEAR);
    on.map(|[_, weight]| weight).sum::<f64>() / onsets.iter().map(|[_, weight]| weight).sum::<f64>().max(1e-9)
}
