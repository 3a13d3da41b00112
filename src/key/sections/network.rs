//! The small network that tells major from minor, in chroma that is turned to its tonic.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::chroma::Chroma;
use crate::neural::{Block, Descent, Design, Network, Recipe, Tape, sigmoid};
use crate::theory::Mode;

const WIDTH: usize = 16;
const BATCH: usize = 64;
const RATE: f32 = 0.01;
const DECAY: f32 = 0.05;
/// Unless told otherwise, training takes this many steps.
const STEPS: usize = 1000;

/// One hidden layer of 32 units. The first output is the log-odds of minor.
pub(in crate::key) fn design() -> Design {
    Design { ring: 1, inputs: WIDTH, channels: WIDTH, outputs: WIDTH, blocks: vec![Block::Along(0)] }
}

#[derive(Debug, PartialEq)]
pub(in crate::key) struct ModeNetwork(pub(in crate::key) Network);

fn fill(sections: &[Chroma], tape: &mut Tape) {
    tape.input.reset(sections.len(), WIDTH);
    for (row, section) in tape.input.chunks_exact_mut(WIDTH).zip(sections) {
        row[..12].copy_from_slice(&section.standardised().0);
    }
    tape.links = vec![vec![[None; 2]; sections.len()]];
}

impl ModeNetwork {
    pub(super) fn mode(&self, turned: Chroma) -> Mode {
        let mut tape = Tape::default();
        fill(&[turned], &mut tape);
        self.0.forward(&mut tape, false);
        if tape.output[0] > 0.0 { Mode::Minor } else { Mode::Major }
    }

    /// There must be some sections. Returns the network, and its epochs.
    pub(in crate::key) fn train(
        sections: &[(Chroma, Mode)],
        init: Option<&Self>,
        epochs: Option<u32>,
        seed: u64,
    ) -> (Self, u32) {
        let steps = epochs.map_or(STEPS, |epochs| (epochs as usize * sections.len()).div_ceil(BATCH));
        let network =
            init.map_or_else(|| Network::random(design(), &mut ChaCha8Rng::seed_from_u64(seed)), |init| init.0.clone());
        let mut descent = Descent::new(network, Recipe { steps, shards: 1, rate: RATE, decay: DECAY, seed });
        for _ in 0..steps {
            descent.step(|shard, _| {
                let (batch, modes): (Vec<_>, Vec<Mode>) =
                    (0..BATCH).filter_map(|_| sections.choose(&mut shard.random).copied()).unzip();
                fill(&batch, shard.tape);
                shard.learn(|output| {
                    for (row, &mode) in output.chunks_exact_mut(WIDTH).zip(&modes) {
                        let slope = (sigmoid(row[0]) - f32::from(mode == Mode::Minor)) / BATCH as f32;
                        row.fill(0.0);
                        row[0] = slope;
                    }
                });
            });
        }
        (Self(descent.mean().clone().rounded()), epochs.unwrap_or((steps * BATCH / sections.len()) as u32))
    }
}
