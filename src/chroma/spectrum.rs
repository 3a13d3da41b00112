//! The constant-Q spectrum of one step.

use super::Chroma;

pub(crate) const OCTAVES: usize = 7;
pub(crate) const PITCHES: usize = 12 * OCTAVES;

/// The mean magnitudes of one step of a constant-Q transform, from C1 up to B7.
#[derive(Clone, Debug)]
pub(crate) struct Spectrum {
    /// At each pitch.
    pub(crate) on: [f32; PITCHES],
    /// The mean of a third of a semitone below it and above it. For a steady note that is half as much, and for noise
    /// as much.
    pub(crate) off: [f32; PITCHES],
}

impl Spectrum {
    pub(crate) const SILENT: Self = Self { on: [0.0; PITCHES], off: [0.0; PITCHES] };

    /// The sum of all the bins of each pitch class.
    pub(crate) fn chroma(&self) -> Chroma {
        let sum = |class| (class..PITCHES).step_by(12).map(|pitch| self.on[pitch] + 2.0 * self.off[pitch]).sum();
        Chroma(std::array::from_fn(sum))
    }

    pub(crate) fn add(&mut self, other: &Self, share: f32) {
        for pitch in 0..PITCHES {
            self.on[pitch] += share * other.on[pitch];
            self.off[pitch] += share * other.off[pitch];
        }
    }
}
