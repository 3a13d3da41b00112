//! One row of an analysis.

use crate::key::Modality;
use crate::pins::PinnedChord;
use crate::score::Moment;
use crate::theory::{Cadence, Chord, Key, NoteName, Numeral, PitchClass, Pivot, Spelt, Written};

/// A stretch of time with one chord, inversion and key.
#[derive(Clone, Debug, PartialEq)]
pub struct Stretch {
    pub(super) start: Moment,
    pub(super) end: Moment,
    pub(super) key: Key,
    pub(super) modality: Modality,
    pub(super) chord: Option<Chord>,
    pub(super) pedal: Option<PitchClass>,
    pub(super) numeral: Option<Numeral>,
    pub(super) cadence: Option<Cadence>,
    pub(crate) ends_phrase: bool,
    pub(super) pivot: Option<Pivot>,
    pub(super) written: Written,
    pub(super) confidence: Option<f64>,
    pub(super) runners_up: Vec<RunnerUp>,
    pub(super) pin: Option<PinnedChord>,
    pub(super) is_key_pinned: bool,
}

/// A chord that a stretch may have instead.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunnerUp {
    /// In root position, or `None` for no chord.
    pub chord: Option<Chord>,
    /// The probability that it is right.
    pub probability: f64,
}

impl Stretch {
    /// One that is yet to be given its end, spelling and numeral.
    pub(super) fn draft(start: Moment, key: Key, chord: Option<Chord>) -> Self {
        let (written, runners_up) = (Written::default(), Vec::new());
        Self {
            start,
            end: start,
            key,
            modality: key.mode().into(),
            chord,
            pedal: None,
            numeral: None,
            cadence: None,
            ends_phrase: false,
            pivot: None,
            written,
            confidence: None,
            runners_up,
            pin: None,
            is_key_pinned: false,
        }
    }

    /// Takes in the stretch that follows it, if that says the same.
    pub(super) fn absorbs(&mut self, later: &Self) -> bool {
        let is_same = (later.chord, later.sounding(), later.key) == (self.chord, self.sounding(), self.key)
            && (&later.pin, later.is_key_pinned) == (&self.pin, self.is_key_pinned);
        if is_same {
            self.pedal = self.pedal.or(later.pedal);
            let [own, other] = [&*self, later].map(|stretch| (stretch.end.tick() - stretch.start.tick()) as f64);
            let mean = |(mine, theirs): (f64, f64)| (mine * own + theirs * other) / (own + other);
            (self.end, self.confidence) = (later.end, self.confidence.zip(later.confidence).map(mean));
            self.runners_up.iter_mut().for_each(|runner_up| runner_up.probability = mean((runner_up.probability, 0.0)));
        }
        is_same
    }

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

    /// The mode of the local key: major, minor or, where the music keeps to one, a church mode or the blues.
    pub fn modality(&self) -> Modality {
        self.modality
    }

    /// The chord with its bass, or `None` where there is no chord, as in a rest of a bar or more.
    pub fn chord(&self) -> Option<Chord> {
        self.chord
    }

    /// The chord in Harte syntax, or `N`. It is spelt for the local key.
    pub fn harte(&self) -> String {
        self.chord.map_or("N".into(), |chord| chord.harte_as(self.written, self.key))
    }

    /// The chord as on a lead sheet, or `N.C.`, spelt in the same way.
    pub fn symbol(&self) -> String {
        self.sounding().map_or("N.C.".into(), |chord| chord.symbol_as(self.written, self.key))
    }

    pub(crate) fn spelt(&self) -> Option<Spelt> {
        self.sounding().map(|chord| chord.spelt(self.written, self.key))
    }

    /// The note of a pedal point under the chord. It is the bass of the [symbol](Self::symbol), and that of the
    /// [chord](Self::chord) only if it is one of its notes.
    pub fn pedal(&self) -> Option<NoteName> {
        self.pedal.and_then(|_| self.spelt()).map(|spelt| spelt.bass)
    }

    /// The chord over the bass that sounds.
    pub(crate) fn sounding(&self) -> Option<Chord> {
        self.chord.map(|chord| chord.over(self.pedal.unwrap_or(chord.bass())))
    }

    pub(crate) fn is_cadential(&self) -> bool {
        self.numeral().is_some_and(Numeral::is_cadential)
    }

    /// The chord's place in the local key.
    pub fn numeral(&self) -> Option<&Numeral> {
        self.numeral.as_ref()
    }

    /// The cadence that arrives on it.
    pub fn cadence(&self) -> Option<Cadence> {
        self.cadence
    }

    /// If it is the pivot chord of a modulation, its reading in the key that is left.
    pub fn pivot(&self) -> Option<&Pivot> {
        self.pivot.as_ref()
    }

    /// A note's name under it: as its chord has it, or else as its score or its key does.
    pub(crate) fn name(&self, note: PitchClass) -> NoteName {
        let own = self.spelt().and_then(|it| it.notes.into_iter().chain([it.bass]).find(|name| name.class() == note));
        self.written.name(note).or(own).unwrap_or_else(|| self.key.spell([note].into_iter().collect())[0])
    }

    /// The probability that the chord's root and quality are right. The perceptrons give none.
    pub fn confidence(&self) -> Option<f64> {
        self.confidence
    }

    /// Whether its chord, its key or both are [a user's](super::Pins), and not the model's.
    pub fn is_pinned(&self) -> bool {
        self.pin.is_some() || self.is_key_pinned
    }

    /// Whether its chord is.
    pub(crate) fn is_chord_pinned(&self) -> bool {
        self.pin.is_some()
    }

    /// Up to three other chords, the likeliest first.
    pub fn runners_up(&self) -> &[RunnerUp] {
        &self.runners_up
    }
}
