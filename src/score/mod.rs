//! Notes in time, and the events that they are cut into.
//!
//! A [`Score`] keeps each note's ticks exactly as its source gave them. Tempo and metre turn a tick into a
//! [`Moment`]. [`Score::events`] is a view of the notes, and leaves them as they are.

mod bars;
mod event;
mod fermatas;
mod grid;
mod lead_sheet;
mod measure;
mod metre;
mod note;
mod part;
mod pedal;
mod signature;
mod spelling;
mod tempo;
mod tidy;
mod warp;

pub use event::{Cut, Event};
pub use grid::Grid;
pub use note::Note;
pub use part::{Exclusion, Part, Selection};
pub use signature::TimeSignature;

pub(crate) use event::Sonority;
pub(crate) use measure::{Ending, Measure};
pub(crate) use metre::{Bar, Beat, Metre, Pulse};
pub(crate) use pedal::{Pedals, Span};
pub(crate) use tempo::TempoMap;
pub(crate) use warp::Warp;

use std::ops::Range;

use crate::error::{Error, ErrorKind, Result, Warning};
use crate::limit;
use crate::theory::KeySignature;

/// Later than any note within the limits, and early enough for exact arithmetic on beats.
const MAX_TICK: u64 = 1 << 58;

/// A piece of music: notes in their parts, tempo and metre.
#[derive(Clone, Debug)]
pub struct Score {
    /// By onset; notes that start together keep the order of their source.
    notes: Vec<Note>,
    /// The end of the last note.
    end: u64,
    parts: Vec<Part>,
    timing: Timing,
    tempo: TempoMap,
    /// `None` if the source counts time in seconds alone.
    ticks_per_quarter: Option<u64>,
    /// `None` then too, or if its bars mean nothing.
    metre: Option<Metre>,
    /// The file's own, if `metre` has taken its place.
    own_metre: Option<Metre>,
    /// The ticks of its passages out of tempo, in order.
    free: Vec<Range<u64>>,
    pub(crate) endings: Vec<Ending>,
    /// By tick. They only choose between the two names of a key.
    key_signatures: Vec<(u64, KeySignature)>,
    /// Where a lead sheet's symbols are its harmony, in order and without overlap.
    pub(crate) under_symbols: Vec<Range<u64>>,
    /// Whether its file has Roman numerals that are marked as such. They are labels, and no part of it.
    pub(crate) has_numerals: bool,
    /// Whether its beats were looked for in vain.
    is_beatless: bool,
    /// `None` until its grid has been judged, or chosen.
    verdict: Option<Grid>,
    warnings: Vec<Warning>,
}

/// What the times of a score's notes stand for.
#[derive(Clone, Debug)]
pub(crate) enum Timing {
    /// Notation, in which each time is meant as it stands.
    Written,
    /// Keys going down and up, under these pedals.
    Played(Vec<Pedals>),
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
        let notes: Vec<Note> = notes.into_iter().map(|note| Note { part: 0, ..note }).take(limit::NOTES + 1).collect();
        if ticks_per_quarter == 0 {
            return Err(Error::invalid_option("a quarter note must last at least one tick"));
        }
        if let Some(index) = notes.iter().position(|note| note.end < note.start) {
            return Err(Error::invalid_option("it ends before it starts").at(format!("note {}", index + 1)));
        }
        let signature = TimeSignature::new(numerator, denominator)
            .ok_or_else(|| Error::invalid_option(format!("{numerator}/{denominator} is not a time signature")))?;
        let tempo = TempoMap::new(ticks_per_quarter, Vec::new());
        Self::new(notes, vec![Part::new(1)], Timing::Played(Vec::new()), tempo)?
            .with_signatures(ticks_per_quarter, vec![(0, signature)])
    }

    /// A score with no quarters, bars or beats. Parts without notes are dropped.
    pub(crate) fn new(mut notes: Vec<Note>, mut parts: Vec<Part>, timing: Timing, tempo: TempoMap) -> Result<Self> {
        limit::check_count(notes.len(), limit::NOTES, "notes")?;
        limit::check_seconds(tempo.seconds(last_tick(&notes)))?;
        for run in notes.chunk_by(|a, b| a.part == b.part) {
            parts[run[0].part as usize].tally(run);
        }
        let mut listed: Vec<(usize, Part)> = parts.into_iter().enumerate().collect();
        let mut places = vec![0; listed.len()];
        listed.retain(|(_, part)| part.note_count() > 0);
        listed.sort_by_key(|(_, part)| (part.track, part.channel, part.exclusion));
        for ((old, _), new) in listed.iter().zip(0..) {
            places[*old] = new;
        }
        for note in &mut notes {
            note.part = places[note.part as usize];
        }
        note::sort_by_onset(&mut notes);
        let parts = listed.into_iter().map(|(_, part)| part).collect();
        Ok(Self {
            end: last_tick(&notes),
            notes,
            parts,
            timing,
            tempo,
            ticks_per_quarter: None,
            metre: None,
            own_metre: None,
            free: Vec::new(),
            is_beatless: false,
            endings: Vec::new(),
            key_signatures: Vec::new(),
            under_symbols: Vec::new(),
            has_numerals: false,
            verdict: None,
            warnings: Vec::new(),
        })
    }

    /// Gives it the bars of these time signatures, each from a tick on.
    pub(crate) fn with_signatures(self, ticks_per_quarter: u32, signatures: Vec<(u64, TimeSignature)>) -> Result<Self> {
        limit::check_quarters(self.end as f64 / f64::from(ticks_per_quarter))?;
        let metre = Metre::from_signatures(ticks_per_quarter, signatures, self.first_onset());
        Ok(self.with_metre(metre))
    }

    /// The first onset of the analysed notes, or else of any note.
    pub(crate) fn first_onset(&self) -> u64 {
        self.notes().next().or(self.notes.first().copied()).map_or(0, Note::start)
    }

    pub(crate) fn with_metre(self, metre: Metre) -> Self {
        Self { ticks_per_quarter: Some(metre.ticks_per_quarter()), metre: Some(metre), ..self }
    }

    /// Whether it is notation, whose bars are always kept.
    pub(crate) fn is_written(&self) -> bool {
        matches!(self.timing, Timing::Written)
    }

    /// The same notes and bars as a plain MIDI file would have them.
    pub(crate) fn into_played(self) -> Self {
        if self.is_written() { Self { timing: Timing::Played(Vec::new()), ..self } } else { self }
    }

    /// Every note with its part, excluded or not, by onset.
    pub(crate) fn all_notes(&self) -> impl Iterator<Item = (Note, &Part)> {
        self.notes.iter().map(|&note| (note, &self.parts[note.part as usize]))
    }

    /// The sustain pedal of the part that is analysed and uses it most.
    pub(crate) fn sustain(&self) -> &[Span] {
        let Timing::Played(pedals) = &self.timing else { return &[] };
        let analysed = self.parts.iter().filter(|part| part.exclusion.is_none());
        analysed
            .filter_map(|part| Some(&pedals[part.pedals?].sustain[..]))
            .max_by_key(|spans| spans.len())
            .unwrap_or(&[])
    }

    /// The tick at which a note falls silent, under its part's pedals.
    pub(crate) fn release(&self, note: Note) -> u64 {
        let Timing::Played(pedals) = &self.timing else { return note.end };
        let own = self.parts[note.part as usize].pedals.and_then(|own| pedals[own].release(note.start, note.end));
        own.unwrap_or(note.end)
    }

    /// Takes out every note of a track, excluded or not.
    pub(crate) fn remove_track(&mut self, track: usize) -> Vec<Note> {
        let removed = self.notes.extract_if(.., |note| self.parts[note.part as usize].track == track).collect();
        self.end = last_tick(&self.notes);
        for part in self.parts.iter_mut().filter(|part| part.track == track) {
            part.exclusion = Some(Exclusion::NotSelected);
        }
        removed
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Warning>) -> Self {
        Self { warnings, ..self }
    }

    /// The same music with other parts selected. Its bars keep their numbers. It fails if `selection` allows no part.
    pub fn select(mut self, selection: &Selection) -> Result<Self> {
        self.warnings.extend(selection.apply(&mut self.parts)?);
        Ok(self)
    }

    /// The notes of the parts that are analysed, by onset; those that start together are in the order of their tracks.
    pub fn notes(&self) -> impl Iterator<Item = Note> + '_ {
        self.notes.iter().copied().filter(|note| self.parts[note.part as usize].exclusion.is_none())
    }

    /// Every part that has notes, excluded or not, by track and channel.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// What was repaired or lost in reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The error for a job that finds no notes to analyse.
    pub(crate) fn no_notes(&self) -> Error {
        let mut reasons = Vec::from_iter(self.parts.iter().filter_map(Part::exclusion));
        reasons.sort_unstable();
        reasons.dedup();
        let list = Vec::from_iter(reasons.iter().map(ToString::to_string)).join("; ");
        let advice = format!(" (left out: {list}; selecting a track or channel overrules that)");
        let left_out = if reasons.is_empty() { "" } else { &advice };
        Error::new(ErrorKind::NoNotes, format!("no pitched notes to analyse{left_out}"))
    }

    /// The time of `tick` in every unit that the score has.
    pub fn moment(&self, tick: u64) -> Moment {
        let tick = tick.min(MAX_TICK);
        let metrical = self.metre.as_ref().map(|metre| metre.position(tick));
        let quarters = self.ticks_per_quarter.map(|quarter| tick as f64 / quarter as f64);
        Moment { tick, seconds: self.tempo.seconds(tick), quarters, metrical }
    }

    pub(crate) fn seconds(&self, tick: u64) -> f64 {
        self.tempo.seconds(tick)
    }

    pub(crate) fn tempo(&self) -> &TempoMap {
        &self.tempo
    }

    /// The tick that is nearest to a time.
    pub(crate) fn tick_at_seconds(&self, seconds: f64) -> u64 {
        (self.tempo.ticks(seconds).round() as u64).min(MAX_TICK)
    }

    pub(crate) fn ticks_per_quarter(&self) -> Option<f64> {
        self.ticks_per_quarter.map(|ticks| ticks as f64)
    }

    /// The end of the last note.
    pub(crate) fn end(&self) -> u64 {
        self.end
    }

    pub(crate) fn metre(&self) -> Option<&Metre> {
        self.metre.as_ref()
    }

    /// Its bars, in runs. There are none if it has no metre.
    pub(crate) fn pulses(&self) -> impl Iterator<Item = Pulse> + '_ {
        self.metre.iter().flat_map(Metre::pulses)
    }

    /// Whether a rest between these ticks fills a bar or, where there are no bars, two seconds. The tracker takes a
    /// long pause for one beat, so under its bars eight seconds do too.
    pub(crate) fn is_long_rest(&self, start: u64, end: u64) -> bool {
        let seconds = self.tempo.seconds(end) - self.tempo.seconds(start);
        match &self.metre {
            Some(_) if self.grid() == Grid::Replaced && seconds >= 8.0 => true,
            Some(metre) => (end - start) as f64 >= metre.bar_length(start),
            None => seconds >= 2.0,
        }
    }
}

fn last_tick(notes: &[Note]) -> u64 {
    notes.iter().map(|note| note.end).max().unwrap_or(0)
}

/// A point in a piece's time. Music that is timed in seconds alone has no quarters, measure or beat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    tick: u64,
    seconds: f64,
    quarters: Option<f64>,
    metrical: Option<metre::BarPosition>,
}

impl Moment {
    /// A point in a recording, whose ticks are microseconds.
    pub(crate) fn at(seconds: f64) -> Self {
        Self { tick: (seconds * 1e6).round() as u64, seconds, quarters: None, metrical: None }
    }

    /// Seconds from the start of the file.
    pub fn seconds(self) -> f64 {
        self.seconds
    }

    /// Quarter notes from the start of the file.
    pub fn quarters(self) -> Option<f64> {
        self.quarters
    }

    /// The bar's number: the printed one or, in MIDI, 1 for the first full bar and 0 for a pickup.
    pub fn measure(self) -> Option<i64> {
        self.metrical.map(|position| position.measure)
    }

    /// How many barlines have been passed since the start of the file. Unlike a score's printed numbers, this
    /// neither skips nor starts again.
    pub fn barlines(self) -> Option<i64> {
        self.metrical.map(|position| position.barlines)
    }

    /// The beat within the bar, from 1: 2.5 is halfway through the second. 6/8 has two beats.
    pub fn beat(self) -> Option<f64> {
        self.metrical.map(|position| position.beat)
    }

    /// Whether it is the first beat of a bar.
    pub fn is_downbeat(self) -> bool {
        self.beat() == Some(1.0)
    }

    pub(crate) fn tick(self) -> u64 {
        self.tick
    }
}
