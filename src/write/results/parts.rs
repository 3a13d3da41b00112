//! The result of `info`: a file's parts, which of them are analysed, and its grid.

use serde::Serialize;

use super::piece::{GridRecord, data, grid_in_words, heading};
use crate::error::Result;
use crate::score::{Exclusion, Part, Score};
use crate::write::{Format, Sheet, counted, row};

/// General MIDI's families of eight programs.
const FAMILIES: &str = "piano,mallets,organ,guitar,bass,strings,ensemble,brass,reed,pipe,synth lead,synth pad,\
    synth effect,ethnic,percussive,sound effect";

#[derive(Default, Serialize)]
pub(super) struct PartRow<'a> {
    track: usize,
    channel: Option<u8>,
    name: Option<&'a str>,
    program: Option<u8>,
    family: Option<&'a str>,
    notes: usize,
    lowest: Option<u8>,
    highest: Option<u8>,
    heard: bool,
    reason: Option<String>,
    #[serde(flatten)]
    grid: GridRecord,
}

fn record<'a>(part: &'a Part, grid: &GridRecord) -> PartRow<'a> {
    // A drum kit's program chooses the kit.
    let is_kit = matches!(part.exclusion(), Some(Exclusion::DrumChannel | Exclusion::DrumKit));
    let family = |program: u8| FAMILIES.split(',').nth(usize::from(program - 1) / 8);
    PartRow {
        track: part.track(),
        channel: part.channel(),
        name: Some(part.name()).filter(|name| !name.is_empty()),
        program: part.program(),
        family: part.program().filter(|_| !is_kit).and_then(family),
        notes: part.note_count(),
        lowest: part.range().map(|(low, _)| low.midi()),
        highest: part.range().map(|(_, high)| high.midi()),
        heard: part.exclusion().is_none(),
        reason: part.exclusion().map(|why| why.to_string()),
        grid: grid.clone(),
    }
}

/// One piece's parts, with the reason for each that is left out.
pub fn parts(format: Format, file: &str, score: &Score) -> Result<String> {
    let (parts, grid) = (score.parts(), GridRecord::from(score));
    if format != Format::Table {
        let rows = parts.iter().map(|part| record(part, &grid));
        return data(format, file, (&grid, score.warnings()), Some("parts"), rows);
    }
    let rows = parts.iter().map(|part| {
        let range =
            part.range().map(|(low, high)| if low == high { low.to_string() } else { format!("{low} to {high}") });
        let PartRow { track, channel, name, program, family, notes, reason, .. } = record(part, &grid);
        row![track, channel, name, program, family, notes, range, reason]
    });
    let table = Sheet::new(["track", "channel", "name", "program", "family", "notes", "range", "left out as"], rows);
    let left_out = parts.iter().filter(|part| part.exclusion().is_some()).count();
    let left_out = if left_out == 0 { "none".into() } else { left_out.to_string() };
    let summary = format!("{}, {left_out} left out; {}", counted(parts.len(), "part"), grid_in_words(score));
    Ok(heading(file, &summary, None) + &table.to_string())
}
