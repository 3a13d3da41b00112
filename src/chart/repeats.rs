//! The passages that repeat, found greedily: first the one whose repeats save most bars, and then the best among the
//! bars that are left. This is thumbnailing (Müller, Jiang and Grosche 2013), with a prior on length.

use std::ops::RangeInclusive;

use super::likeness::Likeness;

// All in bars, and chosen on validation pieces.
/// What a passage costs for each time that it is played, for each bar that is printed, and for an odd length.
const EACH_TIME: f64 = 0.8;
const EACH_BAR: f64 = 0.8;
const ODD_LENGTH: f64 = 0.7;
/// What it gains by the novelty at each of its ends.
const BY_NOVELTY: f64 = 0.5;

/// A passage that is played several times.
pub(super) struct Repeat {
    pub(super) length: usize,
    /// The bar at which each time starts, in order.
    pub(super) starts: Vec<usize>,
}

impl Repeat {
    /// Marks its bars among those of the piece.
    pub(super) fn take(&self, is_taken: &mut [bool]) {
        self.starts.iter().for_each(|&start| is_taken[start..][..self.length].fill(true));
    }
}

/// The bars at the end of a passage that may differ from time to time.
pub(super) fn ending(length: usize) -> usize {
    [0, 1, 2][usize::from(length >= 4) + usize::from(length >= 8)]
}

pub(super) struct Search<'a> {
    pub(super) likeness: &'a Likeness,
    /// For each barline.
    pub(super) novelty: &'a [f64],
    pub(super) lengths: RangeInclusive<usize>,
    /// The mean likeness that a repeat needs, however long it is.
    pub(super) least: f64,
}

impl Search<'_> {
    /// A short passage may be like another by chance, so it must be more like it.
    pub(super) fn threshold(&self, length: usize) -> f64 {
        self.least.max(0.55 + 0.65 / (length as f64).sqrt()).min(0.97)
    }

    /// No two of them share a bar, and none has one that `is_taken`.
    pub(super) fn run(&self, mut is_taken: Vec<bool>) -> Vec<Repeat> {
        let mut found = Vec::new();
        loop {
            // How many bars are free from each on, and before each.
            let (mut ahead, mut behind) = (vec![0; is_taken.len() + 1], vec![0; is_taken.len() + 1]);
            (0..is_taken.len()).rev().filter(|&bar| !is_taken[bar]).for_each(|bar| ahead[bar] = ahead[bar + 1] + 1);
            (0..is_taken.len()).filter(|&bar| !is_taken[bar]).for_each(|bar| behind[bar + 1] = behind[bar] + 1);
            let mut best: Option<(f64, Repeat)> = None;
            for length in self.lengths.clone() {
                let open = Vec::from_iter((0..is_taken.len()).filter(|&bar| ahead[bar] >= length));
                for &model in &open {
                    let times = self.times(model, length, &open);
                    let worth = self.worth(&times, length, [&behind, &ahead]);
                    if times.len() > 1 && worth > best.as_ref().map_or(0.0, |best| best.0 + 1e-9) {
                        best = Some((worth, Repeat { length, starts: times.iter().map(|time| time.0).collect() }));
                    }
                }
            }
            let Some((_, repeat)) = best else { return found };
            repeat.take(&mut is_taken);
            found.push(repeat);
        }
    }

    /// Where the passage from the bar `model` is played, each time with the bars that it saves.
    fn times(&self, model: usize, length: usize, open: &[usize]) -> Vec<(usize, f64)> {
        let (body, threshold) = (length - ending(length), self.threshold(length));
        let (mut times, each_miss) = (Vec::<(usize, f64)>::new(), 0.5 / (1.0 - threshold).max(0.15));
        for &start in open.iter().filter(|&&start| start == model || start.abs_diff(model) >= length) {
            let likeness = if start == model { 1.0 } else { self.likeness.mean([model, start], body) };
            if likeness < threshold {
                continue;
            }
            let last = self.likeness.sum([model + body, start + body], length - body).max(0.0);
            let misses = body as f64 * (1.0 - likeness) + 0.7 * ((length - body) as f64 - last);
            let saved = length as f64 - misses * each_miss;
            match times.last_mut().filter(|last| last.0 + length > start) {
                Some(last) if saved > last.1 + 0.25 => *last = (start, saved),
                Some(_) => {}
                None => times.push((start, saved)),
            }
        }
        times
    }

    /// In bars. Each time costs a little, and more so if its length is odd or it leaves odd bars beside it.
    fn worth(&self, times: &[(usize, f64)], length: usize, [behind, ahead]: [&[usize]; 2]) -> f64 {
        if times.len() < 2 {
            return 0.0;
        }
        let oddness = |bars: usize| match bars {
            _ if bars.is_multiple_of(4) => 0.0,
            _ if bars.is_multiple_of(2) => 0.6,
            _ => 1.0,
        };
        let each = EACH_TIME + ODD_LENGTH * oddness(length) + if length.is_multiple_of(8) { 0.0 } else { 0.5 };
        let mut worth = -EACH_BAR * length as f64;
        for (at, &(start, saved)) in times.iter().enumerate() {
            let end = start + length;
            let before = at.checked_sub(1).map_or(usize::MAX, |last| start - times[last].0 - length).min(behind[start]);
            let is_last_here = times.get(at + 1).is_none_or(|next| next.0 - end > ahead[end]);
            let gaps = oddness(before) + if is_last_here { oddness(ahead[end]) } else { 0.0 };
            worth += saved - each - gaps + BY_NOVELTY * (self.novelty[start] + self.novelty[end]);
        }
        worth
    }
}
