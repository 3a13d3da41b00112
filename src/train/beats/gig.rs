//! A chart as the beat network hears it: played by the accompanist, in its own metre or another, and in some tempo.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use crate::metre::performance::Timbre;
use crate::train::accompanist::{self, Choices, Progression, Style, Unit};
use crate::train::augment::expression::{self, normal};
use crate::train::augment::{Piece, improvisation};

use Style::{Band, Blocks, Broken, Guitarist, Jazz, Lines, Pianist, Primer, Punk, Shuffle, Vamp};

#[rustfmt::skip]
const SONG: [(f64, Style); 11] = [
    (14.0, Band), (2.5, Pianist), (1.5, Guitarist), (1.0, Vamp), (0.5, Primer), (1.0, Blocks), (0.7, Broken),
    (0.6, Lines), (1.5, Jazz), (0.4, Punk), (0.4, Shuffle),
];
const JAZZ: [(f64, Style); 5] = [(14.0, Jazz), (2.0, Band), (2.5, Pianist), (1.0, Vamp), (0.3, Lines)];
/// How often a chart is played in its own metre, and in bars of other beats.
const METRES: [(f64, Option<(u8, Unit)>); 7] = [
    (0.76, None),
    (0.09, Some((3, Unit::Quarter))),
    (0.06, Some((5, Unit::Quarter))),
    (0.045, Some((7, Unit::Eighth))),
    (0.015, Some((7, Unit::Quarter))),
    (0.02, Some((2, Unit::DottedQuarter))),
    (0.01, Some((4, Unit::DottedQuarter))),
];

/// Up to so many `bars` of `chart`, and whether it is exactly on the grid. The piece may have no notes.
pub(super) fn played(chart: &Progression, bars: usize, rng: &mut Rng) -> (Piece, bool) {
    let (is_jazz, spare) = (chart.is_jazz(), chart.bar_count().saturating_sub(bars));
    let first = if rng.random_bool(0.3) { 0 } else { rng.random_range(0..=spare) / 4 * 4 };
    let mut section = chart.bars(first..first + bars);
    if let Some((beats, unit)) = rng.by_weight(&METRES) {
        section = section.in_metre(beats, unit);
    }
    if section.chords.is_empty() {
        return (Piece::default(), false);
    }
    let (unit, style) = (section.unit, rng.by_weight(if is_jazz { &JAZZ } else { &SONG }));
    let mut piece = accompanist::play(section, style, rng);
    let is_alone = !matches!(style, Band | Jazz) || rng.random_bool(if style == Jazz { 0.4 } else { 0.15 });
    piece.notes.retain(|note| !is_alone || note.pitch().is_some());
    if piece.notes.len() < 16 {
        return (Piece::default(), false);
    }
    let is_ballad = is_alone && unit == Unit::Quarter && rng.random_bool(if is_jazz { 0.4 } else { 0.12 });
    let usual = match unit {
        _ if is_ballad => 0.9 * (0.18 * normal(rng)).exp(),
        Unit::Eighth => 0.24 * (0.15 * normal(rng)).exp(),
        Unit::DottedQuarter => 0.8 * (0.25 * normal(rng)).exp(),
        Unit::Quarter if style == Jazz && !is_alone => 0.43 * (0.3 * normal(rng)).exp(),
        Unit::Quarter => 0.49 * (0.25 * normal(rng)).exp(),
    };
    let shortest = 0.09 * expression::onsets_a_beat(&piece);
    expression::set_period(&mut piece, usual.max(shortest).max(0.18));
    if !is_alone && rng.random_bool(0.15) {
        take_a_break(&mut piece, rng);
    }
    let is_plain = rng.random_bool(if is_jazz || is_ballad { 0.12 } else { 0.3 });
    if !is_plain {
        perform(&mut piece, is_jazz || style == Jazz, is_alone, rng);
    }
    (piece, is_plain)
}

/// Some bars from one downbeat to another, which are often the first.
fn some_bars(piece: &Piece, rng: &mut Rng) -> [f64; 2] {
    let barlines = Vec::from_iter(piece.marks.iter().filter(|mark| mark.is_downbeat()).map(|mark| mark.time));
    let first = if rng.random_bool(0.6) { 0 } else { rng.random_range(0..barlines.len()) };
    [first, first + rng.random_range(2..12)].map(|bar| barlines[bar.min(barlines.len() - 1)])
}

/// For some bars the drummer plays alone, or rests.
fn take_a_break(piece: &mut Piece, rng: &mut Rng) {
    let ([start, end], is_solo) = (some_bars(piece, rng), rng.random_bool(0.35));
    let kept = piece
        .notes
        .iter()
        .filter(|note| !(start..end).contains(&note.start) || matches!(note.timbre, Timbre::Drum(_)) == is_solo);
    piece.notes = Some(Vec::from_iter(kept.copied())).filter(|kept| kept.len() >= 16).unwrap_or(piece.notes.clone());
}

fn perform(piece: &mut Piece, improvises: bool, is_alone: bool, rng: &mut Rng) {
    expression::dynamics(piece, rng);
    if improvises && rng.random_bool(0.7) {
        let whole = [piece.notes[0].start, piece.notes[piece.notes.len() - 1].start];
        improvisation::runs(piece, whole, rng.random_range(0.03..0.6), rng);
    }
    if rng.random_bool(if improvises { 0.22 } else { 0.06 }) {
        let bars = some_bars(piece, rng);
        improvisation::out_of_tempo(piece, bars, rng);
    }
    if piece.notes.is_empty() {
        return;
    }
    if is_alone && rng.random_bool(0.7) {
        expression::pedal(piece, rng);
    }
    let most = if is_alone { rng.one_of(&[0.3, 0.3, 1.2, 2.2]) } else { rng.one_of(&[0.02, 0.2, 0.4]) };
    expression::rubato(piece, rng.random_range(0.0..most), rng);
    if is_alone || improvises {
        expression::ornaments(piece, rng);
    }
    if improvises && rng.random_bool(0.8) {
        improvisation::lay_back(piece, rng);
    }
    expression::fingers(piece, rng);
    piece.sort();
}
