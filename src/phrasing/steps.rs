//! Steps: the frames of a beat, a chord or an eighth note, whichever is shortest, reduced to their outer voices.

use super::Texture;
use crate::harmony::frames::{CLUSTER, Cue, Frame};
use crate::harmony::passage::MetricalPosition;
use crate::theory::{Chord, Interval, Key, Pitch, PitchClassSet};

/// In quarter notes.
const USUAL_LENGTH: f64 = 0.5;

/// A chord over the bass that sounds, which lasts until the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Harmony {
    pub(crate) start: u64,
    pub(crate) chord: Option<Chord>,
    pub(crate) key: Key,
}

/// The highest or the lowest note.
#[derive(Clone, Copy, Debug)]
pub(super) struct Voice {
    pub(super) pitch: Pitch,
    pub(super) is_struck: bool,
    /// How long it goes on, from 0 towards 1.
    pub(super) remaining: f32,
    /// Where the voice is at the end of the step.
    pub(super) last: Pitch,
}

/// Its pitches are as low as its frames'.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// In quarter notes.
    pub(crate) start: f64,
    pub(super) length: f64,
    pub(super) place: Option<MetricalPosition>,
    pub(super) chord: Option<Chord>,
    pub(super) key: Key,
    pub(super) top: Option<Voice>,
    pub(super) bass: Option<Voice>,
    /// What sounds at its start, how many notes that is, and how many of them are struck there.
    pub(super) classes: PitchClassSet,
    pub(super) notes: u8,
    pub(super) struck: u8,
    /// How many of its frames have an onset, and how many have one on top.
    pub(super) onsets: [u8; 2],
    /// The share of its time in which anything sounds.
    pub(super) sound: f32,
    pub(super) has_fermata: bool,
}

/// `harmonies` are in order, and there must be some. The note values are multiplied by `pace`.
pub(crate) fn cut(texture: &Texture<'_>, harmonies: &[Harmony], pace: f64) -> Vec<Step> {
    let (frames, fall) = (&*texture.frames, Interval::UNISON - texture.rise);
    let starts = Vec::from_iter(harmonies.iter().map(|harmony| texture.clock.time(harmony.start)));
    let (mut steps, mut first, mut under) = (Vec::new(), 0, 0);
    let mut fermatas = texture.fermatas.iter().peekable();
    while let Some(opening) = frames.get(first) {
        under += starts[under + 1..].iter().take_while(|&&start| start <= opening.start + CLUSTER).count();
        let until =
            starts.get(under + 1).map_or(f64::MAX, |&next| next).min(opening.start + USUAL_LENGTH / pace) - CLUSTER;
        let goes_on = |frame: &&Frame| frame.start < until && frame.place.is_none_or(|it| it.into_beat > CLUSTER);
        let own = &frames[first..=first + frames[first + 1..].iter().take_while(goes_on).count()];
        let end = own[own.len() - 1].end();
        let has_fermata = std::iter::from_fn(|| fermatas.next_if(|&&time| time < end - CLUSTER)).count() > 0;
        let Harmony { chord, key, .. } = harmonies[under];
        steps.push(Step {
            has_fermata,
            ..Step::new(own, chord.map(|it| it.transposed(fall)), key.transposed(fall)).paced(pace)
        });
        first += own.len();
    }
    steps
}

impl Step {
    fn paced(mut self, pace: f64) -> Self {
        for MetricalPosition { into_bar, into_beat, bar, beat } in self.place.iter_mut() {
            [into_bar, into_beat, bar, beat].into_iter().for_each(|time| *time *= pace);
        }
        for Voice { remaining, .. } in self.top.iter_mut().chain(&mut self.bass) {
            *remaining *= pace as f32 / (1.0 + *remaining * (pace as f32 - 1.0));
        }
        Self { start: self.start * pace, length: self.length * pace, ..self }
    }

    fn new(frames: &[Frame], chord: Option<Chord>, key: Key) -> Self {
        let (first, length) = (&frames[0], frames[frames.len() - 1].end() - frames[0].start);
        let is_struck = |frame: &Frame, pitch: Pitch| frame.struck >> pitch.midi() & 1 == 1;
        let voice = |outer: fn(&Frame) -> Option<Pitch>| {
            let (pitch, last) = (outer(first)?, frames.iter().rev().find_map(outer)?);
            let remaining = first.cue(pitch.class().index(), Cue::Remaining);
            Some(Voice { pitch, is_struck: is_struck(first, pitch), remaining, last })
        };
        let count = |test: &dyn Fn(&Frame) -> bool| frames.iter().filter(|frame| test(frame)).count().min(255) as u8;
        let share = |frame: &Frame| frame.cues.iter().map(|cues| cues[Cue::Share as usize]).max().unwrap_or(0);
        Self {
            start: first.start,
            length,
            place: first.place,
            chord,
            key,
            top: voice(Frame::highest),
            bass: voice(Frame::lowest),
            classes: first.classes(),
            notes: first.pitches.count_ones() as u8,
            struck: first.struck.count_ones() as u8,
            onsets: [count(&|it| it.struck != 0), count(&|it| it.highest().is_some_and(|top| is_struck(it, top)))],
            sound: (frames.iter().map(|it| it.length * f64::from(share(it))).sum::<f64>() / (255.0 * length)) as f32,
            has_fermata: false,
        }
    }
}
