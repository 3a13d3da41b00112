//! Key estimation for recordings, by a convolutional-recurrent network of our own over the constant-Q spectrum.
//!
//! Like the flagship's, the network has a row for each pitch class, and is equivariant under transposition. It infers
//! each frame's posteriors over the local and the global key. Viterbi smooths the local ones, at 3 nats for a change.

pub(crate) mod features;

use super::method::{Estimates, KeyEstimate, Method, Observations, Settings};
use crate::chroma::{Chroma, Spectrum};
use crate::decode::{Lattice, Potts};
use crate::neural::{self, Network, Ports, Tape, argmax, softmax};
use crate::theory::Key;
use features::{DILATIONS, FRAME, HALF, Half, INPUTS, OUTPUTS};

pub(crate) const PORTS: Ports = Ports { ring: 12, inputs: INPUTS, outputs: OUTPUTS, spans: DILATIONS.len() };
/// The first columns of the local key, and of the piece's.
pub(crate) const HEADS: [usize; 2] = [0, 2];
/// A long piece goes through the network in chunks of this many frames, each with a margin on both sides.
const CHUNK: usize = 1024;
const MARGIN: usize = 96;
/// What a change of key costs, against the logarithms of the frames' probabilities.
const CHANGE: f64 = 3.0;
/// In finding a piece's key, its first tenth counts this many times, and its last tenth this many.
const END_WEIGHTS: [f32; 2] = [5.0, 3.0];
/// How much the global key's own head counts there, against the local keys.
const GLOBAL_SHARE: f32 = 0.5;

#[derive(Debug, PartialEq)]
pub(crate) struct AudioNetwork(pub(crate) Network);

/// For each of [`HEADS`], each key's probability.
pub(crate) type KeyPosterior = [[f32; Key::COUNT]; 2];

pub(crate) fn posterior(outputs: &[f32]) -> KeyPosterior {
    HEADS.map(|head| {
        let mut probabilities = std::array::from_fn(|key| outputs[features::place(key, head)]);
        softmax(&mut probabilities);
        probabilities
    })
}

/// One for each frame.
pub(crate) fn posteriors(network: &Network, steps: &[Chroma], spectra: &[Spectrum]) -> Vec<KeyPosterior> {
    let (mut tape, mut posteriors) = (Tape::default(), Vec::new());
    for [chunk, kept] in neural::chunks(steps.len().div_ceil(FRAME), CHUNK, MARGIN) {
        let half = |index: usize| Half::new(steps, spectra, index * HALF..(index + 1) * HALF);
        features::fill(&Vec::from_iter((2 * chunk.start..2 * chunk.end).map(half)), &mut tape);
        network.forward(&mut tape, false);
        let frames = tape.output.chunks_exact(12 * OUTPUTS);
        posteriors.extend(frames.skip(kept.start - chunk.start).take(kept.len()).map(posterior));
    }
    posteriors
}

impl Method for AudioNetwork {
    fn estimate(&self, &Observations { steps, spectra, .. }: &Observations<'_>, settings: &Settings) -> Estimates {
        let posteriors = posteriors(&self.0, steps, spectra);
        let nodes = &|layer: usize, scores: &mut [f64]| {
            scores.iter_mut().zip(posteriors[layer][0]).for_each(|(score, key)| *score = f64::from(key.max(1e-9)).ln());
        };
        let lattice = Potts { layers: posteriors.len(), states: Key::COUNT, nodes, change: &|_| -CHANGE };
        let path = settings.decoder.decode(&lattice as &dyn Lattice).expect("every path is possible");
        let frames = path.states().iter().zip(&posteriors);
        let local = frames.flat_map(|(&key, [probabilities, _])| [with_probability(key, probabilities); FRAME]);
        let local = local.take(steps.len()).collect();
        let sounding =
            posteriors.iter().zip(steps.chunks(FRAME)).filter(|(_, steps)| steps.iter().any(|step| !step.is_silent()));
        let probabilities = global_key_posterior(&Vec::from_iter(sounding.map(|(posterior, _)| posterior)));
        Estimates { global: with_probability(argmax(&probabilities), &probabilities), ..Estimates::new(None, local) }
    }
}

fn with_probability(key: usize, probabilities: &[f32; Key::COUNT]) -> KeyEstimate {
    KeyEstimate { confidence: Some(probabilities[key].min(1.0)), ..KeyEstimate::new(Some(Key::from_index(key))) }
}

fn global_key_posterior(posteriors: &[&KeyPosterior]) -> [f32; Key::COUNT] {
    let mut sums = [0.0; Key::COUNT];
    for (index, [local, global]) in posteriors.iter().enumerate() {
        let stress = match 10 * index / posteriors.len() {
            0 => END_WEIGHTS[0],
            9 => END_WEIGHTS[1],
            _ => 1.0,
        };
        (0..Key::COUNT)
            .for_each(|key| sums[key] += stress * (GLOBAL_SHARE * global[key] + (1.0 - GLOBAL_SHARE) * local[key]));
    }
    let total: f32 = sums.iter().sum();
    sums.map(|sum| sum / total)
}
