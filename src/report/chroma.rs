//! What `chroma` says of each piece. An hour has too many frames to be a [`Sheet`](super::Sheet) first.

use std::io::{self, Write};

use clausula::chroma::Chromagram;
use serde::Serialize;

use super::{Cell, Format, counted, piece, printable, sheet};

const COLUMNS: [&str; 13] = ["time_sec", "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

pub(crate) fn frame(format: Format) -> [String; 3] {
    piece::frame_of(format, "chroma", &COLUMNS, true, None)
}

pub(crate) fn write(out: &mut dyn Write, format: Format, file: &str, chromagram: &Chromagram) -> io::Result<()> {
    #[derive(Serialize)]
    struct Piece<'a> {
        file: &'a str,
        tuning: Option<Cell>,
        warnings: Vec<String>,
        columns: [&'a str; 13],
        frames: Vec<[f64; 13]>,
    }
    let rounded = |number: f64, scale: f64| (number * scale).round() / scale;
    let rows = chromagram.frames().map(|(time, strengths)| -> [f64; 13] {
        std::array::from_fn(|at| {
            at.checked_sub(1).map_or(rounded(time, 1e6), |class| rounded(strengths[class].into(), 1e4))
        })
    });
    match format {
        Format::Csv => {
            let name = sheet::csv_path(file)?;
            for row in rows {
                out.write_all(&name)?;
                row.iter().try_for_each(|number| write!(out, ",{number}"))?;
                writeln!(out)?;
            }
            Ok(())
        }
        Format::Json => {
            let (tuning, warnings) = (
                chromagram.tuning().map(piece::hertz),
                chromagram.warnings().iter().map(ToString::to_string).collect(),
            );
            Ok(serde_json::to_writer(out, &Piece { file, tuning, warnings, columns: COLUMNS, frames: rows.collect() })?)
        }
        Format::Table => {
            let tuning = chromagram.tuning().map_or(String::new(), |tuning| format!(", A = {tuning:.1} Hz"));
            writeln!(out, "{}: {}{tuning}", printable(file), counted(rows.len(), "frame"))?;
            writeln!(out, "  seconds{}", COLUMNS[1..].iter().map(|name| format!("{name:>6}")).collect::<String>())?;
            for [time, strengths @ ..] in rows {
                writeln!(out, "{time:9.3}{}", strengths.map(|strength| format!("{strength:6.2}")).concat())?;
            }
            Ok(())
        }
    }
}
