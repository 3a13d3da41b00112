//! Accuracies that keep their two sums, so that pieces can be pooled.

/// How many were right, of how many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// How many were right.
    pub correct: usize,
    /// How many there were.
    pub total: usize,
}

impl Tally {
    /// From 0 to 1.
    pub fn accuracy(self) -> f64 {
        self.correct as f64 / self.total.max(1) as f64
    }
}

/// How much time was right, of how much: in quarter notes or, for labels that are timed in seconds, in seconds. Global
/// keys count in pieces.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Share {
    /// The time that was right.
    pub correct: f64,
    /// The time for which the reference has an answer.
    pub total: f64,
}

impl Share {
    /// From 0 to 1, if there was any time to judge.
    pub fn accuracy(self) -> Option<f64> {
        (self.total > 0.0).then(|| self.correct / self.total)
    }

    pub(super) fn add(&mut self, is_right: bool, time: f64) {
        *self = self.merged(Self { correct: time * f64::from(is_right), total: time });
    }

    pub(super) fn merged(self, other: Self) -> Self {
        Self { correct: self.correct + other.correct, total: self.total + other.total }
    }
}
