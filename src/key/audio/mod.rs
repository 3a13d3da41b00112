//! The keys of a recording, from a small network over its constant-Q spectrum.
//!
//! Like the flagship's, the network has a row for each pitch class, and treats them all alike. For each frame it
//! gives a belief about the local key, and one about the piece's.

mod distort;
mod features;
mod train;

pub(super) use train::{Recording, train};

use super::method::{Heard, Local, Method, Settings, Verdict};
use crate::chroma::{Chroma, Spectrum};
use crate::decode::{Lattice, rows};
use crate::neural::{self, Block, Design, Network, Tape, best, softmax};
use crate::theory::Key;
use features::{FRAME, HALF, Half, INPUTS};

const OUTPUTS: usize = 16;
/// The first columns of the local key, and of the piece's.
const HEADS: [usize; 2] = [0, 2];
/// A long piece is heard in chunks of this many frames, each with a margin on both sides.
const CHUNK: usize = 1024;
const MARGIN: usize = 96;
/// What a change of key costs, against the logarithms of the frames' chances.
const CHANGE: f64 = 3.0;
/// In finding a piece's key, its first tenth counts this many times, and its last tenth this many.
const STRESSES: [f32; 2] = [5.0, 3.0];
/// How much the belief about the piece's key counts there, against the local keys.
const HOME_SHARE: f32 = 0.5;

pub(super) fn design() -> Design {
    use Block::{Across, Along, Memory};
    let blocks = vec![Across, Along(0), Across, Memory, Along(1), Across, Memory, Along(2), Across, Memory, Across];
    Design { ring: 12, inputs: INPUTS, channels: 64, outputs: OUTPUTS, blocks }
}

#[derive(Debug, PartialEq)]
pub(super) struct AudioNetwork(pub(super) Network);

/// For each of [`HEADS`], each key's chance.
type Belief = [[f32; Key::COUNT]; 2];

fn belief(outputs: &[f32]) -> Belief {
    HEADS.map(|head| {
        let mut chances = features::scores(outputs, head);
        softmax(&mut chances);
        chances
    })
}

/// One for each frame.
fn beliefs(network: &Network, steps: &[Chroma], spectra: &[Spectrum]) -> Vec<Belief> {
    let (mut tape, mut beliefs) = (Tape::default(), Vec::new());
    for [heard, kept] in neural::chunks(steps.len().div_ceil(FRAME), CHUNK, MARGIN) {
        let half = |index: usize| Half::new(steps, spectra, index * HALF..(index + 1) * HALF);
        features::fill(&Vec::from_iter((2 * heard.start..2 * heard.end).map(half)), &mut tape);
        network.forward(&mut tape, false);
        beliefs
            .extend(tape.output.chunks_exact(12 * OUTPUTS).skip(kept.start - heard.start).take(kept.len()).map(belief));
    }
    beliefs
}

impl Method for AudioNetwork {
    fn hear(&self, &Heard { steps, spectra, .. }: &Heard<'_>, settings: &Settings) -> Verdict {
        let beliefs = beliefs(&self.0, steps, spectra);
        let path = settings.decoder.decode(&Changes(&beliefs)).expect("every path is possible");
        let frames = path.states().iter().zip(&beliefs);
        let local =
            frames.flat_map(|(&key, [chances, _])| [with_chance(key, chances); FRAME]).take(steps.len()).collect();
        let sounding =
            beliefs.iter().zip(steps.chunks(FRAME)).filter(|(_, steps)| steps.iter().any(|step| !step.is_silent()));
        let chances = home_chances(&Vec::from_iter(sounding.map(|(belief, _)| belief)));
        Verdict { global: with_chance(best(&chances), &chances), ..Verdict::new(None, local) }
    }
}

fn with_chance(key: usize, chances: &[f32; Key::COUNT]) -> Local {
    Local { confidence: Some(chances[key].min(1.0)), ..Local::new(Some(Key::from_index(key))) }
}

fn home_chances(beliefs: &[&Belief]) -> [f32; Key::COUNT] {
    let mut sums = [0.0; Key::COUNT];
    for (index, [local, home]) in beliefs.iter().enumerate() {
        let stress = match 10 * index / beliefs.len() {
            0 => STRESSES[0],
            9 => STRESSES[1],
            _ => 1.0,
        };
        (0..Key::COUNT)
            .for_each(|key| sums[key] += stress * (HOME_SHARE * home[key] + (1.0 - HOME_SHARE) * local[key]));
    }
    let total: f32 = sums.iter().sum();
    sums.map(|sum| sum / total)
}

struct Changes<'a>(&'a [Belief]);

impl Lattice for Changes<'_> {
    fn layers(&self) -> usize {
        self.0.len()
    }

    fn states(&self) -> usize {
        Key::COUNT
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        scores.iter_mut().zip(self.0[layer][0]).for_each(|(score, chance)| *score = f64::from(chance.max(1e-9)).ln());
    }

    fn edge_score(&self, _layer: usize, from: usize, to: usize) -> f64 {
        if from == to { 0.0 } else { -CHANGE }
    }

    fn best_arrivals(&self, _layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        rows::stay_or_move(previous, -CHANGE, arrivals);
    }

    fn edge_bound(&self, _layer: usize, _to: usize) -> f64 {
        0.0
    }
}
