//! What `compare` says of each file of labels.

use std::io::{self, Write};

use clausula::compare::{Comparison, Place, Verdict};
use serde::Serialize;

use super::analysis::Maker;
use super::piece::{SPAN, spanned};
use super::{Cell, Format, Sheet, counted, json_document, printable};

const COLUMNS: [&str; 10] =
    ["measure", "beat", "line", "label", "label_key", "chord", "key", "roman", "verdict", "reason"];

#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    maker: Option<Maker>,
    file: &'a str,
    comparisons: Vec<Compared>,
}

#[derive(Serialize)]
struct Compared {
    labels: String,
    same: usize,
    equivalent: usize,
    plausible: usize,
    against: usize,
    unread: usize,
    warnings: Vec<String>,
    places: Sheet,
}

/// `file` is the music's name.
pub(crate) fn write(
    out: &mut dyn Write,
    format: Format,
    file: &str,
    comparisons: &[Comparison],
    maker: Option<Maker>,
) -> io::Result<()> {
    let name = |comparison: &Comparison| comparison.path().to_string_lossy().into_owned();
    match format {
        Format::Table => comparisons.iter().zip(0..).try_for_each(|(comparison, index)| {
            let [same, equivalent, plausible, against] = Verdict::ALL.map(|verdict| comparison.count(verdict));
            let (gap, places) = (if index > 0 { "\n" } else { "" }, counted(comparison.places().len(), "place"));
            let counts =
                format!("{same} the same, {equivalent} equivalent, {plausible} plausible, {against} against the notes");
            let unread = Some(comparison.unread()).filter(|&count| count > 0);
            let unread = unread.map_or(String::new(), |count| format!("; {} not understood", counted(count, "label")));
            writeln!(out, "{gap}{}: {places}; {counts}{unread}", printable(&name(comparison)))?;
            let rows = comparison.places().iter().filter(|place| place.verdict != Verdict::Same).map(for_people);
            Sheet::new(&["bar", "beat", "seconds", "theirs", "ours", "chord", "verdict", "why"], rows).write_text(out)
        }),
        Format::Csv => {
            let rows = comparisons.iter().flat_map(|comparison| {
                let paths = [Cell::Path(file.into()), Cell::Path(name(comparison))];
                comparison.places().iter().map(move |place| paths.iter().cloned().chain(row(place)).collect())
            });
            Sheet::new(&[&["file", "labels"], &SPAN[..], &COLUMNS].concat(), rows).write_csv(out)
        }
        Format::Json => {
            let compared = |comparison: &Comparison| {
                let [same, equivalent, plausible, against] = Verdict::ALL.map(|verdict| comparison.count(verdict));
                let warnings = comparison.warnings().iter().map(ToString::to_string).collect();
                let places = Sheet::new(&[&SPAN[..], &COLUMNS].concat(), comparison.places().iter().map(row));
                let unread = comparison.unread();
                Compared { labels: name(comparison), same, equivalent, plausible, against, unread, warnings, places }
            };
            json_document(
                out,
                "comparison",
                &Document { maker, file, comparisons: comparisons.iter().map(compared).collect() },
            )
        }
    }
}

fn row(place: &Place) -> Vec<Cell> {
    let cells = [
        place.start.measure().into(),
        place.start.beat().into(),
        place.line.into(),
        Cell::text(&place.label),
        place.key.map(Cell::text).into(),
        place.ours.harte().into(),
        Cell::text(place.ours.key()),
        place.ours.numeral().map(Cell::text).into(),
        Cell::text(place.verdict),
        Some(place.reason.clone()).filter(|reason| !reason.is_empty()).into(),
    ];
    spanned(place.start, place.end, cells)
}

fn for_people(place: &Place) -> Vec<Cell> {
    let figure = |number: Option<f64>| number.map(|number| Cell::Figure(format!("{number:.2}"))).into();
    let (start, ours) = (place.start, &place.ours);
    vec![
        start.measure().into(),
        figure(start.beat()),
        figure(start.measure().is_none().then(|| start.seconds())),
        place.key.map_or_else(|| place.label.clone(), |key| format!("{} in {key}", place.label)).into(),
        ours.numeral().map(|numeral| format!("{numeral} in {}", ours.key())).into(),
        ours.symbol().into(),
        Cell::text(place.verdict),
        Cell::text(&place.reason),
    ]
}
