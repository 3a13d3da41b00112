//! The chroma vector (pitch-class profile).

use std::array;
use std::iter::Sum;
use std::ops::{AddAssign, Index, Mul};

use crate::theory::PitchClass;

/// From C upward or, once it is rotated to a tonic, from that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Chroma(pub(crate) [f32; 12]);

impl Chroma {
    pub(crate) fn map(self, change: impl FnMut(f32) -> f32) -> Self {
        Self(self.0.map(change))
    }

    /// With `tonic` first.
    pub(crate) fn rotated_to(self, tonic: PitchClass) -> Self {
        Self(array::from_fn(|step| self.0[(tonic.index() + step) % 12]))
    }

    /// The way back from [`Chroma::rotated_to`].
    pub(crate) fn on_tonic(self, tonic: PitchClass) -> Self {
        Self(array::from_fn(|class| self.0[(12 + class - tonic.index()) % 12]))
    }

    pub(crate) fn is_silent(self) -> bool {
        self.peak() <= 0.0
    }

    pub(crate) fn peak(self) -> f32 {
        self.0.into_iter().fold(0.0, f32::max)
    }

    pub(crate) fn floor(self) -> f32 {
        self.0.into_iter().fold(f32::MAX, f32::min)
    }

    pub(crate) fn total(self) -> f32 {
        self.0.iter().sum()
    }

    pub(crate) fn dot(self, other: Self) -> f32 {
        self.0.iter().zip(other.0).map(|(a, b)| a * b).sum()
    }

    /// A zero divisor gives the zero vector.
    pub(crate) fn over(self, divisor: f32) -> Self {
        if divisor > f32::MIN_POSITIVE { self.map(|value| value / divisor) } else { Self::default() }
    }

    /// Max-normalised, so that its greatest is 1.
    pub(crate) fn peaked(self) -> Self {
        self.over(self.peak())
    }

    /// Min-max normalised, from 0 to 1.
    pub(crate) fn leads(self) -> Self {
        let floor = self.floor();
        self.map(|value| value - floor).peaked()
    }

    /// L2-normalised. The dot product of two such is their cosine.
    pub(crate) fn unit(self) -> Self {
        self.over(self.dot(self).sqrt())
    }

    /// With a mean of 0 and a length of 1. The dot product of two such is Pearson's correlation.
    pub(crate) fn standardised(self) -> Self {
        let scaled = self.peaked();
        let mean = scaled.total() / 12.0;
        scaled.map(|value| value - mean).unit()
    }
}

impl Index<PitchClass> for Chroma {
    type Output = f32;

    fn index(&self, class: PitchClass) -> &f32 {
        &self.0[class.index()]
    }
}

impl AddAssign for Chroma {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, value)| *sum += value);
    }
}

impl Mul<f32> for Chroma {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        self.map(|value| value * factor)
    }
}

/// In double precision, since there may be a day's frames.
impl Sum for Chroma {
    fn sum<I: Iterator<Item = Self>>(frames: I) -> Self {
        let add = |sums: [f64; 12], frame: Self| array::from_fn(|class| sums[class] + f64::from(frame.0[class]));
        Self(frames.fold([0.0; 12], add).map(|sum| sum as f32))
    }
}
