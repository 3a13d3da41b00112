//! The notes that a line may pass through under each chord.

use super::{Harmony, Progression};
use crate::theory::{Interval, IntervalSet, Key, Mode, PitchClass, PitchClassSet, Triad};

/// The degrees that have two forms, in semitones: the second, fourth, sixth and seventh.
const FORMS: [[i32; 2]; 4] = [[2, 1], [5, 6], [9, 8], [10, 11]];
/// Above a chord's root, a note of the chord and the one of the scale that it displaces.
const CLASHES: [[i32; 2]; 8] = [[3, 4], [4, 3], [10, 11], [11, 10], [7, 6], [6, 7], [8, 7], [1, 2]];

/// The mode that a progression's chords spell out, above the tonic of its first key.
pub(super) struct Scale(Option<(Mode, IntervalSet)>);

impl Scale {
    pub(super) fn of(progression: &Progression) -> Self {
        let Some(key) = progression.chords.iter().find_map(|harmony| harmony.key) else { return Self(None) };
        let time = |note: Interval| {
            let has = |it: &&Harmony| it.key == Some(key) && it.chord.has(key.tonic() + note);
            progression.chords.iter().filter(has).map(|it| it.end - it.start).sum::<f64>()
        };
        let mut scale = key.scale().collect::<PitchClassSet>().above(key.tonic());
        for mut forms in FORMS.map(|forms| forms.map(Interval::new)) {
            forms.sort_by_key(|&form| !scale.contains(form));
            if time(forms[1]) > 2.0 * time(forms[0]) && (key.mode(), forms[1].semitones()) != (Mode::Minor, 11) {
                scale = scale.without(forms[0]).with(forms[1]);
            }
        }
        Self(Some((key.mode(), scale)))
    }

    pub(super) fn under(&self, harmony: &Harmony) -> PitchClassSet {
        let (chord, root) = (harmony.chord, harmony.chord.root());
        let key = harmony.key.unwrap_or_else(|| match chord.triad() {
            Some(Triad::Minor) => Key::new(root - Interval::new(2), Mode::Major),
            Some(Triad::Diminished) => Key::new(root + Interval::MINOR_SECOND, Mode::Major),
            _ if chord.has(root + Interval::MINOR_SEVENTH) => Key::new(root + Interval::FOURTH, Mode::Major),
            _ => Key::new(root, Mode::Major),
        });
        let own = self.0.filter(|&(mode, _)| Some(mode) == harmony.key.map(Key::mode));
        let scale = own.map_or_else(|| key.scale().collect(), |(_, scale)| scale.on(key.tonic()));
        let beside_root = if chord.triad() == Some(Triad::Diminished) { [0, 11] } else { [0, 1] };
        let is_displaced = |note: PitchClass| {
            let mut clashes =
                CLASHES.into_iter().chain([beside_root]).map(|pair| pair.map(|it| root + Interval::new(it)));
            clashes.any(|[own, other]| other == note && chord.has(own) && !scale.contains(own))
        };
        scale.iter().filter(|&note| !is_displaced(note)).chain(chord.shape().on(root).iter()).collect()
    }
}
