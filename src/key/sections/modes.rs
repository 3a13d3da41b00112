//! The church modes, which the paper leaves for later.
//!
//! Six modes share each scale, so the notes alone say little of the tonic. How a section starts and ends counts too.

use crate::chroma::Chroma;
use crate::key::Modality;
use crate::theory::{Key, Mode, PitchClass};

/// The weight of each degree: 5 for the tonic, 4 for the fifth, 3.5 for the third, and 3 for the rest of the scale.
const PROFILES: [(Modality, [f32; 12]); 7] = [
    (Modality::Major, [5.0, 0.0, 3.0, 0.0, 3.5, 3.0, 0.0, 4.0, 0.0, 3.0, 0.0, 3.0]),
    (Modality::Minor, [5.0, 0.0, 3.0, 3.5, 0.0, 3.0, 0.0, 4.0, 3.0, 0.0, 3.0, 0.0]),
    (Modality::Minor, [5.0, 0.0, 3.0, 3.5, 0.0, 3.0, 0.0, 4.0, 2.5, 0.5, 0.5, 2.5]),
    (Modality::Dorian, [5.0, 0.0, 3.0, 3.5, 0.0, 3.0, 0.0, 4.0, 0.0, 3.0, 3.0, 0.0]),
    (Modality::Phrygian, [5.0, 3.0, 0.0, 3.5, 0.0, 3.0, 0.0, 4.0, 3.0, 0.0, 3.0, 0.0]),
    (Modality::Lydian, [5.0, 0.0, 3.0, 0.0, 3.5, 0.0, 3.0, 4.0, 0.0, 3.0, 0.0, 3.0]),
    (Modality::Mixolydian, [5.0, 0.0, 3.0, 0.0, 3.5, 3.0, 0.0, 4.0, 0.0, 3.0, 3.0, 0.0]),
];
/// The least correlation at which a mode fits.
const LEAST_FIT: f32 = 0.7;
/// The start and the end are this many steps, and their likeness to the tonic triad counts this much. A loop starts on
/// its tonic, and seldom ends there.
const EDGE: usize = 10;
const EDGE_WEIGHTS: [f32; 2] = [0.15, 0.05];
/// A church mode's own degree must have this share of the strongest pitch class, beyond so many times the degree that
/// it replaces.
const LEAST_SIGN: f32 = 0.04;
const PURITY: f32 = 1.5;
/// It must also lead major and minor by this much.
const LEAD: f32 = 0.03;
/// Most passages that seem to leave their piece's mode only dwell on a chord, such as the dominant. So in a piece that
/// is major or minor a church mode must lead by this much, and in a piece with a church mode any other must.
const LEAD_IN_PIECE: f32 = 0.2;

/// What a section is a part of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Context {
    Alone,
    Tonal,
    Modal(Key, Modality),
}

impl Context {
    /// That of the passages of a piece.
    pub(crate) fn of(steps: &[Chroma]) -> Self {
        let modal = best_of_all(steps, Self::Alone).filter(|&(_, modality)| sign(modality).is_some());
        modal.map_or(Self::Tonal, |(key, modality)| Self::Modal(key, modality))
    }

    fn handicap(self, key: Key, modality: Modality) -> f32 {
        match sign(modality) {
            None => 0.0,
            Some(_) if self == Self::Tonal => LEAD_IN_PIECE,
            Some(_) if self == Self::Modal(key, modality) => -LEAD_IN_PIECE,
            Some(_) => LEAD,
        }
    }
}

/// The semitones above the tonic of the degree that tells a church mode from major or minor, and of the one that it
/// replaces.
fn sign(modality: Modality) -> Option<[usize; 2]> {
    match modality {
        Modality::Dorian => Some([9, 8]),
        Modality::Phrygian => Some([1, 2]),
        Modality::Lydian => Some([6, 5]),
        Modality::Mixolydian => Some([10, 11]),
        _ => None,
    }
}

/// `turned` starts from the tonic. A major sixth on the way to a leading note is melodic minor, and not Dorian.
fn has_sign(modality: Modality, Chroma(turned): Chroma) -> bool {
    let is_melodic = modality == Modality::Dorian && turned[11] > turned[10].max(turned[9] / 2.0);
    sign(modality).is_none_or(|[own, usual]| turned[own] - PURITY * turned[usual] >= LEAST_SIGN) && !is_melodic
}

/// The best of six modes on twelve tonics, if any fits. Its key is major or minor as its third is.
pub(crate) fn best_of_all(steps: &[Chroma], context: Context) -> Option<(Key, Modality)> {
    let sounding: Vec<Chroma> = steps.iter().copied().filter(|step| !step.is_silent()).collect();
    let leads = |steps: &[Chroma]| steps.iter().copied().sum::<Chroma>().leads();
    let (whole, edge) = (leads(&sounding), sounding.len().min(EDGE));
    let edges = [&sounding[..edge], &sounding[sounding.len() - edge..]].map(|steps| leads(steps).standardised());
    // The root lets a rare degree count beside the tonic.
    let (shape, mut best) = (whole.map(f32::sqrt).standardised(), None);
    for (modality, profile) in PROFILES {
        let mode = if profile[4] > 0.0 { Mode::Major } else { Mode::Minor };
        let triad = Chroma(profile).map(|weight| (weight - 3.0).max(0.0)).standardised();
        for tonic in PitchClass::all().filter(|&tonic| has_sign(modality, whole.rotated_to(tonic))) {
            let fit = shape.rotated_to(tonic).dot(Chroma(profile).standardised());
            let framing =
                edges.iter().zip(EDGE_WEIGHTS).map(|(edge, weight)| weight * edge.rotated_to(tonic).dot(triad));
            let key = Key::new(tonic, mode);
            let score = fit + framing.sum::<f32>() - context.handicap(key, modality);
            if fit >= LEAST_FIT && best.is_none_or(|(most, _)| score > most) {
                best = Some((score, (key, modality)));
            }
        }
    }
    best.map(|(_, found)| found)
}
