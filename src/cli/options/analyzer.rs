//! The options that say how music is analysed.

use std::path::{Path, PathBuf};

use clausula::analysis::{Analyzer, Per, Vocabulary};
use clausula::chord::ChordModel;
use clausula::decode::Decoder;
use clausula::theory::Key;

use super::metre::{Meter, MetreArgs};
use crate::cli::{Stop, model};
use crate::report::analysis::Maker;

#[derive(clap::Args)]
#[command(next_help_heading = "Analysis")]
pub(crate) struct AnalyzerArgs {
    /// The chord model: auto, open, breve-plus, breve, or a file from `clausula train`
    #[arg(long, value_name = "NAME|FILE", default_value = "auto")]
    model: PathBuf,
    /// viterbi or carpediem; both give the same result
    #[arg(long, value_name = "NAME", default_value = "viterbi")]
    decoder: Decoder,
    /// Read every piece in this key, such as "F# minor"
    #[arg(long)]
    key: Option<Key>,
    #[command(flatten)]
    detail: DetailArgs,
    #[command(flatten)]
    metre: MetreArgs,
}

impl AnalyzerArgs {
    /// The analyzer and, if it is wanted for JSON, what tells its model from others.
    pub(crate) fn analyzer(&self, is_for_json: bool) -> Result<(Analyzer, Option<Maker>), Stop> {
        let model = model::load(&self.model)?;
        let maker = is_for_json.then(|| Maker::new(&model, &self.model));
        Ok((self.analyzer_of(model)?, maker))
    }

    /// The analyzer with `model` in the place of the one that is named.
    pub(crate) fn analyzer_of(&self, model: ChordModel) -> Result<Analyzer, Stop> {
        let metre = self.metre.finder_for(model.name().unwrap_or_default().as_ref())?;
        let analyzer = self.detail.analyzer(model, &self.metre)?.with_decoder(self.decoder).with_metre(metre);
        Ok(self.key.into_iter().fold(analyzer, Analyzer::with_key))
    }

    /// The options that may name files.
    pub(crate) fn model_name(&self) -> String {
        self.model.display().to_string()
    }

    pub(crate) fn files(&self) -> Vec<&Path> {
        [self.model.as_path()].into_iter().chain(self.metre.file()).collect()
    }
}

#[derive(clap::Args)]
pub(crate) struct DetailArgs {
    /// Change chords only on each beat, or each bar
    #[arg(long, value_name = "beat|bar")]
    per: Option<Per>,
    /// Name only these chords: majmin (major and minor triads), sevenths (also 7, maj7 and min7) or full [default: full]
    #[arg(long, value_name = "NAME")]
    vocabulary: Option<Vocabulary>,
}

impl DetailArgs {
    pub(crate) fn are_given(&self) -> bool {
        self.per.is_some() || self.vocabulary.is_some()
    }

    pub(crate) fn analyzer(&self, model: ChordModel, metre: &MetreArgs) -> Result<Analyzer, Stop> {
        let analyzer = Analyzer::new(model).with_vocabulary(self.vocabulary.unwrap_or_default());
        match (self.per, metre.meter) {
            (Some(_), Some(Meter::None)) => {
                Err(Stop::WrongCall("--per needs the beats and bars that --meter none ignores".into()))
            }
            (Some(per), _) => Ok(analyzer.with_per(per)),
            (None, _) => Ok(analyzer),
        }
    }
}
