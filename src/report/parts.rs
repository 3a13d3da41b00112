//! What `info` says of a file's parts and its grid.

use clausula::score::{Exclusion, Grid, Part, Score, TimeSignature};

use super::piece::Report;
use super::{Cell, Sheet, beats, counted};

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

pub(crate) struct Parts {
    parts: Vec<Part>,
    grid: Grid,
    signature: Option<TimeSignature>,
    in_words: String,
}

impl Parts {
    pub(crate) fn new(score: &Score) -> Self {
        Self {
            parts: score.parts().to_vec(),
            grid: score.grid(),
            signature: score.time_signature(),
            in_words: beats::grid(score),
        }
    }
}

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
        vec![
            "track",
            "channel",
            "name",
            "program",
            "family",
            "notes",
            "lowest",
            "highest",
            "heard",
            "reason",
            "grid",
            "time_signature",
        ]
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let row = |part: &Part| {
            let [lowest, highest] = part
                .range()
                .map_or([None; 2], |(low, high)| [Some(low), Some(high)])
                .map(|pitch| pitch.map(|pitch| usize::from(pitch.midi())).into());
            let grid = vec![Cell::text(self.grid), self.signature.map(|signature| signature.to_string()).into()];
            [identity(part), vec![lowest, highest, Cell::Flag(part.exclusion().is_none()), reason(part)], grid].concat()
        };
        self.parts.iter().map(row).collect()
    }

    fn text(&self) -> (String, Option<Sheet>) {
        let row = |part: &Part| {
            let range =
                part.range().map(|(low, high)| if low == high { low.to_string() } else { format!("{low} to {high}") });
            [identity(part), vec![range.into(), reason(part)]].concat()
        };
        let left_out = self.parts.iter().filter(|part| part.exclusion().is_some()).count();
        let heading = format!(
            "{}, {} left out; {}",
            counted(self.parts.len(), "part"),
            if left_out == 0 { "none".into() } else { left_out.to_string() },
            self.in_words
        );
        let columns = ["track", "channel", "name", "program", "family", "notes", "range", "left out as"];
        (heading, Some(Sheet::new(&columns, self.parts.iter().map(row))))
    }

    fn tells_of_grid(&self) -> bool {
        true
    }
}
