//! The result of `notes`: each note, with its chord and its role.

use serde::Serialize;

use super::piece::{BarAndBeat, Facts, SpanRecord, data, heading, timed};
use crate::analysis::Analysis;
use crate::counterpoint::{self, AnalysedNote};
use crate::error::Result;
use crate::theory::Numeral;
use crate::write::voicing::octave;
use crate::write::{Format, counted, rounded, row};

#[derive(Default, Serialize)]
pub(super) struct NoteRow {
    #[serde(flatten)]
    span: SpanRecord,
    #[serde(flatten)]
    start: BarAndBeat,
    track: usize,
    pitch: u8,
    name: String,
    chord: String,
    role: String,
    figures: Option<String>,
    /// When a suspension becomes one.
    suspended_quarter: Option<f64>,
}

fn name(note: &AnalysedNote<'_>) -> String {
    format!("{}{}", note.name, octave(note.pitch, note.name))
}

/// Every note of one piece, with its role.
pub fn notes(format: Format, file: &str, analysis: &Analysis) -> Result<String> {
    let notes = counterpoint::notes(analysis);
    if format != Format::Table {
        let rows = notes.iter().map(|note| NoteRow {
            span: SpanRecord::new(note.start, note.end),
            start: note.start.into(),
            track: note.track,
            pitch: note.pitch.midi(),
            name: name(note),
            chord: note.stretch.harte(),
            role: note.role.to_string(),
            figures: note.suspension.map(|figures| figures.to_string()),
            suspended_quarter: note.suspension.and_then(|it| it.start.quarters()).map(|time| rounded(time, 6)),
        });
        return data(format, file, (Facts::from(analysis), analysis.warnings()), Some("notes"), rows);
    }
    let rows = notes.iter().map(|note| {
        let role = note.suspension.map_or(note.role.to_string(), |figures| format!("{} {figures}", note.role));
        (
            note.start,
            row![note.track, name(note), note.stretch.symbol(), note.stretch.numeral().map(Numeral::readable), role],
        )
    });
    let outside = notes.iter().filter(|note| !note.role.is_in_chord()).count();
    let summary =
        format!("{}; {}, {}", analysis.key(), counted(notes.len(), "note"), counted(outside, "non-chord tone"));
    Ok(heading(file, &summary, Some(analysis.score())) + &timed(&["track", "note", "chord", "numeral", "role"], rows))
}
