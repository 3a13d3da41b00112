//! The main job: chords, inversions, local keys and Roman numerals over time.
//!
//! A chord model labels the events, and a key finder gives the local keys. A run of events with one label is one
//! harmony, in the key that holds longest under it. Its bass line then cuts it into inversions.

mod bass;
mod harmony;

use crate::chord::ChordModel;
use crate::decode::Decoder;
use crate::error::{Result, Warning};
use crate::key::KeyFinder;
use crate::score::{Cut, Moment, Score};
use crate::theory::{Chord, Key, Numeral, Written};

/// A chord model and a key finder, ready for any number of scores.
#[derive(Clone, Debug)]
pub struct Analyzer {
    model: ChordModel,
    keys: KeyFinder,
    decoder: Decoder,
    key: Option<Key>,
}

/// The most accurate models that this release has.
impl Default for Analyzer {
    fn default() -> Self {
        Self::new(ChordModel::auto())
    }
}

impl Analyzer {
    /// Finds chords with `model`, and keys with [`KeyFinder::auto`].
    pub fn new(model: ChordModel) -> Self {
        Self { model, keys: KeyFinder::auto(), decoder: Decoder::default(), key: None }
    }

    /// Uses another decoder, which changes the time taken and not the result.
    #[must_use]
    pub fn with_decoder(self, decoder: Decoder) -> Self {
        Self { decoder, keys: self.keys.with_decoder(decoder), ..self }
    }

    /// Reads the whole of every score in `key`.
    #[must_use]
    pub fn with_key(self, key: Key) -> Self {
        Self { key: Some(key), ..self }
    }

    /// The harmony of `score`. It fails if no pitched note sounds.
    pub fn analyze(&self, score: &Score) -> Result<Analysis> {
        let events = score.events(Cut::Tidy);
        if events.is_empty() {
            return Err(score.no_notes());
        }
        let (key, local) = match self.key {
            Some(key) => (key, None),
            None => self.keys.find(score).map(|keys| (keys.global(), Some(keys)))?,
        };
        let sonorities: Vec<_> = events.iter().map(|event| event.sonority()).collect();
        let labelling = self.model.label(&sonorities, self.decoder);
        let key_of = |start, end| local.as_ref().map_or(key, |keys| keys.prevailing(start, end));
        let stretches = harmony::stretches(score, &events, &labelling.chords, key_of);
        Ok(Analysis { key, stretches, path_score: labelling.score, warnings: score.warnings().to_vec() })
    }
}

/// The harmony of one piece.
#[derive(Clone, Debug, PartialEq)]
pub struct Analysis {
    key: Key,
    stretches: Vec<Stretch>,
    path_score: f64,
    warnings: Vec<Warning>,
}

impl Analysis {
    /// The key of the whole piece.
    pub fn key(&self) -> Key {
        self.key
    }

    /// The piece from its first note to its last, without gaps.
    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    /// The chord model's score for its labelling. It compares decoders, and not pieces or models.
    pub fn path_score(&self) -> f64 {
        self.path_score
    }

    /// What was repaired or lost on the way.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// A stretch of time with one chord, inversion and key.
#[derive(Clone, Debug, PartialEq)]
pub struct Stretch {
    start: Moment,
    end: Moment,
    key: Key,
    chord: Option<Chord>,
    numeral: Option<Numeral>,
    written: Written,
}

impl Stretch {
    /// When it starts.
    pub fn start(&self) -> Moment {
        self.start
    }

    /// When it ends.
    pub fn end(&self) -> Moment {
        self.end
    }

    /// The local key.
    pub fn key(&self) -> Key {
        self.key
    }

    /// The chord with its bass, or `None` in a rest of a bar or more.
    pub fn chord(&self) -> Option<Chord> {
        self.chord
    }

    /// The chord in Harte syntax, or `N`. It is spelt as the score has it or, for MIDI, to suit the local key.
    pub fn harte(&self) -> String {
        self.chord.map_or("N".into(), |chord| chord.harte_as(self.written, self.key))
    }

    /// The chord as on a lead sheet, or `N.C.`, spelt in the same way.
    pub fn symbol(&self) -> String {
        self.chord.map_or("N.C.".into(), |chord| chord.symbol_as(self.written, self.key))
    }

    /// The chord's place in the local key.
    pub fn numeral(&self) -> Option<&Numeral> {
        self.numeral.as_ref()
    }
}
