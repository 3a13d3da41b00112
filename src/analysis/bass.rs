//! The bass line under one harmony, which gives its inversions.
//!
//! An event's lowest note is not always the bass: it may be a passing note, or the upper part of an arpeggio.

use crate::score::{Event, Moment};
use crate::theory::{Chord, Pitch, PitchClass};

/// A note more than this many semitones above the bar's bass is accompaniment, as in a waltz.
const WIDEST_RISE: u8 = 9;

/// Where each bass begins, the first at the start of `run`. The bass changes only on a beat. It is a note of
/// `chord`, unless none of those is ever lowest.
pub(super) fn line(chord: Chord, run: &[Event]) -> Vec<(Moment, PitchClass)> {
    let in_chord = |pitch: &Pitch| chord.pitch_classes().contains(pitch.class());
    let mut line: Vec<(Moment, PitchClass)> = Vec::new();
    let mut held: Option<(Pitch, Option<i64>)> = None;
    for beat in run.chunk_by(|_, event| !event.is_accented()) {
        let Some(bass) = beat.iter().map(Event::lowest).filter(in_chord).min() else { continue };
        let (start, measure) = (beat[0].start(), beat[0].start().measure());
        if held.is_some_and(|(below, bar)| bar == measure && bass.midi() > below.midi() + WIDEST_RISE) {
            continue;
        }
        held = Some((bass, measure));
        match line.last() {
            None => line.push((run[0].start(), bass.class())),
            Some(&(_, last)) if last != bass.class() => line.push((start, bass.class())),
            Some(_) => {}
        }
    }
    if line.is_empty() {
        line.push((run[0].start(), run[0].bass()));
    }
    line
}
