//! Learning key templates from the mean chroma of labelled pieces.

use std::fmt;
use std::str::FromStr;

use rand::Rng;
use rand::seq::SliceRandom;

use super::kmeans;
use crate::chroma::Chroma;
use crate::error::{Error, Result, chosen};
use crate::key::learnt::Learnt;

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

impl fmt::Display for Averaging {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mean => "mean",
            Self::Sample => "sample",
            Self::KMeans => "k-means",
        })
    }
}

/// Reads `mean`, `sample` or `k-means`.
impl FromStr for Averaging {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        chosen(
            name,
            &[
                ("mean", Self::Mean),
                ("sample", Self::Sample),
                ("random", Self::Sample),
                ("k-means", Self::KMeans),
                ("kmeans", Self::KMeans),
            ],
            "makes no templates; use mean, sample or k-means",
        )
    }
}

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
