//! The result of `chroma`: a chromagram, a frame a row. An hour has too many frames to make cells of them first.

use std::fmt::Write;

use serde::Serialize;

use super::piece::heading;
use crate::chroma::Chromagram;
use crate::error::Result;
use crate::write::json::one_line;
use crate::write::{Format, Sheet, counted, rounded, texts};

pub(super) const COLUMNS: [&str; 13] = ["time_sec", "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

#[derive(Serialize)]
struct ChromaRecord<'a> {
    file: &'a str,
    tuning: Option<f64>,
    warnings: Vec<String>,
    columns: [&'a str; 13],
    frames: Vec<[f64; 13]>,
}

/// One piece's chromagram.
pub fn chroma(format: Format, file: &str, chromagram: &Chromagram) -> Result<String> {
    let rows = chromagram.frames().map(|(time, strengths)| -> [f64; 13] {
        std::array::from_fn(|at| if at == 0 { rounded(time, 6) } else { rounded(strengths[at - 1].into(), 4) })
    });
    match format {
        Format::Csv => {
            let (name, mut text) = (Sheet::new([""; 0], [Vec::new()]).csv_rows(&[file]), String::new());
            for [time, strengths @ ..] in rows {
                _ = write!(text, "{},{time}", &name[..name.len() - 1]);
                strengths.into_iter().for_each(|strength| write_strength(&mut text, strength));
                text.push('\n');
            }
            Ok(text)
        }
        Format::Json => {
            let (tuning, warnings) = (chromagram.tuning().map(|hertz| rounded(hertz, 1)), texts(chromagram.warnings()));
            Ok(one_line(&ChromaRecord { file, tuning, warnings, columns: COLUMNS, frames: rows.collect() }))
        }
        Format::Table => {
            let tuning = chromagram.tuning().map_or(String::new(), |tuning| format!(", A = {tuning:.1} Hz"));
            let names = String::from_iter(COLUMNS[1..].iter().map(|name| format!("{name:>6}")));
            let mut text = heading(file, &(counted(rows.len(), "frame") + &tuning), None) + "  seconds" + &names + "\n";
            for [time, strengths @ ..] in rows {
                _ = writeln!(text, "{time:9.3}{}", strengths.map(|strength| format!("{strength:6.2}")).concat());
            }
            Ok(text)
        }
        _ => Err(format.refusal()),
    }
}

/// A comma, and a number of four decimals as `{}` would write it. Most are under 1, and take a faster way.
fn write_strength(line: &mut String, strength: f64) {
    let parts = (strength * 1e4 + 0.5) as u32;
    if !(1..10_000).contains(&parts) {
        _ = write!(line, ",{strength}");
        return;
    }
    line.push_str(",0.");
    line.extend([1000, 100, 10, 1].map(|unit| char::from(b'0' + (parts / unit % 10) as u8)));
    line.truncate(line.trim_end_matches('0').len());
}

#[test]
fn strengths_are_written_as_the_standard_library_writes_them() {
    for strength in (0..=10_001).map(|parts| f64::from(parts) / 1e4) {
        let mut line = String::new();
        write_strength(&mut line, strength);
        assert_eq!(line, format!(",{strength}"));
    }
}
