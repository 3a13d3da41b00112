//! Labelled notes, in the one form that augmentation works on. All times are in seconds.

use std::ops::Range;

use crate::harmony::heads::Class;
use crate::harmony::passage::{Passage, Role, Tone};
use crate::metre::bars::Place;
use crate::metre::performance::{Onset, Performance, Timbre};
use crate::score::{Pulse, TimeSignature};
use crate::theory::{Chord, Key, Pitch, PitchClass};

/// How long a score's quarter note lasts, until it is given a tempo.
pub(crate) const QUARTER: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TimedNote {
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) velocity: f32,
    pub(crate) timbre: Timbre,
    pub(crate) part: u32,
    pub(crate) role: Option<Role>,
}

impl TimedNote {
    pub(crate) fn new(timbre: Timbre, start: f64, end: f64) -> Self {
        Self { start, end, velocity: 80.0, timbre, part: 0, role: None }
    }

    pub(super) fn pitched(pitch: Pitch, start: f64, end: f64) -> Self {
        Self::new(Timbre::Pitched(pitch), start, end)
    }

    pub(crate) fn pitch(&self) -> Option<Pitch> {
        if let Timbre::Pitched(pitch) = self.timbre { Some(pitch) } else { None }
    }

    /// A drum, or a note that would leave MIDI's range, stays as it is.
    pub(super) fn shift(&mut self, semitones: i32) {
        self.timbre = self.pitch().and_then(|pitch| pitch.shifted(semitones)).map_or(self.timbre, Timbre::Pitched);
    }
}

/// A reference beat.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub(crate) time: f64,
    /// `None` in a bar whose start is not known.
    pub(crate) place: Option<Place>,
    pub(crate) signature: Option<TimeSignature>,
}

impl Mark {
    pub(crate) fn is_downbeat(&self) -> bool {
        self.place.is_some_and(|place| place.place == 0)
    }

    pub(crate) fn is_compound(&self) -> bool {
        self.signature.is_some_and(TimeSignature::is_compound)
    }
}

/// A reference chord and key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Target {
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// A power chord may have none.
    pub(crate) class: Option<Class>,
    pub(crate) chord: Option<Chord>,
    pub(crate) key: Option<Key>,
    pub(crate) pedal: Option<PitchClass>,
}

/// Each list is in order of time, and any of the labels may be missing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Piece {
    pub(crate) notes: Vec<TimedNote>,
    /// When the sustain pedal goes down and comes up.
    pub(crate) pedal: Vec<[f64; 2]>,
    /// The grid that the file states, which need not be true.
    pub(crate) pulses: Vec<Pulse>,
    pub(crate) marks: Vec<Mark>,
    /// When each passage out of tempo starts and ends.
    pub(crate) free: Vec<[f64; 2]>,
    pub(crate) targets: Vec<Target>,
    pub(crate) global: Option<Key>,
}

pub(super) fn scaled(Pulse { start, downbeat, bar, beat, measure }: Pulse, by: f64) -> Pulse {
    Pulse { start: by * start, downbeat: by * downbeat, bar: by * bar, beat: by * beat, measure }
}

impl From<Passage> for Piece {
    fn from(Passage { tones, pulses }: Passage) -> Self {
        let note = |Tone { pitch, start, end, part, role }| TimedNote {
            part,
            role,
            ..TimedNote::pitched(pitch, QUARTER * start, QUARTER * end)
        };
        let pulses = pulses.into_iter().map(|pulse| scaled(pulse, QUARTER)).collect();
        Self { notes: tones.into_iter().map(note).collect(), pulses, ..Self::default() }
    }
}

impl From<Performance> for Piece {
    fn from(Performance { onsets, pedal }: Performance) -> Self {
        let note =
            |Onset { start, end, velocity, timbre }| TimedNote { velocity, ..TimedNote::new(timbre, start, end) };
        Self { notes: onsets.into_iter().map(note).collect(), pedal, ..Self::default() }
    }
}

impl Piece {
    /// As the flagship takes it.
    pub(crate) fn passage(&self) -> Passage {
        let tone = |note @ &TimedNote { start, end, part, role, .. }: &TimedNote| {
            Some(Tone { pitch: note.pitch()?, start: start / QUARTER, end: end / QUARTER, part, role })
        };
        let pulses = self.pulses.iter().map(|&pulse| scaled(pulse, 1.0 / QUARTER)).collect();
        let mut passage = Passage { tones: self.notes.iter().filter_map(tone).collect(), pulses };
        passage.sort();
        passage
    }

    /// As the beat tracker takes it.
    pub(crate) fn performance(&self) -> Performance {
        let onset = |&TimedNote { start, end, velocity, timbre, .. }| Onset { start, end, velocity, timbre };
        Performance { onsets: self.notes.iter().map(onset).collect(), pedal: self.pedal.clone() }
    }

    /// These notes, of which there must be some, with what lies around them. It has no global key.
    pub(crate) fn excerpt(&self, notes: Range<usize>) -> Self {
        fn around<T: Copy>(items: &[T], edges: [f64; 2], time: fn(&T) -> f64) -> Vec<T> {
            let [first, after] = edges.map(|edge| items.partition_point(|item| time(item) < edge));
            items[first.saturating_sub(3)..items.len().min(after + 3)].to_vec()
        }
        let edges = [self.notes[notes.start].start, self.notes[notes.end - 1].start];
        Self {
            notes: self.notes[notes].to_vec(),
            pedal: around(&self.pedal, edges, |span| span[0]),
            pulses: self.pulses.clone(),
            marks: around(&self.marks, edges, |mark| mark.time),
            free: self.free.clone(),
            targets: around(&self.targets, edges, |target| target.start),
            global: None,
        }
    }

    /// Moves every time but those of the stated grid. `moved` must keep them in order.
    pub(crate) fn retime(&mut self, moved: &dyn Fn(f64) -> f64) {
        let notes = self.notes.iter_mut().flat_map(|note| [&mut note.start, &mut note.end]);
        let targets = self.targets.iter_mut().flat_map(|target| [&mut target.start, &mut target.end]);
        let marks = self.marks.iter_mut().map(|mark| &mut mark.time);
        let spans = self.pedal.iter_mut().chain(&mut self.free).flatten();
        notes.chain(targets).chain(marks).chain(spans).for_each(|time| *time = moved(*time));
    }

    /// The beat that holds `time`, and how far through it that is.
    pub(crate) fn beat_at(&self, time: f64) -> Option<(usize, f64)> {
        let next = self.marks.partition_point(|mark| mark.time <= time);
        let (from, to) = (self.marks.get(next.checked_sub(1)?)?.time, self.marks.get(next)?.time);
        Some((next - 1, (time - from) / (to - from)))
    }

    pub(crate) fn target_at(&self, time: f64) -> Option<&Target> {
        let begun = &self.targets[..self.targets.partition_point(|target| target.start <= time)];
        begun.last().filter(|target| time < target.end)
    }

    pub(crate) fn sort(&mut self) {
        self.notes.sort_by(|a, b| a.start.total_cmp(&b.start));
    }
}

/// Each of `beats` is a time, whether it is a downbeat, and its signature.
pub(crate) fn marks(beats: impl Iterator<Item = (f64, bool, Option<TimeSignature>)>) -> Vec<Mark> {
    let mut beats: Vec<_> = beats.collect();
    beats.dedup_by(|later, earlier| later.0 < earlier.0 + 1e-3);
    let bars: Vec<_> = beats.chunk_by(|_, next| !next.1).collect();
    let mut marks = Vec::with_capacity(beats.len());
    for (index, bar) in bars.iter().enumerate() {
        // The first and the last bar may be cut off, and are then as long as their neighbours.
        let neighbour = if bar[0].1 { index.checked_sub(1).filter(|_| index + 1 == bars.len()) } else { Some(1) };
        let count = bar.len().max(neighbour.and_then(|other| bars.get(other)).map_or(0, |other| other.len()));
        let missing = if bar[0].1 { 0 } else { count - bar.len() };
        for (place, &(time, is_downbeat, signature)) in (missing..).zip(*bar) {
            let place = u8::try_from(count).ok().map(|count| Place { place: place as u8, count });
            marks.push(Mark { time, place: place.filter(|place| is_downbeat == (place.place == 0)), signature });
        }
    }
    marks
}
