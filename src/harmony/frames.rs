//! Onset-synchronous frames: one for each cluster of onsets, and one for each beat on which nothing starts.

use super::passage::{MetricalPosition, Passage, Role, Tone};
use crate::theory::{Pitch, PitchClassSet};

/// Onsets within this many quarter notes start one frame.
pub(crate) const CLUSTER: f64 = 0.07;
/// A beat that is nearer than this to an onset starts none.
const NEAR: f64 = 0.14;
/// After an onset, no more beats than this start frames.
const MOST_BEATS: usize = 16;
/// The longest rest across which a note moves by step to the next.
const STEP_REST: f64 = 0.55;

/// What one pitch class does in one frame. Each cue is from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) enum Cue {
    Share,
    Octaves,
    Struck,
    StruckLength,
    Remaining,
    OverBass,
    UnderTop,
    StepInto,
    StepDown,
    StepUp,
    NoStep,
    InBass,
    InChords,
    InLine,
}

pub(crate) const CUES: usize = Cue::InLine as usize + 1;

#[derive(Clone)]
pub(crate) struct Frame {
    pub(crate) start: f64,
    pub(crate) length: f64,
    pub(crate) place: Option<MetricalPosition>,
    /// The notes that sound, but for those that only linger from the frame before. There is a bit for each pitch.
    pub(crate) pitches: u128,
    pub(crate) struck: u128,
    /// In 255ths.
    pub(crate) cues: [[u8; CUES]; 12],
}

impl Frame {
    pub(crate) fn end(&self) -> f64 {
        self.start + self.length
    }

    pub(crate) fn lowest(&self) -> Option<Pitch> {
        Pitch::new(self.pitches.trailing_zeros() as u8)
    }

    pub(crate) fn highest(&self) -> Option<Pitch> {
        Pitch::new(self.pitches.checked_ilog2()? as u8)
    }

    pub(crate) fn classes(&self) -> PitchClassSet {
        Pitch::upward(self.pitches).map(Pitch::class).collect()
    }

    pub(crate) fn cue(&self, class: usize, cue: Cue) -> f32 {
        f32::from(self.cues[class][cue as usize]) / 255.0
    }

    /// How much it counts. A long hold or rest counts no more than a slow bar.
    pub(crate) fn weight(&self) -> f64 {
        self.length.min(8.0)
    }
}

/// The last note that was struck on a pitch.
#[derive(Clone, Copy, Default)]
struct Held {
    start: f64,
    end: f64,
    /// Whether it is reached by step, and left by step downward and upward.
    steps: [bool; 3],
    end_by_role: [f64; 3],
}

pub(crate) fn cut(passage: &Passage) -> Vec<Frame> {
    let (tones, steps) = (&passage.tones, steps(&passage.tones));
    let last_end = tones.iter().map(|tone| tone.end).fold(f64::MIN, f64::max);
    let (mut frames, mut held, mut alive, mut next) = (Vec::new(), [Held::default(); 128], 0_u128, 0);
    while let Some(first) = tones.get(next) {
        let (mut start, mut struck) = (first.start, 0_u128);
        while let Some(tone) = tones.get(next).filter(|tone| tone.start <= start + CLUSTER) {
            let (bit, note) = (1 << tone.pitch.midi(), &mut held[usize::from(tone.pitch.midi())]);
            if alive & bit == 0 {
                *note = Held { end: f64::MIN, end_by_role: [f64::MIN; 3], ..*note };
            }
            if tone.end >= note.end || struck & bit == 0 {
                (note.start, note.end, note.steps) = (tone.start, note.end.max(tone.end), steps[next]);
            }
            if let Some(role) = tone.role {
                note.end_by_role[role as usize] = note.end_by_role[role as usize].max(tone.end);
            }
            (struck, alive, next) = (struck | bit, alive | bit, next + 1);
        }
        let until = tones.get(next).map_or(last_end, |tone| tone.start);
        for count in 0..=MOST_BEATS {
            let beat = passage.place(start, NEAR).map(|place| start - place.into_beat + place.beat);
            let end = beat.filter(|&beat| beat < until - NEAR && count < MOST_BEATS).unwrap_or(until);
            for pitch in
                Pitch::upward(alive & !struck).filter(|pitch| held[usize::from(pitch.midi())].end <= start + 1e-6)
            {
                alive &= !(1 << pitch.midi());
            }
            frames.push(frame([start, end], passage.place(start, CLUSTER), &held, [alive, struck]));
            if end >= until {
                break;
            }
            (start, struck) = (end, 0);
        }
    }
    frames
}

fn frame(
    [start, end]: [f64; 2],
    place: Option<MetricalPosition>,
    held: &[Held; 128],
    [alive, struck]: [u128; 2],
) -> Frame {
    let length = (end - start).max(1e-6);
    let share = |until: f64| (until - start) / length;
    let note = |pitch: Pitch| &held[usize::from(pitch.midi())];
    let stays = |pitch: &Pitch| note(*pitch).end - start > (0.5 * length).min(NEAR);
    let pitches = Pitch::upward(alive).filter(stays).fold(struck, |bits, pitch| bits | 1 << pitch.midi());
    let mut frame = Frame { start, length, place, pitches, struck, cues: [[0; CUES]; 12] };
    let [lowest, highest] =
        [frame.lowest(), frame.highest()].map(|pitch| pitch.map_or(0.0, |pitch| f64::from(pitch.midi())));
    for pitch in Pitch::upward(alive) {
        let (note, cues) = (note(pitch), &mut frame.cues[pitch.class().index()]);
        let octaves = f64::from(cues[Cue::Octaves as usize]) / 255.0;
        let mut raise =
            |cue: Cue, value: f64| cues[cue as usize] = cues[cue as usize].max((value * 255.0 + 0.51) as u8);
        raise(Cue::Share, share(note.end));
        for (role, cue) in [(Role::Bass, Cue::InBass), (Role::Chords, Cue::InChords), (Role::Line, Cue::InLine)] {
            raise(cue, share(note.end_by_role[role as usize]));
        }
        if pitches >> pitch.midi() & 1 == 0 {
            continue;
        }
        let length = |quarters: f64| quarters / (quarters + 1.0);
        raise(Cue::Octaves, octaves + 0.25);
        raise(Cue::Remaining, length(note.end - start));
        raise(Cue::OverBass, 1.0 - (f64::from(pitch.midi()) - lowest) / 48.0);
        raise(Cue::UnderTop, 1.0 - (highest - f64::from(pitch.midi())) / 48.0);
        for (cue, is_step) in [Cue::StepInto, Cue::StepDown, Cue::StepUp].into_iter().zip(note.steps) {
            raise(cue, f64::from(is_step));
        }
        raise(Cue::NoStep, f64::from(note.steps == [false; 3]));
        if struck >> pitch.midi() & 1 == 1 {
            raise(Cue::Struck, 1.0);
            raise(Cue::StruckLength, length(note.end - note.start));
        }
    }
    frame
}

/// For each note, whether one a tone or semitone away ends as it starts, and whether one below or above starts as it
/// ends. No voices are needed for that.
fn steps(tones: &[Tone]) -> Vec<[bool; 3]> {
    let (mut steps, mut last) = (vec![[false; 3]; tones.len()], [None::<usize>; 128]);
    let mut first = 0;
    for together in tones.chunk_by(|a, b| a.start == b.start) {
        let starting = || together.iter().zip(first..);
        for (tone, index) in starting() {
            for semitones in [-2, -1, 1, 2] {
                let before = tone.pitch.shifted(semitones).and_then(|pitch| last[usize::from(pitch.midi())]);
                let leads = |&before: &usize| {
                    let Tone { start, end, .. } = tones[before];
                    (-NEAR..=STEP_REST).contains(&(tone.start - end)) && start + CLUSTER < tone.start
                };
                if let Some(before) = before.filter(leads) {
                    steps[index][0] = true;
                    steps[before][if semitones > 0 { 1 } else { 2 }] = true;
                }
            }
        }
        starting().for_each(|(tone, index)| last[usize::from(tone.pitch.midi())] = Some(index));
        first += together.len();
    }
    steps
}
