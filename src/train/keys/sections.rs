//! The mode classifier's task. It is self-training: its labels are the modes that the key profiles were sure of.

use rand::seq::IndexedRandom;

use super::Example;
use crate::chroma::Chroma;
use crate::error::{Error, Result};
use crate::key::sections::confident;
use crate::key::sections::network::{PORTS, WIDTH, fill};
use crate::key::templates::MODES;
use crate::neural::{Block, Network, sigmoid};
use crate::theory::Mode;
use crate::train::run::{Report, Run, Trained};
use crate::train::trainer::{self, Recipe, Shard, Task};

const BATCH: usize = 64;

#[derive(Debug)]
struct ModeTask(Vec<(Chroma, Mode)>);

pub(super) fn train(
    pieces: &[&Example],
    init: Option<&Network>,
    run: &Run,
    report: Report<'_>,
) -> Result<Trained<Network>> {
    let task = ModeTask(pieces.iter().flat_map(|piece| confident(&piece.steps)).collect());
    if let Some(mode) = MODES.iter().find(|&mode| task.0.iter().all(|(_, found)| found != mode)) {
        let cause = format!("no section of these pieces is clearly in {mode}; both modes are needed");
        return Err(Error::malformed(cause));
    }
    let recipe = Recipe {
        // A convolution with no neighbours is one hidden layer of 32 units.
        architecture: PORTS.architecture(WIDTH, &[Block::TemporalConvolution { span: 0 }]),
        shards: 1,
        window: BATCH,
        epochs: 1.0,
        steps: [1000; 2],
        rates: [0.01; 2],
        weight_decay: 0.05,
        validations: 1,
        patience: usize::MAX,
    };
    trainer::fit(&task, &recipe, init, run, report)
}

impl Task for ModeTask {
    fn frames(&self) -> f64 {
        self.0.len() as f64
    }

    fn learn_window(&self, shard: &mut Shard<'_>) -> usize {
        let (batch, modes): (Vec<_>, Vec<Mode>) =
            (0..BATCH).filter_map(|_| self.0.choose(&mut shard.random).copied()).unzip();
        fill(&batch, shard.tape);
        shard.learn(|output| {
            for (row, &mode) in output.chunks_exact_mut(WIDTH).zip(&modes) {
                let slope = (sigmoid(row[0]) - f32::from(mode == Mode::Minor)) / BATCH as f32;
                row.fill(0.0);
                row[0] = slope;
            }
        });
        BATCH
    }
}
