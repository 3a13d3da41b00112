//! Templates that are learnt from the mean chroma of labelled pieces, each turned to its tonic.

use std::fmt;
use std::str::FromStr;

use rand::Rng;
use rand::seq::SliceRandom;

use super::clusters;
use super::templates::{MODES, Templates};
use crate::chroma::Chroma;
use crate::error::{Error, Result, quoted};
use crate::model::stored::{self, Named, Rows};

/// How the pieces of one mode become its templates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Averaging {
    /// Their mean.
    #[default]
    Mean,
    /// Some of them, drawn by chance.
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
        match name.to_lowercase().as_str() {
            "mean" => Ok(Self::Mean),
            "sample" | "random" => Ok(Self::Sample),
            "k-means" | "kmeans" => Ok(Self::KMeans),
            _ => {
                Err(Error::invalid_option(format!("{} makes no templates; use mean, sample or k-means", quoted(name))))
            }
        }
    }
}

pub(super) const MOST_TEMPLATES: usize = 100;

#[derive(Debug, PartialEq)]
pub(super) struct Learnt {
    /// Each mode's, tonic first.
    shapes: [Vec<Chroma>; 2],
    pub(super) templates: Templates,
}

impl Learnt {
    fn new(shapes: [Vec<Chroma>; 2]) -> Self {
        Self { templates: Templates::new(&shapes), shapes }
    }

    /// `pieces` has some of each mode. The mean is one template, and the others are `count` for each mode.
    pub(super) fn train(pieces: &[Vec<Vec<Chroma>>; 2], how: Averaging, count: usize, random: &mut impl Rng) -> Self {
        Self::new(pieces.each_ref().map(|pieces| {
            let sums = pieces.iter().map(|steps| steps.iter().copied().sum::<Chroma>());
            let mut shares: Vec<Chroma> = sums.map(|sum| sum.over(sum.total())).collect();
            match how {
                Averaging::Mean => vec![shares.iter().copied().sum::<Chroma>().over(shares.len() as f32)],
                Averaging::Sample => {
                    shares.shuffle(random);
                    shares.into_iter().take(count).collect()
                }
                Averaging::KMeans => clusters::centres(&shares, count.min(shares.len()), random),
            }
        }))
    }

    pub(super) fn stored(&self) -> Named<Rows> {
        let rows = |shapes: &[Chroma]| shapes.iter().map(|shape| shape.0.map(f64::from).into()).collect();
        Named(MODES.iter().zip(&self.shapes).map(|(mode, shapes)| (mode.to_string(), rows(shapes))).collect())
    }

    pub(super) fn from_stored(stored: Named<Rows>) -> Result<Self> {
        stored.hand_out(|take| {
            let [major, minor] = MODES.map(|mode| {
                let (name, mut shapes) = (mode.to_string(), Vec::new());
                for row in stored::rows(take, &name, 1..=MOST_TEMPLATES, 12)? {
                    shapes.push(Chroma(std::array::from_fn(|class| row[class] as f32)));
                }
                Ok::<_, Error>(shapes)
            });
            Ok(Self::new([major?, minor?]))
        })
    }
}
