//! The state of a network's training, and the file that lets it go on after a kill.
//!
//! Each step draws from a random stream of its own, so a run that goes on gives the bytes of one that never stopped.
//! The file is a line that names the format, the SHA-256 of the rest, that of the run, a line of JSON, and then
//! every matrix in little-endian single precision. It serves one run of one release, and is no stored format.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::optimiser::Optimiser;
use crate::error::{Error, Result, Warning};
use crate::model::Validation;
use crate::neural::{Matrix, Network};

const FORMAT: &[u8] = b"clausula-checkpoint\n";
const DAMAGED: &str = "it is cut off, damaged or no checkpoint; delete it to start afresh";
const OTHER_RUN: &str = "it is of a training with other pieces, labels or options; restore those to go on, or delete it \
                         to start afresh";

/// A file for the state of a training. It stays when the training ends, so delete it once the model is saved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checkpoint {
    /// Where it is.
    pub path: PathBuf,
    /// Whether to start afresh and replace a file that is of another training, which is otherwise an error.
    pub force: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct History {
    pub(super) steps: usize,
    /// The step, merit and figures of the best weights so far, and how many validations have failed to beat them.
    pub(super) best: Option<usize>,
    pub(super) merit: Option<f64>,
    pub(super) validation: Option<Validation>,
    pub(super) failures: usize,
}

pub(super) struct TrainingState {
    pub(super) history: History,
    pub(super) network: Network,
    /// The exponential moving average of the weights, which is what is validated and kept.
    pub(super) average: Network,
    pub(super) best: Network,
    pub(super) optimiser: Optimiser,
}

impl TrainingState {
    pub(super) fn new(network: Network) -> Self {
        let [means, squares] = [(); 2].map(|()| network.architecture.blank_layers());
        let (average, best, optimiser) = (network.clone(), network.clone(), Optimiser { means, squares });
        Self { history: History::default(), network, average, best, optimiser }
    }

    fn matrices(&mut self) -> impl Iterator<Item = &mut Matrix> {
        let Self { network, average, best, optimiser: Optimiser { means, squares }, .. } = self;
        [&mut network.layers, &mut average.layers, &mut best.layers, means, squares].into_iter().flatten()
    }

    /// An error says why these `bytes` will not do.
    fn restore(&mut self, bytes: &[u8], run: &[u8]) -> std::result::Result<(), &'static str> {
        let (sum, rest) = bytes.strip_prefix(FORMAT).and_then(|rest| rest.split_at_checked(32)).ok_or(DAMAGED)?;
        let rest =
            (*Sha256::digest(rest) == *sum).then_some(rest).ok_or(DAMAGED)?.strip_prefix(run).ok_or(OTHER_RUN)?;
        let (history, numbers) = rest.split_at(memchr::memchr(b'\n', rest).ok_or(DAMAGED)? + 1);
        self.history = serde_json::from_slice(history).map_err(|_| DAMAGED)?;
        let weights = self.matrices().flat_map(|matrix| matrix.iter_mut());
        weights.zip(numbers.as_chunks().0).for_each(|(weight, &bytes)| *weight = f32::from_le_bytes(bytes));
        Ok(())
    }
}

impl Checkpoint {
    /// One at `path`, which replaces no other.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), force: false }
    }

    /// Whether `state` was restored. `run` is the digest of all that decides the training.
    pub(super) fn load(&self, run: &[u8], state: &mut TrainingState) -> Result<bool> {
        if !self.path.exists() {
            return Ok(false);
        }
        match state.restore(&crate::read::bytes(&self.path)?, run) {
            Err(cause) if !self.force => Err(Error::malformed(cause).in_file(&self.path)),
            outcome => Ok(outcome.is_ok()),
        }
    }

    /// The file is replaced whole or not at all. A failure is only a warning, since the training itself can go on.
    pub(super) fn save(&self, run: &[u8], state: &mut TrainingState) -> Option<Warning> {
        let mut write = || -> io::Result<()> {
            let mut rest = [run, &serde_json::to_vec(&state.history)?, b"\n"].concat();
            rest.extend(state.matrices().flat_map(|matrix| matrix.iter().flat_map(|weight| weight.to_le_bytes())));
            let draft = self.path.with_added_extension("part");
            let mut file = File::create(&draft)?;
            let written = file.write_all(&[FORMAT, &Sha256::digest(&rest), &rest].concat());
            written.and_then(|()| file.sync_all()).and_then(|()| fs::rename(&draft, &self.path)).inspect_err(|_| {
                let _ = fs::remove_file(&draft);
            })
        };
        write().err().map(|error| Warning::new(format!("cannot save the checkpoint: {error}")).in_file(&self.path))
    }
}
