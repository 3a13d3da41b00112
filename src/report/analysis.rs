//! What `analyze` says of each piece, and of the model.

use std::path::Path;

use clausula::analysis::Analysis;
use clausula::chord::ChordModel;
use serde::Serialize;

use super::piece::{Report, SPAN, probability, spanned};
use super::{Cell, Sheet, by_bar};

pub(crate) const SCHEMA: &str = include_str!("../../docs/analysis.schema.json");

/// What made a result.
#[derive(Serialize)]
pub(crate) struct Maker {
    program: &'static str,
    model: Identity,
}

#[derive(Serialize)]
struct Identity {
    name: String,
    kind: String,
    sha256: String,
}

impl Maker {
    /// `file` is where the model was read from, unless it is built in.
    pub(crate) fn new(model: &ChordModel, file: &Path) -> Self {
        let name = model.name().map_or_else(|| file.file_name().unwrap_or_default().to_string_lossy(), Into::into);
        let model = Identity { name: name.into_owned(), kind: model.kind().to_string(), sha256: model.checksum() };
        Self { program: concat!("clausula ", env!("CARGO_PKG_VERSION")), model }
    }
}

impl Report for Analysis {
    const FORMAT: &str = "analysis";
    const ROWS: Option<&str> = Some("stretches");

    fn columns() -> Vec<&'static str> {
        [&SPAN[..], &["measure", "beat", "chord", "key", "roman", "confidence"]].concat()
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let rows = self.stretches().iter().map(|stretch| {
            let (start, key) = (stretch.start(), stretch.key());
            let numeral = stretch.numeral().map(ToString::to_string);
            let cells = [
                start.measure().into(),
                start.beat().into(),
                stretch.harte().into(),
                Cell::text(key),
                numeral.into(),
                stretch.confidence().map(probability).into(),
            ];
            spanned(start, stretch.end(), cells)
        });
        rows.collect()
    }

    fn text(&self) -> (String, Option<Sheet>) {
        (self.key().to_string(), Some(by_bar::sheet(self)))
    }

    fn fields(&self) -> Vec<(&'static str, Cell)> {
        vec![("key", Cell::text(self.key())), ("path_score", self.path_score().into())]
    }

    fn for_json(&self, rows: Sheet) -> Sheet {
        let runners_up = self.stretches().iter().map(|stretch| {
            let rows = stretch.runners_up().iter().map(|other| {
                vec![
                    other.chord.map_or("N".into(), |chord| chord.harte(stretch.key())).into(),
                    probability(other.probability),
                ]
            });
            Cell::Rows(Sheet::new(&["chord", "confidence"], rows))
        });
        let symbols = self.stretches().iter().map(|stretch| stretch.symbol().into()).collect();
        rows.with_column("symbol", symbols).with_column("runners_up", runners_up.collect())
    }
}
