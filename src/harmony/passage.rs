//! The flagship's input: bare notes and bars, timed in quarter notes from the first onset.

use crate::score::{Metre, Note, Part, Pulse, Score};
use crate::theory::{Interval, Pitch};

/// Without a metre, a second counts as this many quarter notes.
const QUARTERS_A_SECOND: f64 = 2.0;
/// General MIDI's basses.
const BASSES: std::ops::RangeInclusive<u8> = 33..=40;

/// What a part does in a band, which is a bass and any other instrument. Other music has no roles, so that its tracks and programs change nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Bass,
    Chords,
    Line,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tone {
    pub(crate) pitch: Pitch,
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) part: u32,
    pub(crate) role: Option<Role>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Passage {
    /// By onset.
    pub(crate) tones: Vec<Tone>,
    /// In quarter notes. There are none if there is no grid.
    pub(crate) pulses: Vec<Pulse>,
}

/// Turns a score's ticks into a passage's time, and back.
#[derive(Clone, Copy)]
pub(crate) struct Clock<'a> {
    score: &'a Score,
    origin: u64,
}

impl<'a> Clock<'a> {
    pub(crate) fn new(score: &'a Score, notes: &[Note]) -> Self {
        Self { score, origin: notes.iter().map(|note| note.start).min().unwrap_or(0) }
    }

    /// The metre, with the origin and the length of a quarter note in its steady ticks.
    fn steady(self) -> Option<(&'a Metre, f64, f64)> {
        self.score.metre().map(|metre| (metre, metre.steady(self.origin), metre.ticks_per_quarter() as f64))
    }

    pub(crate) fn time(self, tick: u64) -> f64 {
        match self.steady() {
            Some((metre, origin, quarter)) => (metre.steady(tick) - origin) / quarter,
            None => (self.score.seconds(tick) - self.score.seconds(self.origin)) * QUARTERS_A_SECOND,
        }
    }

    pub(crate) fn tick(self, time: f64) -> u64 {
        match self.steady() {
            Some((metre, origin, quarter)) => metre.tick(origin + time * quarter).round() as u64,
            None => self.score.tick_at_seconds(self.score.seconds(self.origin) + time / QUARTERS_A_SECOND),
        }
    }
}

/// Where a time falls in its bar. All are in quarter notes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MetricalPosition {
    pub(crate) into_bar: f64,
    pub(crate) into_beat: f64,
    pub(crate) bar: f64,
    pub(crate) beat: f64,
}

impl Passage {
    pub(crate) fn new(clock: Clock<'_>, notes: &[Note]) -> Self {
        let tone = |note: &Note| Tone {
            pitch: note.pitch,
            start: clock.time(note.start),
            end: clock.time(note.end),
            part: note.part,
            role: None,
        };
        let (origin, quarter) = clock.steady().map_or((0.0, 1.0), |(_, origin, quarter)| (origin, quarter));
        let pulse = |pulse: Pulse| Pulse {
            start: (pulse.start - origin) / quarter,
            downbeat: (pulse.downbeat - origin) / quarter,
            bar: pulse.bar / quarter,
            beat: pulse.beat / quarter,
            ..pulse
        };
        let mut passage =
            Self { tones: notes.iter().map(tone).collect(), pulses: clock.score.pulses().map(pulse).collect() };
        passage.cast(&Vec::from_iter(clock.score.parts().iter().map(Part::program)));
        passage
    }

    /// Gives each part its role, if they make a band, and puts the notes in order. `programs` are the parts'.
    pub(crate) fn cast(&mut self, programs: &[Option<u8>]) {
        let is_bass = |tone: &Tone| programs[tone.part as usize].is_some_and(|program| BASSES.contains(&program));
        if self.tones.iter().all(is_bass) || !self.tones.iter().any(is_bass) {
            self.pair_unisons();
            return self.sort();
        }
        self.sort();
        // A part plays chords if, while it sounds, it has over one and a half notes on average.
        let mut sums = vec![(0.0, 0.0, f64::MIN); programs.len()];
        for tone in &self.tones {
            let (sound, time, until) = &mut sums[tone.part as usize];
            *sound += tone.end - tone.start;
            *time += (tone.end - tone.start.max(*until)).max(0.0);
            *until = tone.end.max(*until);
        }
        for tone in &mut self.tones {
            let (sound, time, _) = sums[tone.part as usize];
            let upper = if sound > 1.5 * time { Role::Chords } else { Role::Line };
            tone.role = Some(if is_bass(tone) { Role::Bass } else { upper });
        }
    }

    /// Where two voices hold one pitch, one channel cannot say which lets go first. So the older always does.
    fn pair_unisons(&mut self) {
        self.tones
            .sort_unstable_by(|a, b| a.pitch.cmp(&b.pitch).then(a.start.total_cmp(&b.start)).then(a.part.cmp(&b.part)));
        for same in self.tones.chunk_by_mut(|a, b| a.pitch == b.pitch) {
            let mut ends: Vec<f64> = same.iter().map(|tone| tone.end).collect();
            ends.sort_unstable_by(f64::total_cmp);
            same.iter_mut().zip(ends).for_each(|(tone, end)| tone.end = end);
        }
    }

    pub(crate) fn sort(&mut self) {
        self.tones.sort_unstable_by(|a, b| {
            let by_onset = a.start.total_cmp(&b.start).then(a.pitch.cmp(&b.pitch));
            by_onset.then(a.end.total_cmp(&b.end)).then(a.part.cmp(&b.part))
        });
    }

    /// Moves its lowest note to the lowest C, and returns the way back. Every transposition of a piece is then the
    /// same passage, so that not even a tie or a rounding can tell them apart.
    pub(crate) fn lower(&mut self) -> Interval {
        let drop = self.tones.iter().map(|tone| i32::from(tone.pitch.midi())).min().unwrap_or(0);
        self.tones.iter_mut().for_each(|tone| tone.pitch = tone.pitch.shifted(-drop).unwrap_or(tone.pitch));
        Interval::new(drop)
    }

    /// A time that is up to `early` before a beat counts as on it, and its `into_beat` is then negative.
    pub(crate) fn place(&self, time: f64, early: f64) -> Option<MetricalPosition> {
        let late = time + early;
        let pulse = self.pulses.get(self.pulses.partition_point(|pulse| pulse.start <= late).saturating_sub(1))?;
        let into_bar = (late - pulse.downbeat).rem_euclid(pulse.bar);
        let into_beat = into_bar % pulse.beat - early;
        Some(MetricalPosition { into_bar: into_bar - early, into_beat, bar: pulse.bar, beat: pulse.beat })
    }
}
