//! The audio network's input features: for each pitch class of each frame, its strength in each octave.

use std::ops::Range;

use crate::chroma::{Chroma, OCTAVES, PITCHES, Spectrum};
use crate::neural::Tape;

/// A frame is two halves, each of this many steps.
pub(crate) const HALF: usize = 2;
pub(crate) const FRAME: usize = 2 * HALF;
/// Each half has its chroma, and two strengths for each octave. The frame adds loudness, and whether it has octaves.
const PER_HALF: usize = 1 + 2 * OCTAVES;
pub(crate) const INPUTS: usize = 2 * PER_HALF + 2;
pub(crate) const OUTPUTS: usize = 16;
/// The dilations of the temporal convolutions, in frames.
pub(crate) const DILATIONS: [u32; 3] = [1, 3, 10];

/// Half a frame of a recording, or of a table of chroma.
#[derive(Clone)]
pub(crate) enum Half {
    Spectrum(Box<Spectrum>),
    Chroma(Chroma),
}

impl Half {
    /// From `spectra` if there are any. What lies past the end is silence.
    pub(crate) fn new(steps: &[Chroma], spectra: &[Spectrum], span: Range<usize>) -> Self {
        let (share, span) = (1.0 / span.len() as f32, span.start.min(steps.len())..span.end.min(steps.len()));
        if spectra.is_empty() {
            return Self::Chroma(steps[span].iter().copied().sum());
        }
        let mut mean = Box::new(Spectrum::SILENT);
        spectra[span].iter().for_each(|spectrum| mean.add(spectrum, share));
        Self::Spectrum(mean)
    }

    fn loudness(&self) -> f32 {
        match self {
            Self::Spectrum(spectrum) => spectrum.on.iter().sum(),
            Self::Chroma(_) => 0.0,
        }
    }

    /// `rows` are those of its frame, from its own first column on.
    fn fill(&self, rows: &mut [f32]) {
        let chroma = match self {
            Self::Chroma(chroma) => *chroma,
            Self::Spectrum(spectrum) => {
                let scale = 1.0 / spectrum.on.iter().copied().fold(1e-9, f32::max);
                for pitch in 0..PITCHES {
                    let (on, off) = (scale * spectrum.on[pitch], scale * spectrum.off[pitch]);
                    let place = pitch % 12 * INPUTS + 1 + 2 * (pitch / 12);
                    (rows[place], rows[place + 1]) = ((on + 2.0 * off).sqrt(), 2.0 * (on - off).max(0.0).sqrt());
                }
                spectrum.chroma()
            }
        };
        chroma.peaked().0.into_iter().enumerate().for_each(|(class, strength)| rows[class * INPUTS] = 2.0 * strength);
    }
}

/// Puts whole frames on the tape.
pub(crate) fn fill(halves: &[Half], tape: &mut Tape) {
    let frames = halves.as_chunks::<2>().0;
    let usual = 2.0 * halves.iter().map(Half::loudness).sum::<f32>() / halves.len() as f32;
    tape.input.reset(12 * frames.len(), INPUTS);
    for (rows, [first, second]) in tape.input.chunks_exact_mut(12 * INPUTS).zip(frames) {
        first.fill(rows);
        second.fill(&mut rows[PER_HALF..]);
        let loudness = ((first.loudness() + second.loudness()) / usual.max(1e-9)).sqrt().min(2.0);
        let shared = [loudness, f32::from(matches!(first, Half::Spectrum(_)))];
        rows.chunks_exact_mut(INPUTS).for_each(|row| row[2 * PER_HALF..].copy_from_slice(&shared));
    }
    let count = frames.len() as u32;
    let links = |span: u32| {
        (0..count).map(|frame| [frame.checked_sub(span), Some(frame + span).filter(|&later| later < count)]).collect()
    };
    tape.links = DILATIONS.map(links).into();
}

/// Where a key's score is in a frame's outputs. Each row scores its pitch class as the tonic of both modes.
pub(crate) fn place(key: usize, head: usize) -> usize {
    key % 12 * OUTPUTS + head + key / 12
}
