//! The interface of a key method, and the way from its estimate for each step to regions in time.

use std::fmt::Debug;
use std::ops::Range;

use super::{KeyRegion, Keys, Modality, Sections};
use crate::chroma::{self, Chroma, ChromaOptions, Chromagram, STEP, Spectrum, step_count};
use crate::decode::Decoder;
use crate::error::{Error, Result, Warning};
use crate::metre::BeatModel;
use crate::model::{Card, Licensed};
use crate::score::{Moment, Score};
use crate::theory::{Key, Mode};

/// A recording has no key unless notes sound for this many seconds, and on this many pitch classes.
const SHORTEST: f64 = 2.0;
const FEWEST_CLASSES: usize = 3;
/// A pitch class sounds if it has this share of the strongest's lead over the weakest, and is no mere spill from a
/// stronger neighbour.
const AUDIBLE: f32 = 0.12;
/// A pause of this many seconds in a recording has no key. A shorter one keeps that of the music around it.
const LONG_PAUSE: f64 = 5.0;
/// Noise this many seconds from notes may be taken for a part of them.
const PAUSE_MARGIN: f64 = 1.5;

pub(crate) trait Method: Debug + Send + Sync {
    /// The keys of chroma, of which some step is not silent.
    fn estimate(&self, observations: &Observations<'_>, settings: &Settings) -> Estimates;

    /// The keys of notes. It fails if there are none.
    fn estimate_notes(&self, score: &Score, settings: &Settings) -> Result<Keys> {
        let steps = Chromagram::from_score(score, &settings.chroma)?.steps();
        let estimates = match steps.iter().all(|step| step.is_silent()) {
            true => Estimates::new(None, vec![KeyEstimate::default(); steps.len()]),
            false => self.estimate(&Observations { steps: &steps, spectra: &[] }, settings),
        };
        let (first, last) = (score.first_onset(), score.notes().map(|note| note.end).max().unwrap_or(0));
        let tick = |step| if step == steps.len() { last } else { score.tick_at_seconds(step as f64 * STEP) };
        Ok(estimates.keys(|step| score.moment(tick(step).clamp(first, last))).spelt_for(score))
    }

    /// The beat model that goes with it, if one does.
    fn beat_model(&self) -> Option<&BeatModel> {
        None
    }

    /// Its model for notes, or for recordings, if it has weights.
    fn licensed(&self, _is_notes: bool) -> Option<Licensed> {
        None
    }

    /// The card of its model for notes, or for recordings, if it has learnt from labels.
    fn learnt_from(&self, _is_notes: bool) -> Option<&Card> {
        None
    }
}

/// What a finder's options say. Each method heeds those that it has a use for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) decoder: Decoder,
    pub(crate) chroma: ChromaOptions,
    /// In seconds.
    pub(crate) window: Option<f64>,
    pub(crate) first: Option<f64>,
    pub(crate) mode: Option<Mode>,
    pub(crate) sections: Option<Sections>,
    pub(crate) has_all_modes: bool,
}

impl Settings {
    const WINDOW: f64 = 30.0;

    /// The key with the highest score, of the mode if that is given. Of equals, the first.
    pub(crate) fn best(&self, scores: &[f64; Key::COUNT]) -> Key {
        let allowed = match self.mode {
            None => 0..Key::COUNT,
            Some(Mode::Major) => 0..12,
            Some(Mode::Minor) => 12..Key::COUNT,
        };
        Key::from_index(allowed.start + crate::neural::argmax(&scores[allowed]))
    }

    /// For each step, the sum of the `values` in the window that is centred on it, unless that holds none.
    pub(crate) fn sliding<const N: usize>(
        &self,
        count: usize,
        values: impl Fn(usize) -> Option<[f64; N]>,
    ) -> impl Iterator<Item = Option<[f64; N]>> {
        let reach = (self.window.unwrap_or(Self::WINDOW) / STEP / 2.0).round().min(count as f64) as usize;
        chroma::sliding(count, reach, values).map(|(sums, held)| (held > 0).then_some(sums))
    }
}

pub(crate) fn check_seconds(what: &str, seconds: f64) -> Result<f64> {
    match seconds.is_finite() && seconds > 0.0 {
        true => Ok(seconds),
        false => Err(Error::invalid_option(format!("{what} must last more than 0 seconds, not {seconds}"))),
    }
}

/// The steps from the first sound on, for `first` seconds or to the end.
pub(crate) fn opening(steps: &[Chroma], first: Option<f64>) -> Range<usize> {
    let start = steps.iter().position(|step| !step.is_silent()).unwrap_or(0);
    start..first.map_or(steps.len(), |seconds| steps.len().min(start.saturating_add(step_count(seconds).max(1))))
}

/// A piece, in steps of 0.1 s.
pub(crate) struct Observations<'a> {
    pub(crate) steps: &'a [Chroma],
    /// Only a recording has them.
    pub(crate) spectra: &'a [Spectrum],
}

/// What a method says of one step, or of a whole piece.
#[derive(Clone, Copy, Default)]
pub(crate) struct KeyEstimate {
    pub(crate) key: Option<Key>,
    pub(crate) modality: Option<Modality>,
    pub(crate) confidence: Option<f32>,
    /// A region ends where this changes, even if the key does not.
    pub(crate) section: u32,
}

impl KeyEstimate {
    pub(crate) fn new(key: Option<Key>) -> Self {
        Self { key, modality: key.map(|key| key.mode().into()), ..Self::default() }
    }
}

/// What a method says of a piece and of each of its steps.
pub(crate) struct Estimates {
    pub(crate) global: KeyEstimate,
    pub(crate) scores: Option<[f64; Key::COUNT]>,
    /// For each step.
    pub(crate) local: Vec<KeyEstimate>,
    pub(crate) warning: Option<Warning>,
}

impl Estimates {
    pub(crate) fn new(global: Option<Key>, local: Vec<KeyEstimate>) -> Self {
        Self { global: KeyEstimate::new(global), scores: None, local, warning: None }
    }

    /// `moment` gives the start of a step.
    fn keys(self, moment: impl Fn(usize) -> Moment) -> Keys {
        let (KeyEstimate { key: global, modality, confidence, .. }, mut end) = (self.global, 0);
        let region = |run: &[KeyEstimate]| {
            let (start, KeyEstimate { key, modality, .. }) = (end, run[0]);
            end += run.len();
            let sum: Option<f64> = run.iter().map(|step| step.confidence.map(f64::from)).sum();
            let key = key.map(|key| key.spelt_near(global.unwrap_or(key)));
            let confidence = sum.map(|sum| sum / run.len() as f64);
            KeyRegion { start: moment(start), end: moment(end), key, modality, confidence }
        };
        let regions = self.local.chunk_by(|a, b| (a.key, a.section) == (b.key, b.section)).map(region);
        let regions = regions.filter(|region| region.end.tick() > region.start.tick()).collect();
        let keyless = global.is_none().then(|| Warning::new("no key: none fits these notes"));
        let warnings = self.warning.into_iter().chain(keyless).collect();
        Keys { global, modality, confidence: confidence.map(f64::from), scores: self.scores, regions, warnings }
    }
}

/// The keys of a recording. Whatever the method, silence and noise have none.
pub(crate) fn of_recording(method: &dyn Method, chromagram: &Chromagram, settings: &Settings) -> Keys {
    let (steps, seconds) = (chromagram.steps(), chromagram.seconds());
    let moment = |step: usize| Moment::at(if step < steps.len() { step as f64 * STEP } else { seconds });
    if let Some(why) = lack(&steps, seconds) {
        let whole =
            KeyRegion { start: Moment::at(0.0), end: Moment::at(seconds), key: None, modality: None, confidence: None };
        return Keys { warnings: vec![Warning::new(format!("no key: {why}"))], ..Keys::new(None, vec![whole]) };
    }
    let mut estimates = method.estimate(&Observations { steps: &steps, spectra: chromagram.spectra() }, settings);
    clear_pauses(&mut estimates.local, &steps);
    estimates.keys(moment)
}

/// The edges of a long pause are uncertain, so the music on each side keeps its key through them.
fn clear_pauses(local: &mut [KeyEstimate], steps: &[Chroma]) {
    let (mut runs, mut end) = (Vec::<(Range<usize>, bool)>::new(), 0);
    for run in steps.chunk_by(|a, b| a.is_silent() == b.is_silent()) {
        let (start, is_pause) = (end, run[0].is_silent() && run.len() >= step_count(LONG_PAUSE));
        end += run.len();
        match runs.last_mut() {
            Some((music, false)) if !is_pause => music.end = end,
            _ => runs.push((start..end, is_pause)),
        }
    }
    for (span, is_pause) in runs {
        let (edges, run) = ([span.start > 0, span.end < steps.len()], &mut local[span]);
        let [first, last] = edges.map(|is_edge| if is_edge { step_count(PAUSE_MARGIN).min(run.len() / 2) } else { 0 });
        let (length, inner) = (run.len(), [run[first], run[run.len() - 1 - last]]);
        run[..first].fill(inner[0]);
        run[length - last..].fill(inner[1]);
        if is_pause {
            run.fill(KeyEstimate::default());
        }
    }
}

/// Why a recording can have no key.
fn lack(steps: &[Chroma], seconds: f64) -> Option<String> {
    let sum: Chroma = steps.iter().copied().sum();
    let Chroma(leads) = sum.leads();
    let sounds =
        |&class: &usize| leads[class] >= AUDIBLE.max(leads[(class + 1) % 12].max(leads[(class + 11) % 12]) * 0.75);
    if seconds < SHORTEST {
        Some(format!("it is shorter than {SHORTEST} seconds"))
    } else if sum.is_silent() {
        Some("it is silence or noise, or has no notes in tune".into())
    } else if steps.iter().filter(|step| !step.is_silent()).count() < step_count(SHORTEST) {
        Some(format!("its notes last less than {SHORTEST} seconds"))
    } else if (0..12).filter(sounds).count() < FEWEST_CLASSES {
        Some(format!("it has fewer than {FEWEST_CLASSES} pitch classes"))
    } else {
        None
    }
}
