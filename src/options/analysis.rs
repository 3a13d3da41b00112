//! The options of an analysis: its chord model, decoder, key and level of detail.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::values::{parsed, parsed_or_default};
use super::{Meter, MetreOptions};
use crate::analysis::chord_model::ChordModel;
use crate::analysis::{Analyzer, CadenceModel, Per, Vocabulary};
use crate::decode::Decoder;
use crate::error::{Error, Result};
use crate::theory::Key;

/// How music is analysed.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Analysis"))]
#[serde(default, deny_unknown_fields)]
pub struct AnalysisOptions {
    /// The chord model: auto, open, breve-plus, breve, or a file from `clausula train`
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME|FILE", default_value = "auto"))]
    pub model: PathBuf,
    /// The cadence model: cadences, cadences-open, or a file from `clausula train cadences` [default: cadences for the
    /// chord model auto and those adapted from it, or else cadences-open]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME|FILE"))]
    pub cadence_model: Option<PathBuf>,
    /// viterbi or carpediem; both give the same result
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", default_value = "viterbi"))]
    #[serde(deserialize_with = "parsed_or_default")]
    pub decoder: Decoder,
    /// Read every piece in this key, such as "F# minor"
    #[cfg_attr(feature = "cli", arg(long))]
    #[serde(deserialize_with = "parsed")]
    pub key: Option<Key>,
    /// How finely chords are named.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub detail: DetailOptions,
    /// The beats and bars to go by.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub metre: MetreOptions,
}

impl Default for AnalysisOptions {
    fn default() -> Self {
        let (decoder, detail, metre) = Default::default();
        Self { model: "auto".into(), cadence_model: None, decoder, key: None, detail, metre }
    }
}

impl AnalysisOptions {
    /// Loads the models, and builds the analyzer.
    pub fn analyzer(&self) -> Result<Analyzer> {
        self.analyzer_of(ChordModel::load(&self.model)?)
    }

    /// The analyzer with `model` in the place of the one that is named.
    pub fn analyzer_of(&self, model: ChordModel) -> Result<Analyzer> {
        let metre = self.metre.finder()?;
        let analyzer = self.detail.analyzer(model, &self.metre)?.with_decoder(self.decoder).with_metre(metre);
        let cadences = self.cadence_model.as_deref().map(CadenceModel::load).transpose()?;
        let analyzer = cadences.into_iter().fold(analyzer, Analyzer::with_cadence_model);
        Ok(self.key.into_iter().fold(analyzer, Analyzer::with_key))
    }

    /// The options that may name files.
    pub fn files(&self) -> Vec<&Path> {
        [self.model.as_path()]
            .into_iter()
            .chain(self.metre.beat_model.as_deref())
            .chain(self.cadence_model.as_deref())
            .collect()
    }
}

/// How finely an analysis names chords, in time and in kind.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
pub struct DetailOptions {
    /// Change chords only on each beat, or each bar; or, with change, let a chart give every chord in the order of playing
    #[cfg_attr(feature = "cli", arg(long, value_name = "beat|bar|change"))]
    #[serde(deserialize_with = "parsed")]
    pub per: Option<Per>,
    /// Name only these chords: majmin (major and minor triads), sevenths (also 7, maj7 and min7) or full [default: full]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[serde(deserialize_with = "parsed")]
    pub vocabulary: Option<Vocabulary>,
}

impl DetailOptions {
    /// An analyzer at this level of detail, which `metre` must allow.
    pub fn analyzer(&self, model: ChordModel, metre: &MetreOptions) -> Result<Analyzer> {
        if self.per.is_some_and(|per| per != Per::Change) && metre.meter == Some(Meter::None) {
            return Err(Error::invalid_option("--per needs the beats and bars that --meter none ignores"));
        }
        let analyzer = Analyzer::new(model).with_vocabulary(self.vocabulary.unwrap_or_default());
        Ok(self.per.into_iter().fold(analyzer, Analyzer::with_per))
    }
}
