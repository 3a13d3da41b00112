//! One piece's analysis, which can be written in any format.

use std::ffi::OsString;
use std::path::PathBuf;

use clausula::write::Document;
use pyo3::prelude::*;

use crate::cli::Stop;
use crate::cli::options::analyzer::AnalyzerArgs;
use crate::cli::options::format::{AnalysisFormat, Choice, Writer};
use crate::cli::options::parts::PartArgs;
use crate::cli::output::{Output, Standing};
use crate::error::{Result, parse};
use crate::model::Model;
use crate::report::Format;
use crate::report::analysis::Maker;
use crate::report::piece::{self, Subject};
use crate::source::Source;

#[derive(clap::Args)]
struct Options {
    #[command(flatten)]
    analyzer: AnalyzerArgs,
    #[command(flatten)]
    parts: PartArgs,
}

#[pyclass(frozen, module = "clausula._native")]
pub(crate) struct Analysis {
    name: String,
    source: Source,
    analysis: clausula::analysis::Analysis,
}

#[pymethods]
impl Analysis {
    #[new]
    fn new(py: Python<'_>, source: Source, name: String, flags: Vec<OsString>, model: &Model) -> Result<Self> {
        let analysis = py.detach(|| {
            let options: Options = parse(flags)?;
            let analyzer = options.analyzer.analyzer_of(model.chords()?)?;
            let analysis =
                source.score().and_then(|score| analyzer.analyze(&score.select(&options.parts.selection())?));
            Ok::<_, Stop>(analysis.map_err(|error| error.in_file(&name))?)
        })?;
        Ok(Self { name, source, analysis })
    }

    /// The JSON of the piece alone, without what tells of the model.
    fn piece(&self, py: Python<'_>) -> Result<Vec<u8>> {
        let (mut json, subject) = (Vec::new(), Subject::Notes(self.analysis.score()));
        py.detach(|| piece::write(&mut json, Format::Json, &self.name, &self.analysis, subject))?;
        Ok(json)
    }

    /// The bytes of a file, and any warnings. `model` is the name of the model's file.
    fn render(
        &self,
        py: Python<'_>,
        format: &str,
        chord_track: bool,
        model: PathBuf,
    ) -> Result<(Vec<u8>, Vec<String>)> {
        let format = named(format)?;
        if chord_track && format != AnalysisFormat::Midi {
            return Err(Stop::WrongCall("chord_track is for the format midi".into()));
        }
        py.detach(|| match format.writer() {
            Writer::Report(format) => {
                let maker = (format == Format::Json).then(|| Maker::new(self.analysis.model(), &model));
                let [opening, _, closing] = piece::frame::<clausula::analysis::Analysis>(format, maker.as_ref());
                let mut text = opening.into_bytes();
                piece::write(&mut text, format, &self.name, &self.analysis, Subject::Notes(self.analysis.score()))?;
                Ok(([text, closing.into()].concat(), Vec::new()))
            }
            Writer::Library(format) => {
                let document = self
                    .source
                    .bytes()
                    .into_iter()
                    .fold(Document::new(&self.name, &self.analysis), Document::with_source);
                let document = if chord_track { document.with_chord_track() } else { document };
                let (bytes, warnings) =
                    document.render_with_warnings(format).map_err(|error| error.in_file(&self.name))?;
                Ok((bytes, warnings.into_iter().map(|warning| warning.in_file(&self.name).to_string()).collect()))
            }
        })
    }

    /// Writes what `render` gave, whole or not at all, and never over one of `inputs`. It tells of any file that it moves aside.
    #[staticmethod]
    fn save(
        py: Python<'_>,
        path: PathBuf,
        format: &str,
        bytes: &[u8],
        inputs: Vec<PathBuf>,
        force: bool,
    ) -> Result<Option<String>> {
        let standing = Standing::new(named(format)?.is_music(), force);
        py.detach(|| Output::open(Some(&path), standing, inputs)?.close(|out| out.write_all(bytes)))
    }
}

/// The format of this name, or with this extension.
fn named(name: &str) -> Result<AnalysisFormat> {
    let unknown = || {
        Stop::WrongCall(format!(
            "there is no format \"{name}\"; use one of {}",
            AnalysisFormat::extensions().replace('.', "")
        ))
    };
    AnalysisFormat::by_extension(name.as_ref()).ok_or_else(unknown)
}
