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
            let (name, mut line) = (sheet::csv_path(file)?, Vec::new());
            for [time, strengths @ ..] in rows {
                line.clone_from(&name);
                write!(line, ",{time}")?;
                strengths.into_iter().try_for_each(|strength| write_strength(&mut line, strength))?;
                line.push(b'\n');
                out.write_all(&line)?;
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

/// A comma, and a number of four decimals as `{}` would write it. Most are under 1, and take a faster way.
fn write_strength(line: &mut Vec<u8>, strength: f64) -> io::Result<()> {
    let parts = (strength * 1e4 + 0.5) as u32;
    if !(1..10_000).contains(&parts) {
        return write!(line, ",{strength}");
    }
    line.extend(b",0.");
    line.extend([1000, 100, 10, 1].map(|unit| b'0' + (parts / unit % 10) as u8));
    while line.pop_if(|digit| *digit == b'0').is_some() {}
    Ok(())
}

#[test]
fn strengths_are_written_as_the_standard_library_writes_them() {
    for strength in (0..=10_001).map(|parts| f64::from(parts) / 1e4) {
        let mut line = Vec::new();
        write_strength(&mut line, strength).unwrap();
        assert_eq!(line, format!(",{strength}").as_bytes());
    }
}
