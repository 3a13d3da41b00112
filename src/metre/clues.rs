//! The clues by which a grid is judged, and their weights.

use std::ops::{Add, Index};

/// A measure that speaks for a verdict or against it. Models store their weights in this order, so it only grows.
#[derive(Clone, Copy)]
pub(crate) enum Clue {
    // That the beats must be tracked anew.
    Misfit,
    Evenness,
    Steadiness,
    /// The share of the network's beats that lie at one place in the file's.
    OnBeats,
    /// The shares of the onsets that are just where notes are written, and near a beat or half a beat.
    Exact,
    Near,
    /// One over the root of the number of frames, and that times each of those three shares.
    Few,
    FewExact,
    FewNear,
    FewOnBeats,
    // That the grid then still has the tempo.
    Drifting,
    DriftingEvenness,
    DriftingFew,
    // That it is offset.
    Offset,
    /// The share of the network's beats at the offset, and that on the file's beats.
    OffsetBeats,
    OwnBeats,
    /// How much more of the bass is at the offset.
    OffsetBass,
    /// Whether it is half a beat, as in syncopation.
    OffsetHalf,
    OffsetFew,
    OffsetUser,
    // That its barlines are wrong.
    Barlines,
    /// The share of the bars that are in dispute.
    Dispute,
    /// How much likelier the downbeats are that only the candidate has than those that only the file has, times the
    /// root of that share. Then the same without the drums, and by the logarithms.
    Downbeats,
    NotesAlone,
    LogDownbeats,
    /// How much more the harmony changes at the candidate's barlines.
    Harmony,
    /// One over the root of the number of downbeats that only the candidate has.
    FewDownbeats,
    /// The share of those that are halfway through the file's bars, where chords often change too.
    Halfway,
    /// Whether its bars have other lengths than the file's, and the share of them that differ from the bar before.
    OtherMetre,
    Irregular,
    /// Who chose the signature: the file or the user, or nobody in music that was played in.
    Chosen,
    User,
    PlayedIn,
    OffsetAndBarlines,
    // That it has other beats, as 6/8 has under 4/4.
    Tracked,
    TrackedOffBeats,
    TrackedLoose,
    /// The share of its beats that are compound, times that of the onsets that are just where notes are written.
    TrackedCompound,
    /// That a piece of a few bars starts on a barline of the file's, but with an upbeat.
    Pickup,
}

/// The value of each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clues(pub(crate) [f64; Self::COUNT]);

impl Clues {
    pub(crate) const COUNT: usize = Clue::Pickup as usize + 1;
}

impl Default for Clues {
    fn default() -> Self {
        Self([0.0; Self::COUNT])
    }
}

impl<const N: usize> From<[(Clue, f64); N]> for Clues {
    fn from(values: [(Clue, f64); N]) -> Self {
        let mut clues = Self::default();
        values.into_iter().for_each(|(clue, value)| clues.0[clue as usize] = value);
        clues
    }
}

impl Add for Clues {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|clue| self.0[clue] + other.0[clue]))
    }
}

impl Index<Clue> for Clues {
    type Output = f64;

    fn index(&self, clue: Clue) -> &f64 {
        &self.0[clue as usize]
    }
}

/// The weight of each clue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Judge(pub(crate) [f32; Clues::COUNT]);

impl Judge {
    pub(crate) fn score(&self, clues: &Clues) -> f64 {
        self.0.iter().zip(clues.0).map(|(&weight, clue)| f64::from(weight) * clue).sum()
    }

    /// The first of the best.
    pub(crate) fn choose<T>(&self, candidates: Vec<(T, Clues)>) -> Option<T> {
        candidates.into_iter().rev().max_by(|a, b| self.score(&a.1).total_cmp(&self.score(&b.1))).map(|best| best.0)
    }
}
