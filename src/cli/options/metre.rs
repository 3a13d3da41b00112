//! The options that choose a file's beats and bars.

use std::path::{Path, PathBuf};

use clausula::metre::{BeatModel, MetreFinder};
use clausula::score::TimeSignature;

use crate::cli::{Stop, model};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Meter {
    /// Judge the file's grid, and keep, shift or replace it
    Auto,
    /// The file's own, as they stand
    File,
    /// Find them from the notes alone
    Estimate,
    /// None: times in seconds only
    None,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Beats and bars")]
pub(crate) struct MetreArgs {
    /// Which beats and bars to go by [default: auto]
    #[arg(long, alias = "metre", value_enum, ignore_case = true, value_name = "SOURCE")]
    pub(crate) meter: Option<Meter>,
    /// Count all bars in this time signature, such as 3/4 or 6/8
    #[arg(long, value_name = "N/D")]
    time_signature: Option<TimeSignature>,
    /// Where beats are tracked, keep them near this many a minute; 6/8 has two beats in a bar
    #[arg(long, value_name = "BPM")]
    tempo: Option<f64>,
    /// What listens for the beat: beats, beats-open, or a file from `clausula train beats` [default: beats, or
    /// beats-open for the chord model open]
    #[arg(long, value_name = "NAME|FILE")]
    beat_model: Option<PathBuf>,
}

impl MetreArgs {
    pub(crate) fn are_given(&self) -> bool {
        self.meter.is_some() || self.time_signature.is_some() || self.tempo.is_some() || self.beat_model.is_some()
    }

    pub(crate) fn file(&self) -> Option<&Path> {
        self.beat_model.as_deref()
    }

    pub(crate) fn model_name(&self) -> String {
        self.file().map_or_else(|| BeatModel::names().take(1).collect(), |file| file.display().to_string())
    }

    pub(crate) fn finder(&self) -> Result<MetreFinder, Stop> {
        self.finder_or(Meter::Auto, None)
    }

    /// The one that goes with the chord model of this name. `open` is for those who may use no non-commercial data.
    pub(crate) fn finder_for(&self, chord_model: &Path) -> Result<MetreFinder, Stop> {
        self.finder_or(
            Meter::Auto,
            chord_model.as_os_str().eq_ignore_ascii_case("open").then(|| clausula::analysis::Models::open().beats),
        )
    }

    /// `meter` and `model` hold unless the options say otherwise.
    pub(crate) fn finder_or(&self, meter: Meter, model: Option<BeatModel>) -> Result<MetreFinder, Stop> {
        let mut finder = match self.meter.unwrap_or(meter) {
            Meter::Auto => MetreFinder::auto(),
            Meter::File | Meter::None if self.tempo.is_some() && self.meter.is_some() => {
                return Err(Stop::WrongCall(
                    "--tempo is for tracked beats, so it needs --meter auto or estimate".into(),
                ));
            }
            Meter::File => MetreFinder::file(),
            Meter::Estimate => MetreFinder::estimate(),
            Meter::None if self.time_signature.is_some() => {
                return Err(Stop::WrongCall("--time-signature needs the bars that --meter none ignores".into()));
            }
            Meter::None => MetreFinder::none(),
        };
        if let Some(signature) = self.time_signature {
            finder = finder.with_time_signature(signature);
        }
        if let Some(tempo) = self.tempo {
            finder = finder.with_tempo(tempo)?;
        }
        if let Some(model) = self.file().map(model::load_beats).transpose()?.or(model) {
            finder = finder.with_model(model);
        }
        Ok(finder)
    }
}
