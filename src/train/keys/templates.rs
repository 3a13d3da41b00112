//! Learning key templates from the mean chroma of labelled pieces.

use rand::Rng;
use rand::seq::SliceRandom;

use super::kmeans;
use crate::chroma::Chroma;
use crate::key::learnt::Learnt;
use crate::names::names;

/// How the pieces of one mode become its templates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Averaging {
    /// Their mean.
    #[default]
    Mean,
    /// Some of them, drawn at random.
    Sample,
    /// The centres of their clusters.
    KMeans,
}

names!(
    Averaging { Mean = "mean", Sample = "sample" | "random", KMeans = "k-means" | "kmeans" },
    "makes no templates; use mean, sample or k-means"
);

/// `pieces` has some of each mode. The mean is one template, and the others are `count` for each mode.
pub(super) fn train(pieces: &[Vec<Vec<Chroma>>; 2], how: Averaging, count: usize, random: &mut impl Rng) -> Learnt {
    Learnt::new(pieces.each_ref().map(|pieces| {
        let sums = pieces.iter().map(|steps| steps.iter().copied().sum::<Chroma>());
        let mut shares: Vec<Chroma> = sums.map(|sum| sum.over(sum.total())).collect();
        match how {
            Averaging::Mean => vec![shares.iter().copied().sum::<Chroma>().over(shares.len() as f32)],
            Averaging::Sample => {
                shares.shuffle(random);
                shares.into_iter().take(count).collect()
            }
            Averaging::KMeans => kmeans::centres(&shares, count.min(shares.len()), random),
        }
    }))
}
