//! The results of `corpus list` and `corpus check`.

use serde::Serialize;

use crate::corpus::{Check, PublicCorpus, cache_folder};
use crate::error::Result;
use crate::theory::{Key, Mode, PitchClass};
use crate::write::results::SpanRecord;
use crate::write::{Cell, Format, Sheet, rounded, row};

#[derive(Default, Serialize)]
struct LabelRow<'a> {
    piece: &'a str,
    line: Option<usize>,
    #[serde(flatten)]
    span: SpanRecord,
    label: &'a str,
    chord: Option<String>,
    key: Option<String>,
    fit: Option<f64>,
}

/// The list of the public corpora. The table leaves out their credit and source, which are long.
pub fn public_corpora(format: Format) -> Result<String> {
    let cache = cache_folder().ok();
    let rows = PublicCorpus::all().iter().map(|corpus| {
        let fetched = cache.as_ref().is_some_and(|cache| cache.join(corpus.name()).is_dir());
        let [credit, source] = [corpus.credit(), corpus.source()].map(|long| (format != Format::Table).then_some(long));
        row![corpus.name(), Cell::Flag(fetched), corpus.holds(), corpus.licence(), credit, source]
    });
    Sheet::new(["name", "fetched", "holds", "licence", "credit", "source"], rows).render(format, "corpora")
}

/// A row for each corpus, from its name, the number of its pieces that have chords, and its check.
pub fn checks(format: Format, checks: &[(String, usize, Check)]) -> Result<String> {
    let rows = checks.iter().map(|(name, with_chords, check)| {
        let (name, warnings, errors) = (Cell::Path(name.clone()), check.warnings.len(), check.errors.len());
        row![name, *with_chords, check.pieces_with_keys, check.pieces_with_beats, warnings, errors]
    });
    let columns = ["corpus", "pieces_with_chords", "pieces_with_keys", "pieces_with_beats", "warnings", "errors"];
    Sheet::new(columns, rows).render(format, "checks")
}

/// A row for each label of the same corpora, as it was read, with its fit to the notes.
pub fn checked_labels(format: Format, checks: &[(String, usize, Check)]) -> Result<String> {
    let rows = checks.iter().flat_map(|(.., check)| &check.labels).map(|label| {
        let spelling = label.key.unwrap_or(Key::new(PitchClass::new(0), Mode::Major));
        let chord = label.chord.map(|chord| chord.harte(spelling)).or(label.is_no_chord.then(|| "N".into()));
        let (span, key) = (SpanRecord::new(label.start, label.end), label.key.map(|key| key.to_string()));
        let fit = label.fit.map(|fit| rounded(fit, 6));
        LabelRow { piece: &label.piece, line: label.line, span, label: &label.text, chord, key, fit }
    });
    Sheet::of(rows).render(format, "labels")
}
