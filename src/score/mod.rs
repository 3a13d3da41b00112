//! Notes in time, and the events that they are cut into.
//!
//! A [`Score`] keeps each note's ticks exactly as its source gave them. Tempo and metre turn a tick into a
//! [`Moment`]. [`Score::events`] is a view of the notes, and leaves them as they are.

mod event;
mod metre;
mod tempo;
mod tidy;

pub use event::{Cut, Event};

pub(crate) use event::Sonority;
pub(crate) use metre::{Metre, TimeSignature};
pub(crate) use tempo::TempoMap;

use crate::error::{Error, Result, Warning};
use crate::theory::Pitch;

/// The last tick that a note may reach. It leaves room for exact arithmetic on beats.
pub(crate) const MAX_TICK: u64 = 1 << 52;

/// One note, timed in the ticks of its score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    pitch: Pitch,
    start: u64,
    end: u64,
    pitched: bool,
}

impl Note {
    /// A note that sounds from tick `start` until tick `end`.
    pub const fn new(pitch: Pitch, start: u64, end: u64) -> Self {
        Self { pitch, start, end, pitched: true }
    }

    /// A stroke on the drum that has this pitch's number.
    pub(crate) const fn drum(pitch: Pitch, start: u64, end: u64) -> Self {
        Self { pitch, start, end, pitched: false }
    }

    /// Its pitch.
    pub const fn pitch(self) -> Pitch {
        self.pitch
    }

    /// The tick of its onset.
    pub const fn start(self) -> u64 {
        self.start
    }

    /// The tick of its offset.
    pub const fn end(self) -> u64 {
        self.end
    }
}

/// A piece of music: notes, tempo and metre.
#[derive(Clone, Debug)]
pub struct Score {
    /// By onset; notes that start together keep the order of their source.
    notes: Vec<Note>,
    tempo: TempoMap,
    /// `None` if the source counts time in seconds alone.
    metre: Option<Metre>,
    warnings: Vec<Warning>,
}

impl Score {
    /// A score of plain notes, at 120 quarters a minute, in a time signature such as `(3, 4)`.
    ///
    /// ```
    /// use clausula::score::{Cut, Note, Score};
    /// use clausula::theory::Pitch;
    ///
    /// let triad = [60, 64, 67].map(|midi| Note::new(Pitch::new(midi).unwrap(), 0, 960));
    /// let score = Score::from_notes(triad, 480, (4, 4))?;
    /// assert_eq!(score.events(Cut::Raw)[0].end().quarters(), Some(2.0));
    /// # Ok::<(), clausula::Error>(())
    /// ```
    pub fn from_notes(
        notes: impl IntoIterator<Item = Note>,
        ticks_per_quarter: u32,
        (numerator, denominator): (u8, u8),
    ) -> Result<Self> {
        let notes: Vec<Note> = notes.into_iter().collect();
        if ticks_per_quarter == 0 {
            return Err(Error::invalid_option("a quarter note must last at least one tick"));
        }
        if let Some(index) = notes.iter().position(|note| note.end < note.start || note.end > MAX_TICK) {
            let cause = format!("it must end at or after its start, and by tick {MAX_TICK}");
            return Err(Error::invalid_option(cause).at(format!("note {}", index + 1)));
        }
        let signature = TimeSignature::new(numerator, denominator)
            .ok_or_else(|| Error::invalid_option(format!("{numerator}/{denominator} is not a time signature")))?;
        Ok(Self::in_quarters(notes, ticks_per_quarter, Vec::new(), vec![(0, signature)]))
    }

    /// A score whose ticks divide the quarter note. Tempi are in seconds a quarter.
    pub(crate) fn in_quarters(
        notes: Vec<Note>,
        ticks_per_quarter: u32,
        tempi: Vec<(u64, f64)>,
        signatures: Vec<(u64, TimeSignature)>,
    ) -> Self {
        let mut score = Self::in_seconds(notes, TempoMap::new(ticks_per_quarter, tempi));
        let first_onset = score.notes().next().map_or(0, Note::start);
        score.metre = Some(Metre::new(ticks_per_quarter, signatures, first_onset));
        score
    }

    /// A score with no quarters, bars or beats.
    pub(crate) fn in_seconds(mut notes: Vec<Note>, tempo: TempoMap) -> Self {
        notes.sort_by_key(|note| note.start);
        Self { notes, tempo, metre: None, warnings: Vec::new() }
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Warning>) -> Self {
        Self { warnings, ..self }
    }

    /// The pitched notes by onset, those that start together in the order of their tracks. Drums are left out.
    pub fn notes(&self) -> impl Iterator<Item = Note> + '_ {
        self.notes.iter().copied().filter(|note| note.pitched)
    }

    /// What was repaired or lost in reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The time of `tick` in every unit that the score has.
    pub(crate) fn moment(&self, tick: u64) -> Moment {
        let metrical = self.metre.as_ref().map(|metre| metre.position(tick));
        Moment { tick, seconds: self.tempo.seconds(tick), metrical }
    }

    /// Whether a rest between these ticks fills a bar or, where there are no bars, two seconds.
    pub(crate) fn is_long_rest(&self, start: u64, end: u64) -> bool {
        match &self.metre {
            Some(metre) => (end - start) as f64 >= metre.bar_length(start),
            None => self.tempo.seconds(end) - self.tempo.seconds(start) >= 2.0,
        }
    }
}

/// A point in a score's time. Music that is timed in seconds alone has no quarters, measure or beat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    tick: u64,
    seconds: f64,
    metrical: Option<metre::Position>,
}

impl Moment {
    /// Seconds from the start of the file.
    pub fn seconds(self) -> f64 {
        self.seconds
    }

    /// Quarter notes from the start of the file.
    pub fn quarters(self) -> Option<f64> {
        self.metrical.map(|position| position.quarters)
    }

    /// The bar's number. The first full bar is 1, and a pickup is 0.
    pub fn measure(self) -> Option<i64> {
        self.metrical.map(|position| position.measure)
    }

    /// The beat within the bar, from 1: 2.5 is halfway through the second. 6/8 has two beats.
    pub fn beat(self) -> Option<f64> {
        self.metrical.map(|position| position.beat)
    }

    pub(crate) fn tick(self) -> u64 {
        self.tick
    }
}
