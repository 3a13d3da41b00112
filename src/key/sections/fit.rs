//! How well a section fits the paper's two profiles.

use crate::chroma::Chroma;
use crate::key::Modality;
use crate::neural::argmax;
use crate::theory::Key;

/// Krumhansl and Kessler's ratings, with the leading notes raised from 2.88 and 3.17.
const PROFILES: [Chroma; 2] = [
    Chroma([6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 3.7]),
    Chroma([6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 4.1]),
];
/// Under this cosine a section is other or nontonal, and with the modes this close it is ambiguous.
const LEAST_COSINE: f32 = 0.9;
const LEAST_LEAD: f32 = 0.02;
/// Twelve equal strengths have a cosine of 0.96, so the cosine alone passes music with no key at all. The mean chroma
/// must also correlate this well with some key, and its weakest must be under this share of its strongest.
const LEAST_CORRELATION: f32 = 0.6;
const FLATTEST: f32 = 0.8;
/// The median is taken over stretches of this many steps. In shorter ones, most notes of a key are mostly silent.
const SEGMENT: usize = 30;
/// A cosine depends on how high the weakest pitch class is, which is 0 for notes and anything for a recording. So the
/// strengths are compressed by a square root, and brought to the profiles' own range, from this to 1.
const FLOOR: f32 = 0.3;

pub(crate) struct Fit {
    /// The best profile's.
    pub(crate) key: Key,
    /// The median chroma, turned to that tonic.
    pub(crate) turned: Chroma,
    /// Ambiguous, or other.
    pub(crate) exception: Option<Modality>,
}

impl Fit {
    /// `None` for silence.
    pub(crate) fn of(steps: &[Chroma]) -> Option<Self> {
        let fit = Self::of_chroma(median(steps)?.leads().map(|lead| FLOOR + (1.0 - FLOOR) * lead.sqrt()));
        let mean: Chroma = steps.iter().copied().sum();
        let correlation =
            |key: Key| mean.standardised().rotated_to(key.tonic()).dot(PROFILES[key.mode() as usize].standardised());
        let is_tonal =
            mean.floor() < FLATTEST * mean.peak() && Key::all().any(|key| correlation(key) >= LEAST_CORRELATION);
        Some(if is_tonal { fit } else { Self { exception: Some(Modality::Other), ..fit } })
    }

    fn of_chroma(chroma: Chroma) -> Self {
        let cosine = |key: Key| chroma.unit().rotated_to(key.tonic()).dot(PROFILES[key.mode() as usize].unit());
        let cosines: Vec<f32> = Key::all().map(cosine).collect();
        let [major, minor] = [&cosines[..12], &cosines[12..]].map(|cosines| cosines[argmax(cosines)]);
        let exception = if major.max(minor) < LEAST_COSINE {
            Some(Modality::Other)
        } else {
            ((major - minor).abs() <= LEAST_LEAD).then_some(Modality::Ambiguous)
        };
        let key = Key::from_index(argmax(&cosines));
        Self { key, turned: chroma.rotated_to(key.tonic()).peaked(), exception }
    }
}

/// Of each pitch class, over overlapping segments of the steps that sound.
fn median(steps: &[Chroma]) -> Option<Chroma> {
    let sounding: Vec<Chroma> = steps.iter().copied().filter(|step| !step.is_silent()).collect();
    let size = Some(sounding.len().min(SEGMENT)).filter(|&size| size > 0)?;
    let segment = |steps: &[Chroma]| steps.iter().copied().sum::<Chroma>().peaked();
    let mut segments: Vec<Chroma> = sounding.windows(size).step_by(size.div_ceil(6)).map(segment).collect();
    let middle = segments.len() / 2;
    let median =
        |class: usize| segments.select_nth_unstable_by(middle, |a, b| a.0[class].total_cmp(&b.0[class])).1.0[class];
    Some(Chroma(std::array::from_fn(median)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::PitchClass;

    #[test]
    fn the_papers_thresholds_sort_sections() {
        let on_d = |profile: Chroma| Fit::of_chroma(profile.on_tonic(PitchClass::new(2)));
        assert_eq!(
            PROFILES.map(on_d).map(|fit| (fit.key.to_string(), fit.exception)),
            [("D major".into(), None), ("D minor".into(), None)]
        );
        assert_eq!(on_d(PROFILES.into_iter().sum()).exception, Some(Modality::Ambiguous));
        let whole_tones = Chroma(std::array::from_fn(|class| if class % 2 == 0 { 1.0 } else { 0.3 }));
        assert_eq!(on_d(whole_tones).exception, Some(Modality::Other));
        assert_eq!(Fit::of(&[Chroma([1.0; 12])]).unwrap().exception, Some(Modality::Other));
    }
}
