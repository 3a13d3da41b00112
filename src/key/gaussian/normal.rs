//! A normal distribution of chroma, with a full covariance.

pub(crate) type Vector = [f64; 12];
pub(crate) type Square = [Vector; 12];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Normal {
    pub(crate) mean: Vector,
    pub(crate) covariance: Square,
    /// The inverse of the covariance's Cholesky factor, column by column.
    whitener: Square,
    log_peak: f64,
}

impl Normal {
    /// `None` unless the covariance is symmetric and clearly positive definite.
    pub(crate) fn new(mean: Vector, covariance: Square) -> Option<Self> {
        let (mut factor, mut whitener) = ([[0.0; 12]; 12], [[0.0; 12]; 12]);
        for row in 0..12 {
            for column in 0..=row {
                let left =
                    covariance[row][column] - (0..column).map(|k| factor[row][k] * factor[column][k]).sum::<f64>();
                if covariance[row][column] != covariance[column][row] || row == column && left < 1e-9 {
                    return None;
                }
                factor[row][column] = if row == column { left.sqrt() } else { left / factor[column][column] };
            }
        }
        for (column, inverse) in whitener.iter_mut().enumerate() {
            for row in column..12 {
                let known: f64 = (column..row).map(|k| factor[row][k] * inverse[k]).sum();
                inverse[row] = (f64::from(row == column) - known) / factor[row][row];
            }
        }
        let log_peak = -6.0 * std::f64::consts::TAU.ln() - (0..12).map(|k| factor[k][k].ln()).sum::<f64>();
        let is_sound = whitener.iter().flatten().all(|value| value.abs() < 1e9);
        is_sound.then_some(Self { mean, covariance, whitener, log_peak })
    }

    pub(crate) fn log_density(&self, point: &Vector) -> f64 {
        let mut white = [0.0; 12];
        for ((column, value), mean) in self.whitener.iter().zip(point).zip(&self.mean) {
            white.iter_mut().zip(column).for_each(|(sum, weight)| *sum += weight * (value - mean));
        }
        self.log_peak - 0.5 * white.iter().map(|value| value * value).sum::<f64>()
    }
}
