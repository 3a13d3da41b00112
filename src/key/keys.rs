//! What every key method finds: a global key and its regions, each spelt as the score has it.

use crate::error::Warning;
use crate::names::names;
use crate::score::{Moment, Score};
use crate::theory::{Key, Mode};

/// The mode of a piece or a region. The flagship and the method `sections` find other ones than major and minor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Modality {
    /// Major.
    Major,
    /// Minor, with or without its leading note.
    Minor,
    /// Minor with a major sixth.
    Dorian,
    /// Minor with a minor second.
    Phrygian,
    /// Major with an augmented fourth.
    Lydian,
    /// Major with a minor seventh.
    Mixolydian,
    /// Major, with minor sevenths on the tonic and the subdominant.
    Blues,
    /// A major key and a minor key fit about equally well, or no key fits most of the piece.
    Ambiguous,
    /// No key fits.
    Other,
}

impl From<Mode> for Modality {
    fn from(mode: Mode) -> Self {
        if mode == Mode::Major { Self::Major } else { Self::Minor }
    }
}

names!(Modality {
    Major = "major",
    Minor = "minor",
    Dorian = "dorian",
    Phrygian = "phrygian",
    Lydian = "lydian",
    Mixolydian = "mixolydian",
    Blues = "blues",
    Ambiguous = "ambiguous",
    Other = "other or nontonal",
});

/// The keys of one piece.
#[derive(Clone, Debug, PartialEq)]
pub struct Keys {
    pub(crate) global: Option<Key>,
    pub(crate) modality: Option<Modality>,
    pub(crate) confidence: Option<f64>,
    pub(crate) scores: Option<[f64; Key::COUNT]>,
    pub(crate) regions: Vec<KeyRegion>,
    pub(crate) warnings: Vec<Warning>,
}

impl Keys {
    pub(crate) fn new(global: Option<Key>, regions: Vec<KeyRegion>) -> Self {
        let modality = global.map(|key| key.mode().into());
        Self { global, modality, confidence: None, scores: None, regions, warnings: Vec::new() }
    }

    /// A key with two names takes the one that the score gives it there, or else the one near the piece's key.
    pub(crate) fn spelt_for(mut self, score: &Score) -> Self {
        let Some(global) = self.global else { return self };
        let written: Vec<_> = score.notes().filter_map(|note| Some((note.start(), note.name()?))).collect();
        let notes = |region: &KeyRegion| {
            let [first, after] =
                [region.start, region.end].map(|edge| written.partition_point(|note| note.0 < edge.tick()));
            written[first..after].iter().map(|note| note.1)
        };
        let signature = |region: &KeyRegion| score.key_signature(region.start.tick().midpoint(region.end.tick()));
        let at_home = || self.regions.iter().filter(|region| region.key == self.global);
        let named = match at_home().max_by_key(|region| region.end.tick() - region.start.tick()) {
            Some(longest) => global.named_by(signature(longest), at_home().flat_map(notes)),
            None => global.named_by(score.key_signature(score.first_onset()), written.iter().map(|note| note.1)),
        };
        // The piece's own signature may hold only at its start, and a return to its key stand under another.
        let signed = score.key_signatures().find_map(|signature| global.with_signature(signature));
        let global = signed.or(named).unwrap_or(global);
        // C flat major goes by the name of B major, and its neighbours have to follow.
        let is_renamed = score.key_signature(score.first_onset()).is_enharmonic_of(global);
        for region in &mut self.regions {
            let own = |key: Key| key.named_by(signature(region), notes(region)).filter(|_| !is_renamed);
            let named = |key: Key| own(key).unwrap_or(key.spelt_near(global));
            region.key = region.key.map(named);
        }
        Self { global: Some(global), ..self }
    }

    /// The key of the whole piece. Silence, noise and a recording that is too short have none, and neither has music
    /// that a method finds no key to fit. A church mode has the key of its tonic and its third.
    pub fn global(&self) -> Option<Key> {
        self.global
    }

    /// The mode of the whole piece, unless it is silence or noise.
    pub fn modality(&self) -> Option<Modality> {
        self.modality
    }

    /// The probability that [`Keys::global`] is right, if the method gives one.
    pub fn confidence(&self) -> Option<f64> {
        self.confidence
    }

    /// How well each key fits the piece, if the method says: a template's correlation, or a Gaussian model's natural
    /// log-likelihood.
    pub fn scores(&self) -> impl Iterator<Item = (Key, f64)> + '_ {
        Key::all().zip(self.scores.iter().flatten().copied())
    }

    /// The local keys, without gaps: from the first onset to the last offset, or through the whole of a recording.
    pub fn regions(&self) -> &[KeyRegion] {
        &self.regions
    }

    /// Why there is no key, if there is none, and what else looked wrong.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The local key at `moment`. The first region reaches back before its start, and the last one on past its end.
    pub fn at(&self, moment: Moment) -> Option<Key> {
        self.regions.get(self.region_index(moment))?.key
    }

    /// The local key that holds longest between two moments.
    pub(crate) fn prevailing(&self, start: Moment, end: Moment) -> Option<Key> {
        let mut ticks = [0; Key::COUNT];
        let mut best = self.at(start)?;
        let overlapping = self.regions[self.region_index(start)..].iter();
        for region in overlapping.take_while(|region| region.start.tick() < end.tick()) {
            let Some(key) = region.key else { continue };
            ticks[key.index()] +=
                region.end.tick().min(end.tick()).saturating_sub(region.start.tick().max(start.tick()));
            if ticks[key.index()] > ticks[best.index()] {
                best = key;
            }
        }
        Some(best)
    }

    fn region_index(&self, moment: Moment) -> usize {
        self.regions.partition_point(|region| region.start.tick() <= moment.tick()).saturating_sub(1)
    }
}

/// A stretch of time in one key, or in none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyRegion {
    pub(crate) start: Moment,
    pub(crate) end: Moment,
    pub(crate) key: Option<Key>,
    pub(crate) modality: Option<Modality>,
    pub(crate) confidence: Option<f64>,
}

impl KeyRegion {
    pub(crate) fn new(start: Moment, end: Moment, key: Key) -> Self {
        Self { start, end, key: Some(key), modality: Some(key.mode().into()), confidence: None }
    }

    /// When it starts.
    pub fn start(&self) -> Moment {
        self.start
    }

    /// When it ends.
    pub fn end(&self) -> Moment {
        self.end
    }

    /// Its key, if it has one.
    pub fn key(&self) -> Option<Key> {
        self.key
    }

    /// Its mode, unless it is silence or noise.
    pub fn modality(&self) -> Option<Modality> {
        self.modality
    }

    /// The share of it in which its key is expected to be right, if the method gives one.
    pub fn confidence(&self) -> Option<f64> {
        self.confidence
    }
}
