//! One piece's analysis, which can be written in any format.

use std::path::PathBuf;

use clausula::analysis::LabelSource;
use clausula::options::{AnalysisOptions, ChartOptions, PartOptions};
use clausula::write::{self, Document, Format};
use pyo3::prelude::*;

use crate::error::{Failure, Result};
use crate::model::Model;
use crate::options::options;
use crate::source::Source;

#[pyclass(frozen, module = "clausula._native")]
pub(crate) struct Analysis {
    name: String,
    source: Source,
    analysis: clausula::analysis::Analysis,
}

#[pymethods]
impl Analysis {
    #[new]
    fn new(
        py: Python<'_>,
        source: Source,
        name: String,
        keywords: &str,
        parts: &str,
        model: &Model,
        labels: Option<PathBuf>,
    ) -> Result<Self> {
        let (own, parts): (AnalysisOptions, PartOptions) = (options(keywords)?, options(parts)?);
        let model = model.chords()?;
        let analysis = py.detach(|| {
            let analyzer = own.analyzer_of(model)?;
            let labels = labels.map(|path| LabelSource::open(path)?.labels_of(&name)).transpose()?;
            let analysis =
                source.score().and_then(|score| score.select(&parts.selection())).and_then(|score| match &labels {
                    Some(found) => analyzer.analyze_with_any(&score, found.as_ref()),
                    None => analyzer.analyze(&score),
                });
            analysis.map_err(|error| error.in_file(&name))
        })?;
        Ok(Self { name, source, analysis })
    }

    /// The JSON of the piece alone, without what tells of the model.
    fn piece(&self, py: Python<'_>) -> Result<String> {
        Ok(py.detach(|| write::analysis(Format::Json, &self.name, &self.analysis))?)
    }

    /// The JSON of its notes, with their roles.
    fn notes(&self, py: Python<'_>) -> Result<String> {
        Ok(py.detach(|| write::notes(Format::Json, &self.name, &self.analysis))?)
    }

    /// The bytes of a file, and any warnings. `model` is the name of the model's file.
    fn render(
        &self,
        py: Python<'_>,
        format: &str,
        chord_track: bool,
        show: Option<String>,
        chart: &str,
        model: PathBuf,
    ) -> Result<(Vec<u8>, Vec<String>)> {
        let format = named(format)?;
        if chord_track && format != Format::Midi {
            return Err(Failure::Option("chord_track is for the format midi".into()));
        }
        if show.is_some() && !matches!(format, Format::MusicXml | Format::Mxl) {
            return Err(Failure::Option("show is for the formats musicxml and mxl".into()));
        }
        let chart: ChartOptions = options(chart)?;
        if chart != ChartOptions::default() && !matches!(format, Format::Chart | Format::Html) {
            return Err(Failure::Option("transpose, capo and notation are for the formats chart and html".into()));
        }
        chart.check()?;
        let show = show.map(|name| name.parse()).transpose()?.unwrap_or_default();
        let document =
            Document::new(&self.name, &self.analysis).with_model_file(&model).showing(show).with_chart(chart);
        let document = self.source.bytes().into_iter().fold(document, Document::with_source);
        let document = if chord_track { document.with_chord_track() } else { document };
        let (bytes, warnings) =
            py.detach(|| document.render_with_warnings(format)).map_err(|error| error.in_file(&self.name))?;
        Ok((bytes, warnings.into_iter().map(|warning| warning.in_file(&self.name).to_string()).collect()))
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
        let format = Some(named(format)?);
        Ok(py.detach(|| write::save(&path, bytes, format, &inputs, force))?.map(|kept| kept.to_string()))
    }
}

/// The format of this name, or with this extension.
fn named(name: &str) -> Result<Format> {
    Format::of_analyses().find(|&format| Some(format) == Format::named(name)).ok_or_else(|| {
        let known = Vec::from_iter(Format::of_analyses().map(Format::extension)).join(" ");
        Failure::Option(format!("there is no format \"{name}\"; use one of {known}"))
    })
}
