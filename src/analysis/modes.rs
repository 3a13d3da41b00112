//! The church mode or the blues that the music keeps to in each of its keys, if it does.
//!
//! The tonic and its third are known by then. So a mode is told by one degree, which must sound, and far more than the
//! one that it replaces.

use super::Stretch;
use super::draft::Draft;
use crate::key::Modality;
use crate::score::Note;
use crate::theory::{Chord, Interval, Key, Mode, PitchClass, Quality};

/// Each with the semitones above the tonic of its own degree, and of the usual one.
const SIGNS: [(Mode, Modality, [usize; 2]); 4] = [
    (Mode::Major, Modality::Mixolydian, [10, 11]),
    (Mode::Major, Modality::Lydian, [6, 5]),
    (Mode::Minor, Modality::Phrygian, [1, 2]),
    (Mode::Minor, Modality::Dorian, [9, 8]),
];
/// A mode's own degree has at least this share of the sound, and this many times that of the usual one.
const LEAST_SHARE: f64 = 0.02;
const PURITY: f64 = 5.0;
/// Any key but the piece's has a mode only if it has this many chords.
const FEWEST_CHORDS: usize = 12;

#[derive(Clone, Copy, Default)]
struct Tally {
    /// The sound of each degree, but for that of applied chords.
    degrees: [f64; 12],
    /// For the tonic and the subdominant, the sound under its chords, and under those that are dominant sevenths.
    roots: [[f64; 2]; 2],
    chords: usize,
}

impl Tally {
    fn modality(&self, mode: Mode) -> Modality {
        let (degrees, all) = (self.degrees, self.degrees.iter().sum::<f64>());
        if mode == Mode::Major && self.roots.iter().all(|&[all, sevenths]| sevenths > 0.4 * all) {
            return Modality::Blues;
        }
        // A major sixth beside a leading note is the melodic minor, and a flat seventh beside a flat sixth is borrowed.
        let is_mixed = |modality| match modality {
            Modality::Dorian => degrees[11] > degrees[10].max(degrees[9]) / 2.0,
            Modality::Mixolydian => degrees[8] > degrees[9] / 2.0,
            _ => false,
        };
        let fits = |&(third, modality, [own, usual]): &(Mode, Modality, [usize; 2])| {
            let scale = Key::new(PitchClass::new(0), mode).scale().map(PitchClass::index);
            let foreign = all - degrees[own] - scale.map(|degree| degrees[degree]).sum::<f64>();
            let least = (LEAST_SHARE * all).max(PURITY * degrees[usual]).max(foreign);
            third == mode && degrees[own] > least && !is_mixed(modality)
        };
        SIGNS.into_iter().find(fits).map_or(mode.into(), |(_, modality, _)| modality)
    }
}

/// In a major key, the note that makes `V/V` or `V7/IV` is no sign of a mode if the chord resolves.
fn applied_degree(stretch: &Stretch, next: Option<Chord>) -> Option<usize> {
    let (chord, tonic) = (stretch.chord?, stretch.key.tonic());
    let goal = next.filter(|_| stretch.key.mode() == Mode::Major)?;
    match chord.root().above(tonic).semitones() {
        2 | 6 if goal.bass() == tonic + Interval::FIFTH || goal.root() == tonic + Interval::FIFTH => Some(6),
        0 if goal.root() == tonic + Interval::FOURTH && chord.has(tonic + Interval::MINOR_SEVENTH) => Some(10),
        _ => None,
    }
}

/// Gives each of the draft's stretches and keys its mode. `notes` are those that sound.
pub(super) fn find(draft: &mut Draft, notes: &[Note]) {
    let (stretches, mut tallies) = (&mut draft.stretches, [Tally::default(); Key::COUNT]);
    let mut applied = Vec::with_capacity(stretches.len());
    let runs = Vec::from_iter(stretches.chunk_by(|a, b| a.chord.map(Chord::root) == b.chord.map(Chord::root)));
    for (at, run) in runs.iter().enumerate() {
        applied.extend(run.iter().map(|stretch| applied_degree(stretch, runs.get(at + 1).and_then(|it| it[0].chord))));
        tallies[run[0].key.index()].chords += 1;
    }
    for note in notes {
        let at = stretches.partition_point(|stretch| stretch.start.tick() <= note.start()).saturating_sub(1);
        let Some(Stretch { key, chord, .. }) = stretches.get(at) else { return };
        let (tally, degree) = (&mut tallies[key.index()], note.pitch().class().above(key.tonic()).semitones());
        let time = note.length() as f64;
        tally.degrees[degree] += if applied[at] == Some(degree) { 0.0 } else { time };
        let root =
            [key.tonic(), key.tonic() + Interval::FOURTH].iter().position(|&it| Some(it) == chord.map(Chord::root));
        if let Some([all, sevenths]) = root.map(|root| &mut tally.roots[root]) {
            *all += time;
            *sevenths += time * f64::from(chord.and_then(Chord::quality) == Some(Quality::DominantSeventh));
        }
    }
    let modality = |key: Key| match tallies[key.index()] {
        tally if key == draft.key || tally.chords >= FEWEST_CHORDS => tally.modality(key.mode()),
        _ => key.mode().into(),
    };
    stretches.iter_mut().for_each(|stretch| stretch.modality = modality(stretch.key));
    draft.keys.regions.iter_mut().for_each(|region| region.modality = region.key.map(modality));
    draft.keys.modality = draft.keys.global.map(modality);
}

/// Whether the stretch's chord belongs to its mode, so that it is applied to no other.
pub(super) fn is_native(stretch: &Stretch) -> bool {
    let degree = stretch.chord.map(|chord| chord.root().above(stretch.key.tonic()).semitones());
    use Modality::{Blues, Dorian, Lydian, Mixolydian};
    matches!(
        (stretch.modality, degree),
        (Blues, Some(0 | 5)) | (Mixolydian, Some(0)) | (Lydian, Some(2)) | (Dorian, Some(5))
    )
}
