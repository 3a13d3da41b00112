//! Chords over beats and bars, without notes.

use std::ops::Range;

use crate::harmony::heads::Class;
use crate::score::{Pulse, TimeSignature, Warp};
use crate::theory::{Chord, Interval, Key, PitchClass, Quality};
use crate::train::augment::{Piece, QUARTER, Target, TimedNote, marks};

/// The most bars that are taken from one piece, and the most beats in one.
const MOST_BARS: usize = 512;
const MOST_BEATS: f64 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Harmony {
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) chord: Chord,
    /// What the chord stands for, if that is known. A power chord may stand for a triad.
    pub(crate) class: Option<Class>,
    pub(crate) key: Option<Key>,
    pub(crate) pedal: Option<PitchClass>,
}

impl Harmony {
    /// Another chord at the same time, in the same key.
    pub(super) fn with(self, chord: Chord) -> Self {
        Self { chord, class: Class::of(chord), pedal: None, ..self }
    }

    /// What a bass player takes.
    pub(super) fn bass(&self) -> PitchClass {
        self.pedal.unwrap_or(self.chord.bass())
    }

    /// Its root above the tonic, in semitones.
    pub(super) fn degree(&self) -> Option<usize> {
        Some(self.chord.root().above(self.key?.tonic()).semitones())
    }

    /// Whether it is on the tonic, and has no third but its key's.
    pub(super) fn is_tonic(&self) -> bool {
        let fits = |key: Key| self.chord.triad().is_none_or(|triad| triad == key.tonic_triad());
        self.degree() == Some(0) && self.key.is_some_and(fits)
    }

    pub(super) fn transposed(self, by: Interval) -> Self {
        let class = self.class.and_then(Class::parts).map(|(root, quality)| Class::new(root + by, quality));
        let (key, pedal) = (self.key.map(|key| key.transposed(by)), self.pedal.map(|pedal| pedal + by));
        Self { chord: self.chord.transposed(by), class, key, pedal, ..self }
    }
}

/// The note that is the beat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Unit {
    Eighth,
    #[default]
    Quarter,
    DottedQuarter,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Progression {
    /// In order. There may be gaps.
    pub(crate) chords: Vec<Harmony>,
    /// The start of each bar, and the end of the last. They are whole beats.
    pub(super) barlines: Vec<f64>,
    /// The bars in which phrases start, if they are known.
    pub(super) phrases: Vec<usize>,
    pub(crate) unit: Unit,
    pub(crate) home: Option<Key>,
}

impl Progression {
    /// The labels of `piece`, each from the nearest half beat. `phrases` are the times at which those start.
    pub(crate) fn of(piece: &Piece, phrases: &[f64]) -> Self {
        let Some(warp) = Warp::of_beats(piece.marks.iter().map(|mark| mark.time)) else { return Self::default() };
        let (first, count) = (piece.marks[0], piece.marks.len() as f64);
        let pickup = f64::from(first.place.map_or(0, |place| place.place)) % MOST_BEATS;
        let parts = if first.is_compound() { 3.0 } else { 2.0 };
        let mut barlines = vec![0.0];
        for (beat, mark) in (0..).map(f64::from).zip(&piece.marks).skip(1) {
            let is_due = mark.is_downbeat() || beat + pickup - barlines[barlines.len() - 1] >= MOST_BEATS;
            barlines.extend(is_due.then_some(beat + pickup));
        }
        barlines.push(count + pickup);
        barlines.truncate(MOST_BARS + 1);
        let last = barlines[barlines.len() - 1];
        let beat = |time: f64| (((warp.steady(time) + pickup) * parts).round() / parts).clamp(0.0, last);
        let harmony = |&Target { start, end, class, chord, key, pedal }: &Target| {
            Some(Harmony { start: beat(start), end: beat(end), chord: chord?, class, key, pedal })
        };
        let chords = piece.targets.iter().filter_map(harmony).filter(|harmony| harmony.end > harmony.start).collect();
        let phrases = phrases.iter().filter_map(|&time| barlines.iter().position(|&line| line == beat(time))).collect();
        let unit = if first.is_compound() { Unit::DottedQuarter } else { Unit::Quarter };
        Self { chords, barlines, phrases, unit, home: piece.global }.joined()
    }

    /// The piece's beats, with a chord from each of `starts` to the next: its lowest note, and the three pitch classes
    /// that sound longest.
    pub(crate) fn reduction(piece: &Piece, starts: &[f64]) -> Self {
        let target = |&[start, end]: &[f64; 2]| {
            let [first, after] = [start, end].map(|time| piece.notes.partition_point(|note| note.start < time - 0.02));
            let (notes, mut lengths) = (&piece.notes[first..after], [0.0; 12]);
            let bass = notes.iter().filter_map(TimedNote::pitch).min()?;
            notes
                .iter()
                .for_each(|note| lengths[note.pitch().unwrap_or(bass).class().index()] += note.end - note.start);
            let mut classes = Vec::from_iter(PitchClass::all());
            classes.sort_by(|a, b| lengths[b.index()].total_cmp(&lengths[a.index()]));
            let chord = Chord::new(classes[0], classes[..3].iter().map(|class| class.above(classes[0])).collect());
            Some(Target { start, end, class: None, chord: Some(chord.over(bass.class())), key: None, pedal: None })
        };
        let targets = starts.array_windows().filter_map(target).collect();
        Self::of(&Piece { targets, marks: piece.marks.clone(), ..Piece::default() }, &[])
    }

    /// These chords, each of the given length, in bars of `beats`.
    pub(super) fn in_turn(chords: impl IntoIterator<Item = (Harmony, f64)>, beats: f64, home: Option<Key>) -> Self {
        let mut end = 0.0;
        let chords = Vec::from_iter(chords.into_iter().map(|(harmony, length)| {
            end += length;
            Harmony { start: end - length, end, ..harmony }
        }));
        let barlines = (0..=(end / beats).ceil() as u32).map(|bar| beats * f64::from(bar)).collect();
        Self { chords, barlines, home, ..Self::default() }
    }

    /// A chord that only goes on is one chord.
    pub(crate) fn joined(mut self) -> Self {
        self.chords.dedup_by(|later, earlier| {
            let goes_on = *later == Harmony { start: earlier.end, end: later.end, ..*earlier };
            earlier.end = if goes_on { later.end } else { earlier.end };
            goes_on
        });
        self
    }

    /// The last chord that has started by `time`.
    pub(super) fn at(&self, time: f64) -> Option<&Harmony> {
        self.chords[..self.chords.partition_point(|harmony| harmony.start <= time + 1e-6)].last()
    }

    pub(crate) fn bar_count(&self) -> usize {
        self.barlines.len().saturating_sub(1)
    }

    /// These bars, at their own times. It keeps the home key only if it has no other.
    pub(crate) fn bars(&self, bars: Range<usize>) -> Self {
        let barlines = self.barlines[bars.start..=bars.end.min(self.bar_count())].to_vec();
        let (from, to) = (barlines[0], barlines[barlines.len() - 1]);
        let later = self.chords[self.chords.partition_point(|harmony| harmony.end <= from)..].iter();
        let cut = |harmony: &Harmony| Harmony { start: harmony.start.max(from), end: harmony.end.min(to), ..*harmony };
        let chords = Vec::from_iter(later.take_while(|harmony| harmony.start < to).map(cut));
        let home =
            chords.first().and_then(|first| first.key).filter(|&key| chords.iter().all(|it| it.key == Some(key)));
        Self { chords, barlines, phrases: Vec::new(), unit: self.unit, home }
    }

    /// The same bars, each of so many `beats`. A chord from the middle of a bar starts on its second strong beat.
    pub(crate) fn in_metre(&self, beats: u8, unit: Unit) -> Self {
        let beats = f64::from(beats);
        let moved = |time: f64| {
            let (bar, place) = self.place(time);
            beats * bar as f64 + (beats * place / self.beats_in(bar)).round()
        };
        let chords = self.chords.iter().map(|it| Harmony { start: moved(it.start), end: moved(it.end), ..*it });
        let barlines = (0..self.barlines.len()).map(|bar| beats * bar as f64).collect();
        Self { chords: chords.filter(|it| it.end > it.start).collect(), barlines, unit, ..self.clone() }
    }

    /// Whether its beats are divided in three.
    pub(super) fn is_compound(&self) -> bool {
        self.unit == Unit::DottedQuarter
    }

    /// Goes on with `other`, this much higher.
    pub(super) fn append(&mut self, other: &Self, by: Interval) {
        let delay = self.barlines[self.barlines.len() - 1] - other.barlines[0];
        let moved = |it: &Harmony| Harmony { start: it.start + delay, end: it.end + delay, ..it.transposed(by) };
        self.chords.extend(other.chords.iter().map(moved));
        self.barlines.extend(other.barlines[1..].iter().map(|line| line + delay));
    }

    /// The bar that holds `time`, and the beats from its start.
    pub(super) fn place(&self, time: f64) -> (usize, f64) {
        let bar = self.barlines.partition_point(|&line| line <= time + 1e-6).clamp(1, self.bar_count().max(1)) - 1;
        (bar, time - self.barlines[bar])
    }

    pub(super) fn beats_in(&self, bar: usize) -> f64 {
        self.barlines[bar + 1] - self.barlines[bar]
    }

    /// The steps of a beat that are `simple` in a quarter note.
    pub(super) fn division(&self, simple: u32) -> u32 {
        match self.unit {
            Unit::DottedQuarter if simple > 1 => 3,
            Unit::Eighth => simple.div_ceil(4),
            _ => simple,
        }
    }

    /// Whether most of its chords are sevenths and sixths, as in jazz.
    pub(crate) fn is_jazz(&self) -> bool {
        let is_rich = |harmony: &&Harmony| harmony.chord.shape().len() > 3;
        let has_cadence = |[first, next]: &[Harmony; 2]| {
            matches!(first.chord.quality(), Some(Quality::MinorSeventh | Quality::HalfDiminishedSeventh))
                && next.chord.root() == first.chord.root() + Interval::FOURTH
        };
        3 * self.chords.iter().filter(is_rich).count() > 2 * self.chords.len()
            && (self.chords.len() < 24 || self.chords.array_windows().any(has_cadence))
    }

    /// How long a beat lasts in a [`Piece`].
    pub(super) fn period(&self) -> f64 {
        match self.unit {
            Unit::Eighth => QUARTER / 2.0,
            Unit::Quarter => QUARTER,
            Unit::DottedQuarter => 1.5 * QUARTER,
        }
    }

    /// Its labels and its grid.
    pub(super) fn piece(&self) -> Piece {
        let (period, mut pulses, mut beats) = (self.period(), Vec::<Pulse>::new(), Vec::new());
        for (&[start, end], measure) in self.barlines.array_windows().zip(1..) {
            let count = (end - start) as u8;
            let signature = match self.unit {
                Unit::Eighth => TimeSignature::new(count, 8),
                Unit::Quarter => TimeSignature::new(count, 4),
                Unit::DottedQuarter => TimeSignature::new(3 * count, 8),
            };
            beats.extend((0..count).map(|beat| (period * (start + f64::from(beat)), beat == 0, signature)));
            let (start, bar) = (period * start, period * (end - start));
            let is_new = pulses.last().is_none_or(|last| last.bar != bar);
            pulses.extend(is_new.then_some(Pulse { start, downbeat: start, bar, beat: period, measure }));
        }
        beats.extend(beats.last().map(|&(time, _, signature)| (time + period, true, signature)));
        let target = |&Harmony { start, end, chord, class, key, pedal }: &Harmony| Target {
            start: period * start,
            end: period * end,
            class,
            chord: Some(chord),
            key,
            pedal,
        };
        let targets = self.chords.iter().map(target).collect();
        Piece { targets, pulses, marks: marks(beats.into_iter()), global: self.home, ..Piece::default() }
    }
}
