//! What `corpus check` found.

use clausula::corpus::{Check, CheckedLabel};
use clausula::theory::{Key, Mode, PitchClass};

use super::{Cell, Sheet};

/// A corpus's name, how many of its pieces have chords, and its check.
type Checked = (String, usize, Check);

pub(crate) fn counts(checks: &[Checked]) -> Sheet {
    let rows = checks.iter().map(|(name, with_chords, check)| {
        let counts =
            [*with_chords, check.pieces_with_keys, check.pieces_with_beats, check.warnings.len(), check.errors.len()];
        [Cell::Path(name.clone())].into_iter().chain(counts.map(Cell::from)).collect()
    });
    Sheet::new(&["corpus", "pieces_with_chords", "pieces_with_keys", "pieces_with_beats", "warnings", "errors"], rows)
}

pub(crate) fn labels(checks: &[Checked]) -> Sheet {
    let row = |label: &CheckedLabel| {
        let spelling = label.key.unwrap_or(Key::new(PitchClass::new(0), Mode::Major));
        let chord = label.chord.map(|chord| chord.harte(spelling)).or(label.is_no_chord.then(|| "N".into()));
        let times =
            [label.start.quarters(), label.end.quarters(), Some(label.start.seconds()), Some(label.end.seconds())];
        let read =
            [Cell::text(&label.text), chord.into(), label.key.map(|key| key.to_string()).into(), label.fit.into()];
        [Cell::text(&label.piece), label.line.into()].into_iter().chain(times.map(Cell::from)).chain(read).collect()
    };
    let columns =
        ["piece", "line", "start_quarter", "end_quarter", "start_sec", "end_sec", "label", "chord", "key", "fit"];
    Sheet::new(&columns, checks.iter().flat_map(|(.., check)| &check.labels).map(row))
}
