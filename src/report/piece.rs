//! What every command says of a piece, what goes around a batch of pieces, and the rows of `events`.

use std::io::{self, Write};

use clausula::Warning;
use clausula::chroma::Chromagram;
use clausula::read::Music;
use clausula::score::{Event, Grid, Moment, Score};
use clausula::theory::Key;
use serde::{Serialize, Serializer};

use super::analysis::Maker;
use super::{Cell, Format, JSON_VERSION, Sheet, beats, counted, printable};

pub(super) const SPAN: [&str; 4] = ["start_quarter", "end_quarter", "start_sec", "end_sec"];
const USUAL_TUNINGS: std::ops::Range<f64> = 435.5..444.5;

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

    /// What JSON says of the whole piece, after its file.
    fn fields(&self) -> Vec<(&'static str, Cell)> {
        Vec::new()
    }

    /// Its own, beside those of reading the piece.
    fn warnings(&self) -> &[Warning] {
        &[]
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

/// The music that a report is about.
#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Notes(&'a Score),
    Sound(&'a Chromagram),
}

impl<'a> From<&'a Music> for Subject<'a> {
    fn from(music: &'a Music) -> Self {
        match music {
            Music::Notes(score) => Self::Notes(score),
            Music::Sound(chromagram) => Self::Sound(chromagram),
        }
    }
}

/// What comes before the first piece, between two, and after the last.
pub(crate) fn frame<R: Report>(format: Format, maker: Option<&Maker>) -> [String; 3] {
    frame_of(format, R::FORMAT, &R::columns(), R::ROWS.is_some(), maker)
}

/// `name` is that of the JSON format.
pub(super) fn frame_of(
    format: Format,
    name: &str,
    columns: &[&str],
    has_rows: bool,
    maker: Option<&Maker>,
) -> [String; 3] {
    match format {
        Format::Table => ["", if has_rows { "\n" } else { "" }, ""].map(String::from),
        Format::Csv => [format!("file,{}\n", columns.join(",")), String::new(), String::new()],
        Format::Json => {
            let maker = maker.and_then(|maker| serde_json::to_string(maker).ok());
            let fields = maker.map_or(String::new(), |object| format!("{},", &object[1..object.len() - 1]));
            let opening = format!("{{\"format\":\"clausula-{name}\",\"version\":{JSON_VERSION},{fields}\"pieces\":[\n");
            [opening, ",\n".into(), "\n]}\n".into()]
        }
    }
}

pub(crate) fn write<R: Report>(
    out: &mut dyn Write,
    format: Format,
    file: &str,
    report: &R,
    music: Subject<'_>,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Piece<'a> {
        file: &'a str,
        #[serde(flatten, serialize_with = "in_order")]
        fields: Vec<(&'a str, Cell)>,
        warnings: Vec<String>,
        #[serde(flatten)]
        rows: std::collections::BTreeMap<&'a str, Sheet>,
    }
    fn in_order<S: Serializer>(fields: &[(&str, Cell)], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(fields.iter().cloned())
    }
    let sheet = || Sheet::new(&R::columns(), report.rows());
    match format {
        Format::Table => {
            let (heading, table) = report.text();
            // Bars that are not the file's own need a word, and so does an A that is far from 440.
            let news = match music {
                Subject::Notes(score) => (table.is_some() && score.grid() != Grid::Kept && !report.tells_of_grid())
                    .then(|| beats::grid(score)),
                Subject::Sound(sound) => sound
                    .tuning()
                    .filter(|tuning| !USUAL_TUNINGS.contains(tuning))
                    .map(|tuning| format!("A = {tuning:.0} Hz")),
            };
            writeln!(out, "{}: {heading}{}", printable(file), news.map_or(String::new(), |news| format!(" ({news})")))?;
            table.map_or(Ok(()), |table| table.write_text(out))
        }
        Format::Csv => sheet().write_csv_rows(out, Some(file)),
        Format::Json => {
            let mut fields = report.fields();
            match music {
                Subject::Notes(score) if R::ROWS.is_some() => fields.extend([
                    ("grid", Cell::text(score.grid())),
                    ("time_signature", score.time_signature().map(|signature| signature.to_string()).into()),
                ]),
                Subject::Notes(_) => {}
                Subject::Sound(sound) => fields.push(("tuning", sound.tuning().map(hertz).into())),
            }
            let of_reading = match music {
                Subject::Notes(score) => score.warnings(),
                Subject::Sound(sound) => sound.warnings(),
            };
            let warnings = of_reading.iter().chain(report.warnings()).map(ToString::to_string).collect();
            let rows = R::ROWS.map(|name| (name, report.for_json(sheet()))).into_iter().collect();
            Ok(serde_json::to_writer(out, &Piece { file, fields, warnings, rows })?)
        }
    }
}

pub(super) fn hertz(tuning: f64) -> Cell {
    Cell::Number((tuning * 10.0).round() / 10.0)
}

/// Three decimals are more than a model can know.
pub(super) fn probability(chance: f64) -> Cell {
    Cell::Number((chance * 1e3).round() / 1e3)
}

pub(super) fn spanned(start: Moment, end: Moment, rest: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    let span = [start.quarters(), end.quarters(), Some(start.seconds()), Some(end.seconds())];
    span.into_iter().map(Cell::from).chain(rest).collect()
}

/// Bar, beat, quarter and second, for people.
pub(super) fn timed(moment: Moment, rest: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    let figure = |number: Option<f64>| number.map_or(Cell::Empty, |number| Cell::Figure(format!("{number:.2}")));
    let times =
        [moment.measure().into(), figure(moment.beat()), figure(moment.quarters()), figure(Some(moment.seconds()))];
    times.into_iter().chain(rest).collect()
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
}
