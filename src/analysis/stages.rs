//! What passes between the stages. Only this file asks which kind of chord model an analysis has.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::annotate;
use super::chord_model::{ChordModel, ChordParameters};
use super::draft::Draft;
use super::{Analysis, Models, PieceLabels, by_events, by_frames, confirmation, modes, phrases, pivots};
use crate::constraints::Constraints;
use crate::decode::Decoder;
use crate::error::{Error, Result};
use crate::harmony::{BestPath, Flagship, FramePosteriors, Pooled};
use crate::key::{self, Keys};
use crate::metre::BeatModel;
use crate::phrasing::{Arrival, CadenceModel, Harmony, Texture};
use crate::pins::Pins;
use crate::score::{Cut, Event, Moment, Note, Score};
use crate::theory::{Chord, Key};

/// What the models say of one piece, before any constraint or choice of path.
pub struct Posteriors {
    score: Arc<Score>,
    notes: Vec<Note>,
    model: ChordModel,
    beat_model: Option<BeatModel>,
    cadence_model: CadenceModel,
    decoder: Decoder,
    // Each of these is worked out once, if the model or the stage has a use for it.
    frames: OnceLock<FramePosteriors>,
    events: OnceLock<Vec<Event>>,
    hmm_keys: OnceLock<Keys>,
    /// Those of the last decoding.
    pooled: Mutex<Option<Arc<Pooled>>>,
}

/// The flagship's probabilities for one frame. Each list adds up to 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FramePosterior {
    /// When the frame starts. It lasts until the next.
    pub start: Moment,
    /// Each chord in root position, and `None` for no chord.
    pub chords: Vec<(Option<Chord>, f32)>,
    /// Each local key.
    pub keys: Vec<(Key, f32)>,
}

impl Posteriors {
    pub(super) fn new(score: Score, models: &Models, beat_model: Option<BeatModel>, decoder: Decoder) -> Result<Self> {
        let (notes, score) = (score.sounding(Cut::Tidy), Arc::new(score));
        if notes.is_empty() {
            return Err(score.no_notes());
        }
        let (frames, events, hmm_keys, pooled) = Default::default();
        let (model, cadence_model) = (models.chords.clone(), models.cadences.clone());
        let posteriors =
            Self { score, notes, model, beat_model, cadence_model, decoder, frames, events, hmm_keys, pooled };
        if let Some(flagship) = posteriors.model.flagship() {
            posteriors.inferred(flagship);
        }
        Ok(posteriors)
    }

    fn inferred(&self, flagship: &Flagship) -> &FramePosteriors {
        self.frames.get_or_init(|| FramePosteriors::infer(flagship, &self.score, &self.notes))
    }

    fn pooled(&self, flagship: &Flagship, constraints: &Constraints) -> Arc<Pooled> {
        let mut last = self.pooled.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|pooled| !pooled.serves(constraints));
        last.get_or_insert_with(|| Pooled::new(flagship, self.inferred(flagship), constraints).into()).clone()
    }

    fn events(&self) -> &[Event] {
        self.events.get_or_init(|| self.score.events_of(&self.notes))
    }

    /// The music, under the bars that were settled.
    pub(crate) fn score(&self) -> &Score {
        &self.score
    }

    pub(crate) fn texture(&self) -> Texture<'_> {
        Texture::new(&self.score, &self.notes, self.frames.get().map(FramePosteriors::frames))
    }

    /// Each frame, in order. A perceptron has scores and no probabilities, so it gives none.
    pub fn frames(&self) -> Vec<FramePosterior> {
        let Some(flagship) = self.model.flagship() else { return Vec::new() };
        let frame = |(tick, chords, keys)| FramePosterior { start: self.score.moment(tick), chords, keys };
        self.inferred(flagship).marginals(flagship, &self.score, &self.notes).into_iter().map(frame).collect()
    }

    /// A user's labels as pins, for [`Constraints::pins`]. It fails if none of them can be read.
    pub fn pins(&self, labels: &PieceLabels) -> Result<Pins> {
        labels.pins(&self.decode(&Constraints::default())?.annotate())
    }

    /// The second stage. It fails if the music lacks the bars that [`Constraints::per`] needs.
    pub fn decode(&self, constraints: &Constraints) -> Result<Decoding<'_>> {
        let (path, texture) = (self.best_path(constraints)?, self.texture());
        let arrivals = self.cadence_model.arrivals(&texture, &path.harmonies());
        let mut draft = match path {
            Path::ByFrames(mut path) => {
                if constraints.key.is_none() {
                    confirmation::confirm(&mut path, &arrivals, self.decoder);
                }
                by_frames::draft(&self.score, path, constraints.key)
            }
            Path::ByEvents(draft) => draft,
        };
        draft.key = constraints.pins.home.unwrap_or(draft.key);
        modes::find(&mut draft, &self.notes);
        Ok(Decoding { posteriors: self, constraints: constraints.clone(), draft, texture, arrivals })
    }

    /// The chords and keys that a cadence model is given.
    pub(crate) fn harmonies(&self) -> Result<Vec<Harmony>> {
        Ok(self.best_path(&Constraints::default())?.harmonies())
    }

    fn best_path(&self, constraints: &Constraints) -> Result<Path> {
        let (score, decoder) = (&*self.score, self.decoder);
        if constraints.places().is_some() && score.metre().is_none() {
            return Err(Error::malformed("it has no beats or bars to give a chord for each of"));
        }
        Ok(match self.model.parameters() {
            ChordParameters::Flagship(flagship) => {
                let under = (constraints, &*self.pooled(flagship, constraints));
                Path::ByFrames(self.inferred(flagship).decode(flagship, (score, &self.notes), under, decoder))
            }
            ChordParameters::Perceptron(perceptron) => {
                let keys = self.hmm_keys.get_or_init(|| key::steady(score, decoder)).clone();
                Path::ByEvents(by_events::draft(perceptron, (score, self.events()), keys, constraints, decoder)?)
            }
        })
    }
}

/// The chords and keys before the cadences have had their say.
enum Path {
    ByFrames(BestPath),
    ByEvents(Draft),
}

impl Path {
    fn harmonies(&self) -> Vec<Harmony> {
        match self {
            Self::ByFrames(path) => Vec::from_iter(path.estimates.iter().map(|it| {
                let chord = it.chord.map(|chord| chord.over(it.pedal.unwrap_or(chord.bass())));
                Harmony { start: it.start, chord, key: it.key }
            })),
            Self::ByEvents(draft) => Vec::from_iter(draft.stretches.iter().map(|it| Harmony {
                start: it.start.tick(),
                chord: it.chord,
                key: it.key,
            })),
        }
    }
}

/// The best chords and keys under some constraints, yet to be spelt and given their numerals.
pub struct Decoding<'a> {
    posteriors: &'a Posteriors,
    constraints: Constraints,
    pub(super) draft: Draft,
    texture: Texture<'a>,
    arrivals: Vec<Arrival>,
}

impl Decoding<'_> {
    /// The last stage.
    pub fn annotate(self) -> Analysis {
        let Self { posteriors, constraints, draft, texture, arrivals } = self;
        let (key, path_score, score) = (draft.key, draft.path_score, posteriors.score.clone());
        let mut stretches = annotate::stretches(&score, posteriors.events(), draft, &constraints);
        let phrase_ends = phrases::place(&mut stretches, &arrivals, (&score, &texture), &constraints.pins);
        annotate::numerals(&mut stretches);
        pivots::mark(&mut stretches, &phrase_ends, &constraints.pins);
        let (model, beat_model) = (posteriors.model.clone(), posteriors.beat_model.clone());
        let Pins { source, warnings, .. } = constraints.pins;
        let (warnings, cadence_model) = ([score.warnings(), &warnings].concat(), posteriors.cadence_model.clone());
        let per = constraints.per;
        Analysis {
            key,
            per,
            stretches,
            phrase_ends,
            path_score,
            score,
            model,
            beat_model,
            cadence_model,
            source,
            warnings,
        }
    }
}
