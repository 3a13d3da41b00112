//! From labels to pins: how far a label holds, if its file gives it only a start.
//!
//! In a whole analysis it holds until the next. But a user may label only a few places, or stop early, and the label
//! before such a gap holds for one chord. The notes tell the two apart: under a gap are other chords, which do not fit it.

use super::{Analysis, Stretch};
use crate::labels::{ChordLabel, Label, Labels, PitchClassDurations};
use crate::marks::Marks;
use crate::pins::{PinnedChord, Pins};
use crate::theory::{Chord, NoteName};

/// A label runs over other chords if less of the sound under it than this is its own, and the model has more roots in
/// turn there than this.
const LEAST_FIT: f64 = 0.8;
const MOST_ROOTS: usize = 2;
/// Among labels that fit, one stands before a gap only if it holds into a later bar, and over more roots than this.
const MOST_ROOTS_AMONG_OTHERS: usize = 4;
/// Keys that cover this share of a piece settle its key.
const COVERING: f64 = 0.9;

/// `free` is the analysis without pins.
pub(super) fn pins(labels: &Labels, free: &Analysis, durations: &PitchClassDurations) -> Pins {
    let (score, mut pins) = (free.score(), Pins::default());
    let barline = |tick: u64| score.metre().map_or(tick, |metre| metre.barlines_around(tick).1.round() as u64);
    let overruns = |label: &Label, most: usize| {
        let runs = roots(free.between(label.start, label.end)).take(most + 1).count();
        label.is_open && runs > most && durations.fit([label]).is_none_or(|fit| fit < LEAST_FIT)
    };
    let chords = labels.list.iter().filter(|label| label.chord != ChordLabel::Unknown);
    // A chord for each bar is a whole analysis too, however much goes on under it.
    let is_bar = |label: &Label| score.moment(label.start).is_downbeat() && label.end <= barline(label.start);
    let is_sparse = 2 * chords.clone().filter(|it| overruns(it, MOST_ROOTS) && !is_bar(it)).count() > chords.count();
    // The key of a label that names nothing else holds through any gaps.
    let mut standing = None;
    for label in &labels.list {
        let is_long =
            label.end >= barline(barline(label.start)) || label.end >= score.end() && label.end > barline(label.start);
        let is_before_gap = label.chord != ChordLabel::Unknown
            && if is_sparse { label.is_open } else { is_long && overruns(label, MOST_ROOTS_AMONG_OTHERS) };
        let end = if is_before_gap { end_of_chord(label, free) } else { label.end };
        let is_key_alone = label.chord == ChordLabel::Unknown && label.text.is_empty();
        standing = if is_key_alone { label.key } else { standing.filter(|&key| Some(key) == label.key) };
        if let Some(key) =
            label.key.filter(|_| label.chord != ChordLabel::Unknown || standing.is_some() || !label.is_open)
        {
            pins.keys.set(label.start..if standing.is_some() { label.end } else { end }, key);
        }
        if label.chord != ChordLabel::Unknown {
            pins.chords.set(label.start..end, pinned(label));
        } else if let Some((_, last)) = pins.chords.0.last_mut().filter(|(span, _)| span.end == label.start) {
            last.marks = last.marks.or(Marks { starts_phrase: false, ..label.marks });
        }
    }
    let covered: u64 = pins.keys.0.iter().map(|(span, _)| span.end - span.start).sum();
    // Labels that start and end in different keys leave it open, if the model's is one of theirs.
    let ends = [pins.keys.0.first(), pins.keys.0.last()].map(|span| span.map(|it| it.1));
    let own = pins
        .keys
        .0
        .iter()
        .map(|it| it.1)
        .find(|&key| key == free.key() && ends != [labels.home; 2] && !labels.is_home_stated);
    pins.home = own.or(labels.home).filter(|_| covered as f64 >= COVERING * (score.end() - score.first_onset()) as f64);
    pins
}

fn roots(stretches: &[Stretch]) -> impl Iterator<Item = &[Stretch]> {
    stretches.chunk_by(|a, b| a.chord().map(Chord::root) == b.chord().map(Chord::root))
}

/// The end of the model's chord with which the label starts. A label may come a little before that.
fn end_of_chord(label: &Label, free: &Analysis) -> u64 {
    let score = free.score();
    let lasts = |it: &&Stretch| it.end().seconds() - score.seconds(label.start) > 0.1;
    free.between(label.start, label.end).iter().find(lasts).map_or(label.end, |it| it.end().tick().min(label.end))
}

fn pinned(label: &Label) -> PinnedChord {
    let chord = label.chord.named().map(|named| named.chord);
    let is_symbol = label.numeral.as_ref() != Some(&label.text) && label.text.starts_with(|c| ('A'..='G').contains(&c));
    let root = NoteName::parse_start(&label.text)
        .map(|(root, _)| root)
        .filter(|_| is_symbol && label.text.parse::<Chord>().is_ok());
    let numeral = label.numeral.clone().filter(|_| label.key.is_some());
    PinnedChord {
        chord,
        pedal: label.pedal.filter(|_| chord.is_some()),
        root,
        numeral,
        marks: Marks { starts_phrase: false, ..label.marks },
    }
}
