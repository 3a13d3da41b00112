//! The interface of a key method, and the way from its verdict on each step to regions in time.

use std::fmt::Debug;
use std::ops::Range;

use super::{KeyRegion, Keys, Modality, Sections};
use crate::chroma::{self, Chroma, ChromaOptions, Chromagram, STEP, Spectrum, step_count};
use crate::decode::Decoder;
use crate::error::{Result, Warning};
use crate::model::Card;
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
const BLUR: f64 = 1.5;

pub(super) trait Method: Debug + Send + Sync {
    /// The keys of chroma, of which some step is not silent.
    fn hear(&self, heard: &Heard<'_>, settings: &Settings) -> Verdict;

    /// The keys of notes. It fails if there are none.
    fn read(&self, score: &Score, settings: &Settings) -> Result<Keys> {
        let steps = Chromagram::from_score(score, &settings.chroma)?.steps();
        let verdict = match steps.iter().all(|step| step.is_silent()) {
            true => Verdict::new(None, vec![Local::default(); steps.len()]),
            false => self.hear(&Heard { steps: &steps, spectra: &[] }, settings),
        };
        let (first, last) = (score.first_onset(), score.notes().map(|note| note.end).max().unwrap_or(0));
        let tick = |step| if step == steps.len() { last } else { score.tick_at_seconds(step as f64 * STEP) };
        Ok(verdict.keys(|step| score.moment(tick(step).clamp(first, last))).spelt_for(score))
    }

    /// What it learnt from, if it has learnt to hear notes, or to hear sound.
    fn card(&self, _is_notes: bool) -> Option<Card> {
        None
    }
}

/// What a finder's options say. Each method heeds those that it has a use for.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub(super) decoder: Decoder,
    pub(super) chroma: ChromaOptions,
    /// In seconds.
    pub(super) window: Option<f64>,
    pub(super) first: Option<f64>,
    pub(super) mode: Option<Mode>,
    pub(super) sections: Option<Sections>,
    pub(super) has_all_modes: bool,
}

impl Settings {
    const WINDOW: f64 = 30.0;

    /// The key with the highest score, of the mode if that is given. Of equals, the first.
    pub(super) fn best(&self, scores: &[f64; Key::COUNT]) -> Key {
        let allowed = match self.mode {
            None => 0..Key::COUNT,
            Some(Mode::Major) => 0..12,
            Some(Mode::Minor) => 12..Key::COUNT,
        };
        Key::from_index(allowed.start + crate::neural::best(&scores[allowed]))
    }

    /// For each step, the sum of the `values` in the window that is centred on it, unless that holds none.
    pub(super) fn sliding<const N: usize>(
        &self,
        count: usize,
        values: impl Fn(usize) -> Option<[f64; N]>,
    ) -> impl Iterator<Item = Option<[f64; N]>> {
        let reach = (self.window.unwrap_or(Self::WINDOW) / STEP / 2.0).round().min(count as f64) as usize;
        chroma::sliding(count, reach, values).map(|(sums, held)| (held > 0).then_some(sums))
    }
}

/// The steps from the first sound on, for `first` seconds or to the end.
pub(super) fn opening(steps: &[Chroma], first: Option<f64>) -> Range<usize> {
    let start = steps.iter().position(|step| !step.is_silent()).unwrap_or(0);
    start..first.map_or(steps.len(), |seconds| steps.len().min(start.saturating_add(step_count(seconds).max(1))))
}

/// A piece, step by step.
pub(super) struct Heard<'a> {
    pub(super) steps: &'a [Chroma],
    /// Only a recording has them.
    pub(super) spectra: &'a [Spectrum],
}

/// What a method says of one step, or of a whole piece.
#[derive(Clone, Copy, Default)]
pub(super) struct Local {
    pub(super) key: Option<Key>,
    pub(super) modality: Option<Modality>,
    pub(super) confidence: Option<f32>,
    /// A region ends where this changes, even if the key does not.
    pub(super) section: u32,
}

impl Local {
    pub(super) fn new(key: Option<Key>) -> Self {
        Self { key, modality: key.map(|key| key.mode().into()), ..Self::default() }
    }
}

pub(super) struct Verdict {
    pub(super) global: Local,
    pub(super) scores: Option<[f64; Key::COUNT]>,
    /// For each step.
    pub(super) local: Vec<Local>,
    pub(super) warning: Option<Warning>,
}

impl Verdict {
    pub(super) fn new(global: Option<Key>, local: Vec<Local>) -> Self {
        Self { global: Local::new(global), scores: None, local, warning: None }
    }

    /// `moment` gives the start of a step.
    fn keys(self, moment: impl Fn(usize) -> Moment) -> Keys {
        let (Local { key: global, modality, confidence, .. }, mut end) = (self.global, 0);
        let region = |run: &[Local]| {
            let (start, Local { key, modality, .. }) = (end, run[0]);
            end += run.len();
            let sum: Option<f64> = run.iter().map(|step| step.confidence.map(f64::from)).sum();
            let (key, confidence) =
                (key.map(|key| key.spelt_near(global.unwrap_or(key))), sum.map(|sum| sum / run.len() as f64));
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
pub(super) fn listen(method: &dyn Method, chromagram: &Chromagram, settings: &Settings) -> Keys {
    let (steps, seconds) = (chromagram.steps(), chromagram.seconds());
    let moment = |step: usize| Moment::at(if step < steps.len() { step as f64 * STEP } else { seconds });
    if let Some(why) = lack(&steps, seconds) {
        let whole =
            KeyRegion { start: Moment::at(0.0), end: Moment::at(seconds), key: None, modality: None, confidence: None };
        return Keys { warnings: vec![Warning::new(format!("no key: {why}"))], ..Keys::new(None, vec![whole]) };
    }
    let mut verdict = method.hear(&Heard { steps: &steps, spectra: chromagram.spectra() }, settings);
    clear_pauses(&mut verdict.local, &steps);
    verdict.keys(moment)
}

/// The edges of a long pause are blurred, so the music on each side keeps its key through them.
fn clear_pauses(local: &mut [Local], steps: &[Chroma]) {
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
        let [first, last] = edges.map(|is_edge| if is_edge { step_count(BLUR).min(run.len() / 2) } else { 0 });
        let (length, inner) = (run.len(), [run[first], run[run.len() - 1 - last]]);
        run[..first].fill(inner[0]);
        run[length - last..].fill(inner[1]);
        if is_pause {
            run.fill(Local::default());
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
