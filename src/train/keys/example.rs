//! A piece with its keys, as the chroma that key models learn from.

use std::fmt;

use super::KeyTraining;
use crate::chroma::{Chroma, Chromagram, Spectrum, step_count};
use crate::corpus::{MusicWithKeys, PieceWithKeys};
use crate::error::{Error, Result};
use crate::key::KeyModelKind;
use crate::read::Music;
use crate::theory::Key;

/// A piece, ready to be learnt from.
pub(crate) struct Example {
    /// Its source and its id, for the card.
    pub(super) name: [String; 2],
    pub(super) steps: Vec<Chroma>,
    pub(super) spectra: Vec<Spectrum>,
    /// For each step that has a label, its key or its lack of one.
    pub(super) local: Vec<Option<Option<Key>>>,
    pub(super) home: Option<Key>,
    pub(super) confidence: f64,
}

impl Example {
    /// Without local keys, the piece's own holds throughout.
    pub(crate) fn new(piece: PieceWithKeys<'_>, read: &MusicWithKeys, options: &KeyTraining) -> Result<Self> {
        let is_audio = options.kind == KeyModelKind::Audio;
        let (steps, spectra) = match &read.music {
            Music::Notes(_) if is_audio => {
                let cause =
                    "the method auto learns here from recordings; for notes, train a flagship with `train chords`";
                return Err(Error::invalid_option(cause).in_file(piece.music()));
            }
            Music::Notes(score) => {
                let chromagram = Chromagram::from_score(score, &options.chroma);
                (chromagram.map_err(|error| error.in_file(piece.music()))?.steps(), Vec::new())
            }
            Music::Sound(sound) => (sound.steps(), if is_audio { sound.spectra().to_vec() } else { Vec::new() }),
        };
        let mut local = vec![read.labels.home.filter(|_| read.labels.local.is_empty()); steps.len()];
        for span in &read.labels.local {
            let [start, end] = [span.start, span.end].map(|moment| step_count(moment.seconds()).min(steps.len()));
            local[start..end.max(start)].fill(Some(span.key));
        }
        let name = [piece.corpus().to_owned(), piece.full_id()];
        Ok(Self { name, steps, spectra, local, home: read.labels.home.flatten(), confidence: piece.confidence() })
    }

    pub(super) fn is_of_use(&self, kind: KeyModelKind) -> bool {
        match kind {
            KeyModelKind::Audio => self.local.iter().any(Option::is_some),
            KeyModelKind::Learnt | KeyModelKind::Gaussian if self.home.is_none() => false,
            _ => self.steps.iter().any(|step| !step.is_silent()),
        }
    }
}

/// The chroma stands for the spectra, which are fourteen times as long.
impl fmt::Debug for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (&self.steps, &self.local, self.home).fmt(f)
    }
}
