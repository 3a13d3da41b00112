//! The tracks' events in absolute ticks, sorted into notes, controls, tempi and signatures.

use std::collections::BTreeSet;

use midly::{MetaMessage, MidiMessage, TrackEventKind};

use super::chunks::{Chunk, Chunks};
use super::control::{Control, Setting};
use super::event::{self, KEY_SIGNATURE, TEMPO, TIME_SIGNATURE};
use super::keyboard::Keystroke;
use super::survey::{Survey, survey};
use super::{exclusive, walk::walk};
use crate::limit;
use crate::read::repairs::Repairs;
use crate::score::TimeSignature;
use crate::theory::KeySignature;

/// The most quarter notes that a damaged delta is taken to have been.
const LONGEST_GUESS: u64 = 16;

#[derive(Default)]
pub(super) struct Song {
    pub(super) tracks: Vec<Track>,
    /// In the order of their tracks.
    pub(super) controls: Vec<Control>,
    /// Seconds a quarter note, from a tick on.
    pub(super) tempi: Vec<(u64, f64)>,
    pub(super) signatures: Vec<(u64, TimeSignature)>,
    pub(super) key_signatures: Vec<(u64, KeySignature)>,
}

pub(super) struct Track {
    pub(super) name: String,
    pub(super) strokes: Vec<Keystroke>,
    pub(super) end: u64,
    /// Whether it was read to its end.
    pub(super) is_whole: bool,
}

impl Track {
    fn new(strokes: usize) -> Self {
        Self { name: String::new(), strokes: Vec::with_capacity(strokes), end: 0, is_whole: false }
    }

    fn finish(&mut self, survey: &Survey, end: u64, is_whole: bool) {
        (self.end, self.is_whole) = (end, is_whole);
        self.name = match [survey.name.clone(), survey.instrument.clone()] {
            [name, instrument] if name.is_empty() => instrument,
            [name, instrument] if instrument.is_empty() || instrument == name => name,
            [name, instrument] => format!("{name} ({instrument})"),
        };
    }
}

impl Song {
    /// Surveys the file and reads it. Most files have nothing to repair, and the survey's walk then serves for both.
    pub(super) fn surveyed(file: &Chunks<'_>, repairs: &mut Repairs) -> crate::Result<(Self, Vec<Survey>)> {
        // Nothing is allocated for a file that may be past the limit on notes, each of which takes three bytes or more.
        let bytes: usize = file.tracks.iter().map(|chunk| chunk.events.len()).sum();
        let (mut sequence, mut is_plain) = (Self::default(), !file.is_sequential && bytes <= 3 * limit::NOTES);
        sequence.tracks.extend(file.tracks.iter().filter(|_| is_plain).map(|chunk| Track::new(chunk.events.len() / 3)));
        let surveys = survey(
            file,
            #[inline(always)]
            |index, tick, kind| is_plain = is_plain && sequence.add_event(index, tick, kind).is_ok(),
        )?;
        if !is_plain || surveys.iter().any(|survey| survey.plain_end.is_none()) {
            drop(sequence);
            return Ok((Self::read(file, &surveys, repairs, |_, _, _| {}), surveys));
        }
        for (track, survey) in sequence.tracks.iter_mut().zip(&surveys) {
            track.finish(survey, survey.plain_end.unwrap_or(0), true);
        }
        Ok((sequence, surveys))
    }

    /// `visit` is shown each event, with its track's place and its tick.
    pub(super) fn read<'a>(
        file: &Chunks<'a>,
        surveys: &[Survey],
        repairs: &mut Repairs,
        mut visit: impl FnMut(usize, u64, TrackEventKind<'a>),
    ) -> Self {
        let (mut sequence, quarter) = (Self::default(), file.division.quarter());
        for (chunk, survey) in file.tracks.iter().zip(surveys) {
            let start = sequence.tracks.last().filter(|_| file.is_sequential).map_or(0, |last| last.end);
            sequence.add_track(chunk, survey, start, quarter, repairs, &mut visit);
        }
        sequence
    }

    fn add_track<'a>(
        &mut self,
        chunk: &Chunk<'a>,
        survey: &Survey,
        start: u64,
        quarter: u64,
        repairs: &mut Repairs,
        mut visit: impl FnMut(usize, u64, TrackEventKind<'a>),
    ) {
        let index = self.tracks.len();
        self.tracks.push(Track::new(2 * survey.note_count));
        let (mut tick, mut last_delta) = (start, quarter);
        let (mut absurd, mut impossible, mut longest) = (Vec::new(), BTreeSet::new(), 0);
        let is_whole = walk(
            chunk,
            repairs,
            #[inline(always)]
            |mut delta, kind| {
                if delta > survey.longest_delta {
                    // Time was lost with the delta if it ends a note that has only just begun.
                    let is_release = kind.and_then(event::key).is_some_and(|(.., is_down)| !is_down);
                    let is_lost = is_release
                        && self.tracks[index].strokes.last().is_some_and(|last| last.is_down && last.tick == tick);
                    let guess = Some(survey.shortfall).filter(|lost| (1..=LONGEST_GUESS * quarter).contains(lost));
                    let repaired = if is_lost { guess.unwrap_or(last_delta) } else { 0 };
                    absurd.extend((absurd.len() < 100).then_some((delta, repaired)));
                    delta = repaired;
                }
                (tick, longest) = (tick + delta, longest.max(delta));
                last_delta = if delta > 0 { delta } else { last_delta };
                let Some(kind) = kind else { return };
                visit(index, tick, kind);
                impossible.extend(self.add_event(index, tick, kind).err());
            },
        );
        for (delta, repaired) in absurd {
            let fate = format_args!("took it for {repaired}, which may move the notes after it");
            repairs.add("absurd delta", chunk, format_args!("a delta of {delta} ticks cannot be meant; {fate}"));
        }
        if longest > survey.longest_likely {
            let gap = longest / quarter;
            let cause = format_args!("nothing happens for {gap} quarter notes, which may be damage; kept the gap");
            repairs.add("gap", chunk, cause);
        }
        for what in impossible {
            repairs.add(what, chunk, format_args!("ignored an impossible {what}"));
        }
        self.tracks[index].finish(survey, tick, is_whole);
    }

    /// `index` is the place of its track. It fails with the name of a value that cannot be.
    #[inline(always)]
    fn add_event(&mut self, index: usize, tick: u64, kind: TrackEventKind<'_>) -> Result<(), &'static str> {
        let mut control = |channel, setting| self.controls.push(Control { tick, track: index, channel, setting });
        match kind {
            TrackEventKind::Midi { channel, message } => match message {
                MidiMessage::NoteOn { key, vel } | MidiMessage::NoteOff { key, vel } => {
                    let is_down = matches!(message, MidiMessage::NoteOn { .. }) & (vel > 0);
                    let (channel, key, velocity) = (channel.as_int(), key.as_int(), vel.as_int());
                    self.tracks[index].strokes.push(Keystroke { tick, channel, key, is_down, velocity });
                }
                _ => Setting::of(message).into_iter().for_each(|setting| control(Some(channel.as_int()), setting)),
            },
            TrackEventKind::SysEx(data) | TrackEventKind::Escape(data) => exclusive::settings(data, control),
            TrackEventKind::Meta(meta) => return self.add_meta(tick, meta),
        }
        Ok(())
    }

    fn add_meta(&mut self, tick: u64, meta: MetaMessage<'_>) -> Result<(), &'static str> {
        match meta {
            MetaMessage::Tempo(microseconds) if microseconds > 0 => {
                self.tempi.push((tick, f64::from(microseconds.as_int()) / 1e6));
            }
            MetaMessage::TimeSignature(numerator, power, ..)
            | MetaMessage::Unknown(TIME_SIGNATURE, &[numerator, power, ..]) => {
                let signature = 1_u8.checked_shl(power.into()).and_then(|unit| TimeSignature::new(numerator, unit));
                self.signatures.push((tick, signature.ok_or("time signature")?));
            }
            MetaMessage::KeySignature(sharps, _) => {
                self.key_signatures.push((tick, KeySignature::new(sharps.into()).ok_or("key signature")?));
            }
            MetaMessage::Tempo(_) | MetaMessage::Unknown(TEMPO, _) => return Err("tempo"),
            MetaMessage::Unknown(TIME_SIGNATURE, _) => return Err("time signature"),
            MetaMessage::Unknown(KEY_SIGNATURE, _) => return Err("key signature"),
            _ => {}
        }
        Ok(())
    }
}
