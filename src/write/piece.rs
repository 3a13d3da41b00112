//! What `analyze`, `key` and `events` say of each piece, and what goes around a batch of pieces.

use std::io::{self, Write};

use clausula::analysis::Analysis;
use clausula::key::Keys;
use clausula::score::{Event, Grid, Moment, Score};
use clausula::theory::Key;
use serde::Serialize;

use super::{Cell, Format, JSON_VERSION, Sheet, beats, chart, counted, printable};

const SPAN: [&str; 4] = ["start_quarter", "end_quarter", "start_sec", "end_sec"];

/// One command's result for one piece.
pub(crate) trait Report {
    /// The name of its JSON format.
    const FORMAT: &str;
    /// The JSON field that holds its rows, if they say more than its key does.
    const ROWS: Option<&str>;

    /// The columns of its rows, after `file`.
    fn columns() -> Vec<&'static str>;

    fn rows(&self) -> Vec<Vec<Cell>>;

    /// The few words that follow the file's name, and the table below them.
    fn text(&self) -> (String, Option<Sheet>);

    fn key(&self) -> Option<Key>;

    /// The chance that its key is right.
    fn confidence(&self) -> Option<f64> {
        None
    }

    fn path_score(&self) -> Option<f64> {
        None
    }

    /// Whether its heading says where its bars come from.
    fn tells_of_grid(&self) -> bool {
        false
    }

    /// Its rows with what only JSON can hold.
    fn for_json(&self, rows: Sheet) -> Sheet {
        rows
    }
}

/// What comes before the first piece, between two, and after the last.
pub(crate) fn frame<R: Report>(format: Format) -> [String; 3] {
    match format {
        Format::Table => ["", if R::ROWS.is_some() { "\n" } else { "" }, ""].map(String::from),
        Format::Csv => [format!("file,{}\n", R::columns().join(",")), String::new(), String::new()],
        Format::Json => {
            let opening = format!("{{\"format\":\"clausula-{}\",\"version\":{JSON_VERSION},\"pieces\":[\n", R::FORMAT);
            [opening, ",\n".into(), "\n]}\n".into()]
        }
    }
}

pub(crate) fn write<R: Report>(
    out: &mut dyn Write,
    format: Format,
    file: &str,
    report: &R,
    score: &Score,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Bars {
        grid: String,
        time_signature: Option<String>,
    }
    #[derive(Serialize)]
    struct Piece<'a> {
        file: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        key: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        confidence: Option<Cell>,
        #[serde(skip_serializing_if = "Option::is_none")]
        path_score: Option<Cell>,
        #[serde(flatten)]
        bars: Option<Bars>,
        warnings: Vec<String>,
        #[serde(flatten)]
        rows: std::collections::BTreeMap<&'a str, Sheet>,
    }
    let sheet = || Sheet::new(&R::columns(), report.rows());
    match format {
        Format::Table => {
            let (heading, table) = report.text();
            // Bars that are not the file's own need a word.
            let is_news = table.is_some() && score.grid() != Grid::Kept && !report.tells_of_grid();
            let grid = if is_news { format!(" ({})", beats::grid(score)) } else { String::new() };
            writeln!(out, "{}: {heading}{grid}", printable(file))?;
            table.map_or(Ok(()), |table| table.write_text(out))
        }
        Format::Csv => sheet().write_csv_rows(out, Some(file)),
        Format::Json => {
            let piece = Piece {
                file,
                key: report.key().map(|key| key.to_string()),
                confidence: report.confidence().map(probability),
                path_score: report.path_score().map(Cell::from),
                bars: R::ROWS.map(|_| Bars {
                    grid: score.grid().to_string(),
                    time_signature: score.time_signature().map(|signature| signature.to_string()),
                }),
                warnings: score.warnings().iter().map(ToString::to_string).collect(),
                rows: R::ROWS.map(|name| (name, report.for_json(sheet()))).into_iter().collect(),
            };
            Ok(serde_json::to_writer(out, &piece)?)
        }
    }
}

/// Three decimals are more than a model can know.
fn probability(chance: f64) -> Cell {
    Cell::Number((chance * 1e3).round() / 1e3)
}

fn spanned(start: Moment, end: Moment, rest: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    let span = [start.quarters(), end.quarters(), Some(start.seconds()), Some(end.seconds())];
    span.into_iter().map(Cell::from).chain(rest).collect()
}

/// Bar, beat, quarter and second, for people.
fn timed(moment: Moment, rest: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    let figure = |number: Option<f64>| number.map_or(Cell::Empty, |number| Cell::Figure(format!("{number:.2}")));
    let times =
        [moment.measure().into(), figure(moment.beat()), figure(moment.quarters()), figure(Some(moment.seconds()))];
    times.into_iter().chain(rest).collect()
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
        (self.key().to_string(), Some(chart::sheet(self)))
    }

    fn key(&self) -> Option<Key> {
        Some(self.key())
    }

    fn path_score(&self) -> Option<f64> {
        Some(self.path_score())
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
        rows.with_column("runners_up", runners_up.collect())
    }
}

/// The key of a whole piece.
pub(crate) struct GlobalKey(pub(crate) Keys);

impl Report for GlobalKey {
    const FORMAT: &str = "keys";
    const ROWS: Option<&str> = None;

    fn columns() -> Vec<&'static str> {
        vec!["key", "confidence"]
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        vec![vec![Cell::text(self.0.global()), self.0.confidence().map(probability).into()]]
    }

    fn text(&self) -> (String, Option<Sheet>) {
        (self.0.global().to_string(), None)
    }

    fn key(&self) -> Option<Key> {
        Some(self.0.global())
    }

    fn confidence(&self) -> Option<f64> {
        self.0.confidence()
    }
}

/// Its key regions.
impl Report for Keys {
    const FORMAT: &str = "keys";
    const ROWS: Option<&str> = Some("regions");

    fn columns() -> Vec<&'static str> {
        [&SPAN[..], &["key", "confidence", "measure", "beat"]].concat()
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let rows = self.regions().iter().map(|region| {
            let start = region.start();
            spanned(
                start,
                region.end(),
                [
                    Cell::text(region.key()),
                    region.confidence().map(probability).into(),
                    start.measure().into(),
                    start.beat().into(),
                ],
            )
        });
        rows.collect()
    }

    fn text(&self) -> (String, Option<Sheet>) {
        let rows = self.regions().iter().map(|region| timed(region.start(), [Cell::text(region.key())]));
        (self.global().to_string(), Some(Sheet::new(&["bar", "beat", "quarter", "seconds", "key"], rows)))
    }

    fn key(&self) -> Option<Key> {
        Some(self.global())
    }

    fn confidence(&self) -> Option<f64> {
        self.confidence()
    }
}

/// Events, each with the key that spells its notes.
pub(crate) struct Events(pub(crate) Vec<(Event, Key)>);

/// The names of an event's notes, and of its bass.
fn spelt(event: &Event, key: Key) -> [Cell; 2] {
    let names = event.names(key);
    let bass = names.iter().find(|name| name.class() == event.bass()).map(ToString::to_string);
    [names.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ").into(), bass.into()]
}

impl Report for Events {
    const FORMAT: &str = "events";
    const ROWS: Option<&str> = Some("events");

    fn columns() -> Vec<&'static str> {
        [&SPAN[..], &["pitch_classes", "bass", "accented", "measure", "beat"]].concat()
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let rows = self.0.iter().map(|(event, key)| {
            let ([notes, bass], start) = (spelt(event, *key), event.start());
            let cells = [notes, bass, Cell::Flag(event.is_accented()), start.measure().into(), start.beat().into()];
            spanned(start, event.end(), cells)
        });
        rows.collect()
    }

    fn text(&self) -> (String, Option<Sheet>) {
        let rows = self.0.iter().map(|(event, key)| {
            let [notes, bass] = spelt(event, *key);
            timed(event.start(), [notes, bass, Cell::text(if event.is_accented() { ">" } else { "" })])
        });
        let columns = ["bar", "beat", "quarter", "seconds", "notes", "bass", "accent"];
        (counted(self.0.len(), "event"), Some(Sheet::new(&columns, rows)))
    }

    fn key(&self) -> Option<Key> {
        None
    }
}
