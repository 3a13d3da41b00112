//! Weighted random sampling of pieces, and of windows within them.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// Each item, with the sum of the weights up to its own.
#[derive(Debug)]
pub(super) struct Sampler<T>(Vec<(f64, T)>);

impl<T> Sampler<T> {
    /// There must be some items, each with its weight.
    pub(super) fn new(items: impl IntoIterator<Item = (f64, T)>) -> Self {
        let cumulative = items.into_iter().scan(0.0, |sum, (weight, item)| {
            *sum += weight;
            Some((*sum, item))
        });
        Self(cumulative.collect())
    }

    pub(super) fn draw(&self, random: &mut ChaCha8Rng) -> &T {
        let point = random.random::<f64>() * self.0[self.0.len() - 1].0;
        &self.0[self.0.partition_point(|&(sum, _)| sum < point)].1
    }
}

/// The start of a window of `length` among `count`. It is drawn as if it could hang over either end by a quarter of
/// `reach`, so that the first and last items come about as often as the others.
pub(super) fn window_start([count, length, reach]: [usize; 3], random: &mut ChaCha8Rng) -> usize {
    random.random_range(0..=count - length + reach / 2).saturating_sub(reach / 4).min(count - length)
}
