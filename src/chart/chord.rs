//! A chord of a chart: one of the analysis, perhaps without the notes that a player would add for themselves.

use crate::analysis::Stretch;
use crate::theory::{Chord, PitchClass, Spelt};

/// A chord of more notes than this is a voicing, and not what a chart would ask for.
const MOST_NOTES: usize = 5;

#[derive(Clone, Copy)]
pub(crate) struct ChartChord<'a> {
    pub(crate) stretch: &'a Stretch,
    is_plain: bool,
}

impl<'a> From<&'a Stretch> for ChartChord<'a> {
    fn from(stretch: &'a Stretch) -> Self {
        Self { stretch, is_plain: false }
    }
}

impl ChartChord<'_> {
    /// Only its triad or seventh chord, unless a user has given it.
    pub(super) fn plain(self) -> Self {
        Self { is_plain: !self.stretch.is_chord_pinned(), ..self }
    }

    /// The same, if its symbol would be hard to read at sight.
    pub(super) fn legible(self) -> Self {
        let is_hard = |chord: Chord| chord.shape().len() > MOST_NOTES || chord.symbol(self.stretch.key()).contains('(');
        if self.sounding().is_some_and(is_hard) { self.plain() } else { self }
    }

    fn shown(self, chord: Chord) -> Chord {
        if self.is_plain { chord.core() } else { chord }
    }

    /// Over the bass that sounds.
    pub(crate) fn sounding(self) -> Option<Chord> {
        self.stretch.sounding().map(|chord| self.shown(chord))
    }

    pub(super) fn root(self) -> Option<PitchClass> {
        self.stretch.chord().map(Chord::root)
    }

    pub(crate) fn spelt(self) -> Option<Spelt> {
        self.stretch.spelt()
    }

    pub(crate) fn numeral(self) -> Option<String> {
        self.stretch
            .numeral()
            .map(|own| if self.is_plain { own.of(self.shown(own.chord())).readable() } else { own.readable() })
    }

    pub(super) fn confidence(self) -> f64 {
        self.stretch.confidence().unwrap_or(1.0)
    }
}
