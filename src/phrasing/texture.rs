//! A piece's frames with their times in ticks, and its melody: the highest note of each.

use std::borrow::Cow;

use crate::harmony::frames::{self, CLUSTER, Frame};
use crate::harmony::passage::{Clock, Passage};
use crate::score::{Note, Score};
use crate::theory::{Chord, Interval, PitchClass, Quality};

/// A melody that has not come to a note of the chord after this many frames does not resolve.
const LONGEST_DELAY: usize = 8;

pub(crate) struct Texture<'a> {
    pub(super) frames: Cow<'a, [Frame]>,
    /// The frames are [lowered](Passage::lower). This is the way back.
    pub(super) rise: Interval,
    pub(crate) clock: Clock<'a>,
    /// The times at which notes with a fermata start.
    pub(super) fermatas: Vec<f64>,
    /// Whether those mark all its phrases.
    pub(super) is_chorale: bool,
}

impl<'a> Texture<'a> {
    /// `notes` are those that sound. `cut` may have their frames already, and the way back from those.
    pub(crate) fn new(score: &'a Score, notes: &[Note], cut: Option<(&'a [Frame], Interval)>) -> Self {
        let with_tune = score.tune_over_symbols();
        let notes = with_tune.as_deref().unwrap_or(notes);
        let clock = Clock::new(score, notes);
        let (frames, rise) = match cut.filter(|_| with_tune.is_none()) {
            Some((frames, rise)) => (frames.into(), rise),
            None => {
                let mut passage = Passage::new(clock, notes);
                let rise = passage.lower();
                (frames::cut(&passage).into(), rise)
            }
        };
        let fermatas = Vec::from_iter(score.fermatas().into_iter().map(|tick| clock.time(tick)));
        Self { frames, rise, clock, is_chorale: !fermatas.is_empty() && score.is_phrased_by_fermatas(), fermatas }
    }

    /// The first note of `chord`'s triad that is on top between two ticks. So a suspension or an appoggiatura counts
    /// as its resolution.
    pub(crate) fn top(&self, chord: Chord, [start, end]: [u64; 2]) -> Option<PitchClass> {
        let [start, end] = [start, end].map(|tick| self.clock.time(tick));
        let first = self.frames.partition_point(|frame| frame.start <= start + CLUSTER).saturating_sub(1);
        let frames = self.frames[first..].iter().take_while(|frame| frame.start < end - CLUSTER);
        let mut tops = frames.take(LONGEST_DELAY).filter_map(Frame::highest).map(|top| top.class() + self.rise);
        let triad = chord.triad().map_or(Quality::Major.shape(), |triad| triad.shape()).on(chord.root());
        let first = tops.clone().next();
        tops.find(|&top| triad.contains(top)).or(first)
    }
}
