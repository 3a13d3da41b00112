//! The result of `events`: the pitch classes, bass and accent between one onset or offset and the next.

use serde::Serialize;

use super::piece::{BarAndBeat, GridRecord, SpanRecord, data, heading, timed};
use crate::error::Result;
use crate::key::Keys;
use crate::score::{Event, Score};
use crate::theory::{Key, Mode};
use crate::write::{Format, counted, row, texts};

#[derive(Default, Serialize)]
pub(super) struct EventRow {
    #[serde(flatten)]
    span: SpanRecord,
    pitch_classes: String,
    bass: Option<String>,
    accented: bool,
    #[serde(flatten)]
    start: BarAndBeat,
}

/// One piece's events. Their notes are spelt in the local `keys` or, failing those, in the major key of the bass.
pub fn events(format: Format, file: &str, score: &Score, events: &[Event], keys: Option<&Keys>) -> Result<String> {
    let rows = events.iter().map(|event| {
        let key = keys.and_then(|keys| keys.at(event.start())).unwrap_or(Key::new(event.bass(), Mode::Major));
        let (names, span, accented) =
            (event.names(key), SpanRecord::new(event.start(), event.end()), event.is_accented());
        let bass = names.iter().find(|name| name.class() == event.bass()).map(ToString::to_string);
        EventRow { span, pitch_classes: texts(names).join(" "), bass, accented, start: event.start().into() }
    });
    if format != Format::Table {
        return data(format, file, (GridRecord::from(score), score.warnings()), Some("events"), rows);
    }
    let rows = rows.map(|row| row![row.pitch_classes, row.bass, if row.accented { ">" } else { "" }]);
    let table = timed(&["notes", "bass", "accent"], events.iter().map(|event| event.start()).zip(rows));
    Ok(heading(file, &counted(events.len(), "event"), Some(score)) + &table)
}
