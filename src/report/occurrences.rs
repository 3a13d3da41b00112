//! What `find` says of each piece.

use clausula::analysis::Stretch;
use clausula::progression::Occurrence;

use super::piece::{Report, SPAN, probability, spanned, timed};
use super::{Cell, Sheet, counted};

pub(crate) struct Occurrences(pub(crate) Vec<Occurrence>);

/// Its key, its chords as `name` writes them, and its numerals.
fn names(found: &Occurrence, name: fn(&Stretch) -> String) -> [Cell; 3] {
    let chords = Vec::from_iter(found.stretches.iter().map(name)).join(" ");
    [
        Cell::text(found.key),
        chords.into(),
        Vec::from_iter(found.numerals.iter().map(ToString::to_string)).join(" ").into(),
    ]
}

impl Report for Occurrences {
    const FORMAT: &str = "occurrences";
    const ROWS: Option<&str> = Some("occurrences");

    fn columns() -> Vec<&'static str> {
        [&SPAN[..], &["measure", "beat", "key", "chords", "romans", "confidence"]].concat()
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let row = |found: &Occurrence| {
            let least = found.stretches.iter().filter_map(Stretch::confidence).reduce(f64::min);
            let place = [found.start.measure().into(), found.start.beat().into()];
            spanned(
                found.start,
                found.end,
                place.into_iter().chain(names(found, Stretch::harte)).chain([least.map(probability).into()]),
            )
        };
        self.0.iter().map(row).collect()
    }

    fn text(&self) -> (String, Option<Sheet>) {
        let rows = self.0.iter().map(|found| timed(found.start, names(found, Stretch::symbol)));
        let columns = ["bar", "beat", "quarter", "seconds", "key", "chords", "numerals"];
        (counted(self.0.len(), "place"), Some(Sheet::new(&columns, rows)))
    }
}
