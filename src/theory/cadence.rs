//! The kinds of cadence, and the chords that each needs.

use super::{Chord, Interval, Key, PitchClass, Quality, Triad};
use crate::names::names;

/// A kind of cadence. It prints and parses as its usual abbreviation, such as `PAC`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cadence {
    /// `PAC`: the dominant to the tonic, both in root position, with the tonic on top.
    PerfectAuthentic,
    /// `IAC`: any other dominant or leading-tone chord to the tonic.
    ImperfectAuthentic,
    /// `HC`: an arrival on the dominant, in root position.
    Half,
    /// `DC`: the dominant to a chord on, or over, the sixth degree.
    Deceptive,
    /// `EC`: the dominant to anything but the close that it promised.
    Evaded,
    /// `PC`: a chord that has the subdominant for its root or its third, to the tonic.
    Plagal,
}

names!(
    Cadence {
        PerfectAuthentic = "PAC",
        ImperfectAuthentic = "IAC",
        Half = "HC",
        Deceptive = "DC",
        Evaded = "EC",
        Plagal = "PC",
    },
    "is not a cadence; use PAC, IAC, HC, DC, EC or PC"
);

/// A chord of arrival may come in fewer shapes than this, one after the other.
pub(crate) const MOST_SHAPES: usize = 4;

/// The last two chords of a phrase, each over the bass that sounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Close {
    pub(crate) key: Key,
    pub(crate) approach: Option<Chord>,
    pub(crate) arrival: Chord,
    /// The melody's note over the arrival, once it has resolved. If that is unknown, it may be any.
    pub(crate) top: Option<PitchClass>,
}

impl Cadence {
    /// From the strongest.
    pub const ALL: [Self; 6] =
        [Self::PerfectAuthentic, Self::ImperfectAuthentic, Self::Half, Self::Deceptive, Self::Evaded, Self::Plagal];

    /// Whether it leads from the dominant to the tonic.
    pub fn is_authentic(self) -> bool {
        matches!(self, Self::PerfectAuthentic | Self::ImperfectAuthentic)
    }

    /// Whether it comes to rest on the tonic.
    pub(crate) fn ends_on_tonic(self) -> bool {
        self.is_authentic() || self == Self::Plagal
    }
}

impl Close {
    /// `before` goes backward from the arrival, whose own chord may have come already in a few other shapes.
    pub(crate) fn after(before: impl Iterator<Item = Option<Chord>>, arrival: Chord, key: Key) -> Self {
        let is_same = |chord: Chord| (chord.root(), chord.bass()) == (arrival.root(), arrival.bass());
        let approach = before.take(MOST_SHAPES).find(|chord| !chord.is_some_and(is_same)).flatten();
        Self { key, approach, arrival, top: None }
    }

    /// The first kind that it allows, other than an evaded cadence, which chords alone do not show.
    pub(crate) fn cadence(self) -> Option<Cadence> {
        Cadence::ALL.into_iter().find(|&kind| kind != Cadence::Evaded && self.allows(kind))
    }

    pub(crate) fn allows(self, kind: Cadence) -> bool {
        let (arrival, tonic) = (self.arrival, self.key.tonic());
        let after = |test: &dyn Fn(Chord) -> bool| self.approach.is_some_and(test);
        let is_authentic = self.is_on_tonic() && after(&|it| self.is_dominant(it) || self.is_on_leading_tone(it));
        let is_rooted = is_root_position(arrival) && after(&|it| self.is_dominant(it) && is_root_position(it));
        match kind {
            Cadence::PerfectAuthentic => is_authentic && is_rooted && self.top.is_none_or(|top| top == tonic),
            Cadence::ImperfectAuthentic => is_authentic && !(is_rooted && self.top == Some(tonic)),
            Cadence::Half => self.is_dominant(arrival) && is_root_position(arrival),
            Cadence::Deceptive => {
                let is_on_sixth = [arrival.root(), arrival.bass()].iter().any(|&it| matches!(self.degree(it), 8 | 9));
                after(&|it| self.is_dominant(it)) && is_on_sixth && !matches!(self.degree(arrival.root()), 0 | 7)
            }
            Cadence::Evaded => after(&|it| self.is_dominant(it)) && self.degree(arrival.root()) != 7,
            Cadence::Plagal => {
                let is_subdominant = |it: Chord| match self.degree(it.root()) {
                    2 => self.degree(it.bass()) == 5,
                    degree => degree == 5 && it.triad() != Some(Triad::Diminished),
                };
                self.is_on_tonic() && is_root_position(arrival) && after(&is_subdominant)
            }
        }
    }

    /// Whether the two chords are a dominant and its tonic, in any key.
    pub(crate) fn falls_a_fifth(self) -> bool {
        let key = Key::new(self.arrival.root(), self.key.mode());
        Cadence::ALL.iter().any(|&kind| kind.is_authentic() && Self { key, ..self }.allows(kind))
    }

    fn degree(self, note: PitchClass) -> usize {
        note.above(self.key.tonic()).semitones()
    }

    fn is_on_tonic(self) -> bool {
        let chord = self.arrival;
        self.degree(chord.root()) == 0
            && matches!(self.degree(chord.bass()), 0 | 3 | 4)
            && chord.has(chord.bass())
            && matches!(chord.triad(), None | Some(Triad::Major | Triad::Minor))
            && chord.core().quality() != Some(Quality::DominantSeventh)
            && !chord.is_augmented_sixth()
    }

    /// A triad on the dominant with an added sixth is figured as the mediant's seventh chord, and so is none.
    fn is_dominant(self, chord: Chord) -> bool {
        self.degree(chord.root()) == 7
            && matches!(chord.triad(), None | Some(Triad::Major | Triad::Augmented))
            && chord.shape() != Triad::Major.shape().with(Interval::MAJOR_SIXTH)
            && chord.quality() != Some(Quality::MajorSeventh)
            && (chord.has(chord.bass()) || self.degree(chord.bass()) == 0)
            && !chord.is_augmented_sixth()
    }

    fn is_on_leading_tone(self, chord: Chord) -> bool {
        let leading = self.key.tonic() - Interval::MINOR_SECOND;
        chord.triad() == Some(Triad::Diminished) && chord.root() == leading
    }
}

fn is_root_position(chord: Chord) -> bool {
    chord.bass() == chord.root()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::NoteName;

    #[test]
    fn the_kinds_are_those_of_the_textbooks() {
        let cases = "C G C C PAC; C G7 C C PAC; c G7 C C PAC; C Gsus4 C C PAC; C G C E IAC; C G/B C C IAC; \
            C G7/F C/E C IAC; C Bdim/D C C IAC; C G7/C C C IAC; C F G D HC; c Fm/Ab G G HC; C G7 Am C DC; c G Ab C DC; \
            C G F/A C DC; C F C C PC; C Fm C G PC; C Dm7/F C C PC; C Gm C C -; C Bb C C -; C G C7 C -; C G C/G C -; \
            C F G/B D -; c Cm Gm D -; C D7 G G HC; C Am F A -";
        for case in cases.split("; ") {
            let [key, approach, arrival, top, kind] = Vec::from_iter(case.split(' '))[..] else { panic!("{case}") };
            let top = Some(top.parse::<NoteName>().unwrap().class());
            let (approach, arrival) = (approach.parse().ok(), arrival.parse().unwrap());
            assert_eq!(
                Close { key: key.parse().unwrap(), approach, arrival, top }.cadence(),
                kind.parse().ok(),
                "{case}"
            );
        }
    }
}
