//! What `info` says of a file's parts.

use clausula::score::{Exclusion, Part};
use clausula::theory::Key;

use super::piece::Report;
use super::{Cell, Sheet, counted};

/// General MIDI's families of eight programs.
const FAMILIES: [&str; 16] = [
    "piano",
    "mallets",
    "organ",
    "guitar",
    "bass",
    "strings",
    "ensemble",
    "brass",
    "reed",
    "pipe",
    "synth lead",
    "synth pad",
    "synth effect",
    "ethnic",
    "percussive",
    "sound effect",
];

pub(crate) struct Parts(pub(crate) Vec<Part>);

/// The cells that both forms of the list start with, as far as `notes`.
fn identity(part: &Part) -> Vec<Cell> {
    let number = |number: Option<u8>| Cell::from(number.map(usize::from));
    let name = Some(part.name().to_owned()).filter(|name| !name.is_empty());
    // A drum kit's program chooses the kit.
    let is_kit = matches!(part.exclusion(), Some(Exclusion::DrumChannel | Exclusion::DrumKit));
    let family = part.program().filter(|_| !is_kit).map(|program| FAMILIES[usize::from(program - 1) / 8].to_owned());
    vec![
        part.track().into(),
        number(part.channel()),
        name.into(),
        number(part.program()),
        family.into(),
        part.note_count().into(),
    ]
}

fn reason(part: &Part) -> Cell {
    part.exclusion().map(|why| why.to_string()).into()
}

impl Report for Parts {
    const FORMAT: &str = "info";
    const ROWS: Option<&str> = Some("parts");

    fn columns() -> Vec<&'static str> {
        vec!["track", "channel", "name", "program", "family", "notes", "lowest", "highest", "heard", "reason"]
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let row = |part: &Part| {
            let [lowest, highest] = part
                .range()
                .map_or([None; 2], |(low, high)| [Some(low), Some(high)])
                .map(|pitch| pitch.map(|pitch| usize::from(pitch.midi())).into());
            [identity(part), vec![lowest, highest, Cell::Flag(part.exclusion().is_none()), reason(part)]].concat()
        };
        self.0.iter().map(row).collect()
    }

    fn text(&self) -> (String, Option<Sheet>) {
        let row = |part: &Part| {
            let range =
                part.range().map(|(low, high)| if low == high { low.to_string() } else { format!("{low} to {high}") });
            [identity(part), vec![range.into(), reason(part)]].concat()
        };
        let left_out = self.0.iter().filter(|part| part.exclusion().is_some()).count();
        let heading = format!(
            "{}, {} left out",
            counted(self.0.len(), "part"),
            if left_out == 0 { "none".into() } else { left_out.to_string() }
        );
        let columns = ["track", "channel", "name", "program", "family", "notes", "range", "left out as"];
        (heading, Some(Sheet::new(&columns, self.0.iter().map(row))))
    }

    fn key(&self) -> Option<Key> {
        None
    }
}
