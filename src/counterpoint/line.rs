//! Notes in their voices, over the chords of an analysis.

use super::voices::{self, TOGETHER, Tone};
use crate::analysis::{Analysis, Stretch};
use crate::harmony::passage::{Clock, Passage};
use crate::score::Note;
use crate::theory::{NoteName, Pitch, PitchClass};

/// A played note may come this many quarter notes before its chord, or hang over into the next by as much.
const SLACK: f64 = 0.15;
/// A voice is followed through no more repeated notes than this.
const MOST_REPEATS: usize = 16;
/// What sounds at a time is looked for among this many notes before it.
const MOST_RECENT: usize = 96;

pub(super) struct Lines<'a> {
    pub(super) stretches: &'a [Stretch],
    /// Each stretch's start, in quarter notes.
    pub(super) changes: Vec<f64>,
    pub(super) tones: Vec<Tone>,
    pub(super) is_played: bool,
    pub(super) slack: f64,
    /// It has the bars, and no notes.
    bars: Passage,
    links: Vec<[Option<u32>; 2]>,
}

impl<'a> Lines<'a> {
    /// `notes` are by onset.
    pub(super) fn new(analysis: &'a Analysis, notes: &[Note]) -> Self {
        let (clock, stretches) = (Clock::new(analysis.score(), notes), analysis.stretches());
        let tone = |note: &Note| {
            let [start, end] = [note.start, note.end].map(|tick| clock.time(tick));
            Tone { pitch: note.pitch, start, end, strand: (note.part, note.voice) }
        };
        let tones = Vec::from_iter(notes.iter().map(tone));
        let is_played = !analysis.score().is_written();
        let [together, slack] = if is_played { [TOGETHER, SLACK] } else { [1e-6; 2] };
        let changes = stretches.iter().map(|stretch| clock.time(stretch.start().tick())).collect();
        Self {
            stretches,
            changes,
            bars: Passage::new(clock, &[]),
            links: voices::links(&tones, together),
            tones,
            is_played,
            slack,
        }
    }

    /// The places of the stretches that a note starts and ends in.
    pub(super) fn span(&self, note: usize) -> [usize; 2] {
        let Tone { start, end, .. } = self.tones[note];
        let slack = self.slack.min((end - start) / 2.0).max(1e-9);
        let at = |time: f64| self.changes.partition_point(|&change| change <= time).saturating_sub(1);
        [at(start + slack), at((end - slack).max(start + slack))]
    }

    /// How many beats into its bar a time is, and how long those are. Without bars, every time is on a beat.
    pub(super) fn in_beats(&self, time: f64) -> (f64, f64) {
        self.bars.place(time, self.slack).map_or((0.0, 1.0), |place| (place.into_bar / place.beat, place.beat))
    }

    pub(super) fn class(&self, note: usize) -> PitchClass {
        self.tones[note].pitch.class()
    }

    pub(super) fn before(&self, note: usize) -> Option<usize> {
        self.links[note][0].map(|place| place as usize)
    }

    pub(super) fn after(&self, note: usize) -> Option<usize> {
        self.links[note][1].map(|place| place as usize)
    }

    /// The notes of other pitches that its voice has before it, and after it.
    pub(super) fn neighbours(&self, note: usize) -> [Option<usize>; 2] {
        [Self::before, Self::after].map(|step| {
            let mut onward = std::iter::successors(Some(note), |&note| step(self, note)).take(MOST_REPEATS);
            onward.find(|&other| self.rise(note, other) != 0)
        })
    }

    /// In semitones.
    pub(super) fn rise(&self, from: usize, to: usize) -> i32 {
        i32::from(self.tones[to].pitch.midi()) - i32::from(self.tones[from].pitch.midi())
    }

    /// The last notes that start by `time`, and no more than `reach` quarter notes before it.
    pub(super) fn struck_by(&self, time: f64, reach: f64) -> impl Iterator<Item = usize> + '_ {
        let after = self.tones.partition_point(|tone| tone.start <= time + self.slack);
        (0..after).rev().take(MOST_RECENT).take_while(move |&note| self.tones[note].start >= time - reach)
    }

    /// The lowest pitch that sounds at `time`.
    pub(super) fn lowest(&self, time: f64) -> Option<Pitch> {
        let sounding = self.struck_by(time, f64::MAX).filter(|&note| self.tones[note].end > time + self.slack);
        sounding.map(|note| self.tones[note].pitch).min()
    }

    /// As its chord or its key has it. Any other note leans towards a semitone that it moves to.
    pub(super) fn name(&self, note: usize, stretch: &Stretch) -> NoteName {
        let (class, key) = (self.class(note), stretch.key());
        let is_plain = stretch.chord().is_some_and(|chord| chord.has(class)) || key.scale().any(|own| own == class);
        let goal = self.neighbours(note)[1].filter(|&next| !is_plain && self.rise(note, next).abs() == 1);
        let leaning = goal
            .map(|next| NoteName::on_letter(stretch.name(self.class(next)).letter() - self.rise(note, next), class));
        leaning.filter(|name| name.sharps().abs() < 2).unwrap_or(stretch.name(class))
    }
}
