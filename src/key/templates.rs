//! Template matching: the key whose template correlates best with the mean chroma of a piece, or of a 30 s window.
//!
//! With key profiles this is Krumhansl and Schmuckler's algorithm, though by default with Albrecht and Shanahan's profiles.

use std::array;

use super::Profile;
use super::method::{Estimates, KeyEstimate, Method, Observations, Settings, opening};
use crate::chroma::Chroma;
use crate::error::{Error, Result};
use crate::names::names;
use crate::neural::argmax;
use crate::theory::{Key, Mode, PitchClass};

/// The most accurate on the validation splits, from notes and from sound together.
const PROFILES: &str = "albrecht-shanahan";
const ALPHA: f64 = 0.9;
/// The pitch class of each of a note's first eight partials, above its own.
const PARTIALS: [usize; 8] = [0, 0, 7, 0, 4, 7, 10, 0];
pub(crate) const MODES: [Mode; 2] = [Mode::Major, Mode::Minor];

/// How binary templates choose a key, since a major key and its relative minor have the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BinaryRule {
    /// The strongest pitch class is the tonic, and the templates tell only the mode.
    Tonic,
    /// The templates tell the scale, and the stronger of its two tonics is the key's.
    #[default]
    Scale,
}

names!(BinaryRule { Tonic = "tonic", Scale = "scale" }, "is not a rule; use tonic or scale");

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Templates {
    /// Standardised. A key may have several.
    all: Vec<(Key, Chroma)>,
    /// `None` if the best correlation decides alone.
    rule: Option<BinaryRule>,
}

impl Templates {
    /// From each mode's templates, tonic first.
    pub(crate) fn new(by_mode: &[Vec<Chroma>; 2]) -> Self {
        let of_key = |key: Key| {
            by_mode[key.mode() as usize].iter().map(move |shape| (key, shape.standardised().on_tonic(key.tonic())))
        };
        Self { all: Key::all().flat_map(of_key).collect(), rule: None }
    }

    pub(crate) fn binary(rule: BinaryRule) -> Self {
        Self::of_scales(Chroma(array::from_fn(|step| f32::from(step == 0))), rule)
    }

    pub(crate) fn profiles(profiles: [Option<&Profile>; 2]) -> Self {
        let shape = |mode: Mode| profiles[mode as usize].cloned().unwrap_or_else(|| Profile::built_in(PROFILES, mode));
        Self::new(&MODES.map(|mode| vec![shape(mode).chroma()]))
    }

    pub(crate) fn harmonic(alpha: Option<f64>) -> Result<Self> {
        let (alpha, mut note) = (alpha.unwrap_or(ALPHA), Chroma::default());
        if !(0.0..=1.0).contains(&alpha) {
            return Err(Error::invalid_option(format!("a harmonic template's alpha must be from 0 to 1, not {alpha}")));
        }
        PARTIALS.into_iter().zip(0..).for_each(|(class, power)| note.0[class] += alpha.powi(power) as f32);
        Ok(Self::of_scales(note, BinaryRule::Scale))
    }

    /// Each key is the sum of `note` on each degree of its scale.
    fn of_scales(note: Chroma, rule: BinaryRule) -> Self {
        let shape = |mode| Key::new(PitchClass::new(0), mode).scale().map(|class| note.on_tonic(class)).sum();
        Self { rule: Some(rule), ..Self::new(&MODES.map(|mode| vec![shape(mode)])) }
    }

    /// Each key's correlation, and the choice among them. Chroma that is flat has no key.
    fn correlate(&self, chroma: Chroma, settings: &Settings) -> Option<(Key, [f64; Key::COUNT])> {
        let standard = Some(chroma.standardised()).filter(|standard| !standard.is_silent())?;
        let mut scores = [-1.0_f64; Key::COUNT];
        for &(key, template) in &self.all {
            scores[key.index()] = scores[key.index()].max(standard.dot(template).into());
        }
        let key = match self.rule {
            None => settings.best(&scores),
            Some(BinaryRule::Tonic) => {
                let tonic = argmax(&chroma.0);
                settings.best(&array::from_fn(|key| if key % 12 == tonic { scores[key] } else { f64::MIN }))
            }
            Some(BinaryRule::Scale) => {
                let major = Key::from_index(argmax(&scores[..12]));
                let is_stronger = chroma[major.relative().tonic()] > chroma[major.tonic()];
                let is_minor = settings.mode.map_or(is_stronger, |mode| mode == Mode::Minor);
                if is_minor { major.relative() } else { major }
            }
        };
        Some((key, scores))
    }
}

impl Method for Templates {
    fn estimate(&self, &Observations { steps, .. }: &Observations<'_>, settings: &Settings) -> Estimates {
        let global = self.correlate(steps[opening(steps, settings.first)].iter().copied().sum(), settings);
        let windows =
            settings.sliding(steps.len(), |step| (!steps[step].is_silent()).then(|| steps[step].0.map(f64::from)));
        let key = |sums: [f64; 12]| Some(self.correlate(Chroma(sums.map(|sum| sum as f32)), settings)?.0);
        let local = windows.map(|sums| KeyEstimate::new(sums.and_then(key))).collect();
        Estimates { scores: global.map(|(_, scores)| scores), ..Estimates::new(global.map(|(key, _)| key), local) }
    }
}
