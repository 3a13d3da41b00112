//! K-means for chroma, by Lloyd's algorithm from k-means++ seeds.

use rand::{Rng, RngExt};

use crate::chroma::Chroma;
use crate::neural::argmax;

const MOST_ROUNDS: usize = 100;

fn squared_distance(a: Chroma, b: Chroma) -> f32 {
    a.0.iter().zip(b.0).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// The centres of `count` clusters of `points`, of which there must be some. Too few points give some centres twice.
pub(super) fn centres(points: &[Chroma], count: usize, random: &mut impl Rng) -> Vec<Chroma> {
    // Each first centre is drawn by its squared distance from the earlier ones (k-means++).
    let (mut centres, mut gaps) = (Vec::new(), vec![f32::MAX; points.len()]);
    while centres.len() < count {
        let mut remaining = random.random::<f64>() * gaps.iter().map(|&gap| f64::from(gap)).sum::<f64>();
        let drawn = gaps.iter().position(|&gap| {
            remaining -= f64::from(gap);
            remaining < 0.0
        });
        let centre = points[drawn.unwrap_or(0)];
        gaps.iter_mut().zip(points).for_each(|(gap, &point)| *gap = gap.min(squared_distance(point, centre)));
        centres.push(centre);
    }
    let (mut nearness, mut owners) = (vec![0.0; count], Vec::new());
    for _ in 0..MOST_ROUNDS {
        let owner = |&point: &Chroma| {
            nearness.iter_mut().zip(&centres).for_each(|(near, &centre)| *near = -squared_distance(point, centre));
            argmax(&nearness)
        };
        let new: Vec<usize> = points.iter().map(owner).collect();
        if new == owners {
            break;
        }
        owners = new;
        for (index, centre) in centres.iter_mut().enumerate() {
            let own = || points.iter().zip(&owners).filter(|&(_, &owner)| owner == index).map(|(&point, _)| point);
            if let size @ 1.. = own().count() {
                *centre = own().sum::<Chroma>().over(size as f32);
            }
        }
    }
    centres
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn clusters_that_lie_apart_are_found_from_any_seed() {
        let points = [0.0, 0.1, 0.2, 10.0, 10.2, 50.0].map(|place| Chroma([place; 12]));
        for seed in 0..20 {
            let found = centres(&points, 3, &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed));
            let mut tenths: Vec<i32> = found.iter().map(|centre| (10.0 * centre.0[0]).round() as i32).collect();
            tenths.sort_unstable();
            assert_eq!(tenths, [1, 101, 500]);
        }
    }
}
