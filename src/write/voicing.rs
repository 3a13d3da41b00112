//! Keyboard voicing of a chord: the bass in the left hand, and the chord in close position in the right.

use crate::analysis::Stretch;
use crate::theory::{Cadence, NoteName, Pitch};

/// The lowest key of each hand: F2, and B3.
const BASS: u8 = 41;
const UPPER: u8 = 59;

/// The bass, and then the chord's notes upward. There are none where there is no chord. An authentic cadence has
/// the tonic on top if it is perfect, and else the third.
pub(super) fn voiced(stretch: &Stretch) -> Vec<(Pitch, NoteName)> {
    let Some(spelt) = stretch.spelt() else { return Vec::new() };
    let from = |lowest: u8, name: NoteName| {
        let mut octave = (lowest..lowest + 12).filter_map(Pitch::new);
        Some((octave.find(|pitch| pitch.class() == name.class())?, name))
    };
    let top = stretch.cadence().filter(|kind| kind.is_authentic()).and_then(|kind| {
        let (top, _) = from(UPPER + 7, *spelt.notes.get(usize::from(kind != Cadence::PerfectAuthentic))?)?;
        Some(top.midi() - 11)
    });
    let upper = spelt.notes.iter().filter_map(|&name| from(top.unwrap_or(UPPER), name));
    let mut notes: Vec<_> = from(BASS, spelt.bass).into_iter().chain(upper).collect();
    notes.sort_by_key(|&(pitch, _)| pitch);
    notes
}

/// B sharp is written in the octave below the C that it sounds as.
pub(super) fn octave(pitch: Pitch, name: NoteName) -> i32 {
    (i32::from(pitch.midi()) - name.sharps()) / 12 - 1
}
