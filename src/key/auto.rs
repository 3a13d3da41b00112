//! The most accurate method: a flagship's keys for notes, and the audio network's for recordings.

use super::method::{Heard, Method, Settings, Verdict};
use super::{KeyModel, KeyModelKind, Keys};
use crate::chord::ChordModel;
use crate::error::Result;
use crate::harmony::Detail;
use crate::metre::{BeatModel, MetreFinder};
use crate::model::Card;
use crate::score::{Cut, Score};

/// `None` stands for the built-in `auto`. No built-in model is read until some music needs it.
#[derive(Debug)]
pub(super) struct ByFlagship(pub(super) Option<ChordModel>);

impl ByFlagship {
    fn is_open(&self) -> bool {
        self.0.is_some() && self.0 == ChordModel::named("open")
    }

    fn for_notes(&self) -> ChordModel {
        self.0.clone().unwrap_or_else(ChordModel::auto)
    }

    fn for_sound(&self) -> KeyModel {
        let open = self.is_open().then(|| KeyModel::named("audio-open")).flatten();
        open.unwrap_or_else(|| KeyModel::built_in(KeyModelKind::Audio, true))
    }
}

impl Method for ByFlagship {
    fn hear(&self, heard: &Heard<'_>, settings: &Settings) -> Verdict {
        self.for_sound().hear(heard, settings)
    }

    fn read(&self, score: &Score, settings: &Settings) -> Result<Keys> {
        let judge =
            if self.is_open() { MetreFinder::auto().with_model(BeatModel::open()) } else { MetreFinder::auto() };
        let (score, model) = (&*judge.unless_judged(score), self.for_notes());
        let (notes, detail) = (score.sounding(Cut::Tidy), Detail { decoder: settings.decoder, ..Detail::default() });
        let flagship = model.flagship().filter(|_| !notes.is_empty()).ok_or_else(|| score.no_notes())?;
        Ok(Keys::heard(score, &flagship.hear(score, &notes, &detail)))
    }

    fn card(&self, is_notes: bool) -> Option<Card> {
        Some(if is_notes { self.for_notes().card().clone() } else { self.for_sound().card().clone() })
    }
}
