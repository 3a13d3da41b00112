//! A chordal reduction, for music that has no score of its own: a block chord for each stretch, in written note values.

mod rhythm;

use rhythm::{BarRhythm, SHORTEST, Value};

use crate::analysis::{Analysis, Stretch};
use crate::chart::bars::{self, WrittenBar, nearest};
use crate::error::Result;

/// One written chord or rest.
pub(super) struct WrittenChord<'a> {
    pub(super) value: Value,
    pub(super) stretch: Option<&'a Stretch>,
    /// Whether a triplet's bracket starts with it, and whether one ends.
    pub(super) brackets: [bool; 2],
    /// Whether it is tied to the one before, and to the next.
    pub(super) ties: [bool; 2],
}

pub(super) fn bars(analysis: &Analysis) -> Result<Vec<(WrittenBar<'_>, Vec<WrittenChord<'_>>)>> {
    let bars = bars::joined(bars::lay_out(analysis)?.0);
    let mut music: Vec<Vec<WrittenChord<'_>>> = bars.iter().map(written).collect();
    let mut all: Vec<&mut WrittenChord<'_>> = music.iter_mut().flatten().collect();
    for index in 1..all.len() {
        let is_held = all[index - 1].stretch.zip(all[index].stretch).is_some_and(|(a, b)| std::ptr::eq(a, b));
        (all[index - 1].ties[1], all[index].ties[0]) = (is_held, is_held);
    }
    Ok(bars.into_iter().zip(music).collect())
}

fn written<'a>(bar: &WrittenBar<'a>) -> Vec<WrittenChord<'a>> {
    let start = nearest(bar.start - bar.downbeat, SHORTEST);
    let end = nearest(bar.end - bar.downbeat, SHORTEST).max(start + SHORTEST);
    let times: Vec<i64> = bar.contents().map(|(time, _)| time - bar.downbeat).collect();
    let rhythm = BarRhythm::new(&times, bar.beat(), [start, end]);
    let stretches = [None].into_iter().chain(bar.contents().map(|(_, stretch)| Some(stretch)));
    let times = || rhythm.times.iter().copied();
    let spans = [start].into_iter().chain(times()).zip(times().chain([end]));
    let mut chords = Vec::new();
    for ((from, to), stretch) in spans.zip(stretches) {
        let chord = |value| WrittenChord { value, stretch, brackets: rhythm.brackets(value), ties: [false; 2] };
        chords.extend(rhythm.values(from, to).into_iter().map(chord));
    }
    chords
}
