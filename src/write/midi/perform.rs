//! A score that did not come from MIDI, as MIDI: its tempi and bars, and a track for each part that is heard.

use super::{DRUMS, NOTE_OFF, NOTE_ON, PROGRAM, TRACK_NAME};
use crate::error::Result;
use crate::read::{MidiFile, MidiTrack, Stored};
use crate::score::Score;
use crate::write::bars::{self, QUARTER};

const TEMPO: u8 = 0x51;
const TIME_SIGNATURE: u8 = 0x58;
const TICKS: u16 = 960;
/// The ticks of a grace note, which a score gives no length.
const GRACE: u64 = 60;

pub(super) struct Performance<'a> {
    score: &'a Score,
    /// From the score's ticks to the file's.
    pub(super) scale: f64,
    /// Each meta event of the first track: its tick, kind and data.
    conductor: Vec<(u64, u8, Vec<u8>)>,
}

impl<'a> Performance<'a> {
    pub(super) fn new(score: &'a Score) -> Result<Self> {
        let scale = f64::from(TICKS) / score.ticks_per_quarter().unwrap_or(f64::from(TICKS));
        let tick = |tick: u64| (tick as f64 * scale).round() as u64;
        let tempo = |(start, seconds): (u64, f64)| {
            let microseconds = (seconds / scale * f64::from(TICKS) * 1e6).round().clamp(1.0, 16_777_215.0) as u32;
            (tick(start), TEMPO, microseconds.to_be_bytes()[1..].to_vec())
        };
        let mut conductor: Vec<_> = score.tempo().changes().map(tempo).collect();
        if let Some(quarter) = score.steady_quarter() {
            let mut last = None;
            let bars = bars::joined(bars::empty(score)?);
            for (index, bar) in bars.iter().enumerate() {
                // MIDI has no pickup, but a short bar.
                let fitting = bar.signature.filling((bar.end - bar.start) as f64 / QUARTER as f64);
                let signature = fitting.filter(|_| index + 1 < bars.len()).unwrap_or(bar.signature);
                if last.replace(signature) != Some(signature) {
                    let data = vec![signature.numerator(), signature.denominator().ilog2() as u8, 24, 8];
                    let start = score.tick_at_steady(bar.start as f64 / QUARTER as f64 * quarter);
                    conductor.push((tick(start), TIME_SIGNATURE, data));
                }
            }
        }
        conductor.sort_by_key(|event| event.0);
        Ok(Self { score, scale, conductor })
    }

    pub(super) fn file(&self) -> MidiFile<'_> {
        let channel = |part: usize| (0..16).filter(|&channel| channel != DRUMS).nth(part % 15).unwrap_or(0);
        let opening = self.score.parts().iter().enumerate().map(|(index, part)| {
            let program = Stored::Channel(PROGRAM | channel(index), part.program().unwrap_or(1) - 1, None);
            vec![(0, Stored::Meta(TRACK_NAME, part.name().as_bytes())), (0, program)]
        });
        let mut parts: Vec<_> = opening.collect();
        for note in self.score.notes() {
            let [start, end] = [note.start(), note.end()].map(|tick| (tick as f64 * self.scale).round() as u64);
            let (part, key) = (note.part as usize, note.pitch().midi());
            parts[part].extend([
                (start, Stored::Channel(NOTE_ON | channel(part), key, Some(note.velocity))),
                (
                    if end > start { end } else { start + GRACE },
                    Stored::Channel(NOTE_OFF | channel(part), key, Some(0)),
                ),
            ]);
        }
        // A repeated note ends before it starts again.
        let is_onset = |event: Stored<'_>| matches!(event, Stored::Channel(status, ..) if status & 0xf0 == NOTE_ON);
        parts.iter_mut().for_each(|events| events.sort_by_key(|&(tick, event)| (tick, is_onset(event))));
        let conductor = self.conductor.iter().map(|(tick, kind, data)| (*tick, Stored::Meta(*kind, data))).collect();
        let heard = parts.into_iter().zip(self.score.parts()).filter(|(_, part)| part.exclusion().is_none());
        let tracks = [conductor].into_iter().chain(heard.map(|(events, _)| events));
        MidiFile {
            is_single: false,
            division: TICKS.to_be_bytes(),
            tracks: tracks.map(|events| MidiTrack { events, end: 0 }).collect(),
        }
    }
}
