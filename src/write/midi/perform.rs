//! A score that did not come from MIDI, as MIDI: its tempi and bars, and a track for each part that is analysed.

use midly::{MetaMessage, MidiMessage, TrackEventKind};

use super::message::{DRUMS, note_off, note_on, program};
use crate::chart::bars::{self, QUARTER};
use crate::error::Result;
use crate::read::{MidiFile, MidiTrack};
use crate::score::Score;

const TICKS: u16 = 960;
/// The ticks of a grace note, which a score gives no length.
const GRACE: u64 = 60;

/// The file, and the factor from the score's ticks to its own.
pub(super) fn perform(score: &Score) -> Result<(MidiFile<'_>, f64)> {
    let scale = f64::from(TICKS) / score.ticks_per_quarter().unwrap_or(f64::from(TICKS));
    let channel = |part: usize| (0..16).filter(|&channel| channel != DRUMS).nth(part % 15).unwrap_or(0);
    let opening = score.parts().iter().enumerate().map(|(index, part)| {
        let name = TrackEventKind::Meta(MetaMessage::TrackName(part.name().as_bytes()));
        vec![(0, name), (0, program(channel(index), part.program().unwrap_or(1) - 1))]
    });
    let mut parts: Vec<_> = opening.collect();
    for note in score.notes() {
        let [start, end] = [note.start(), note.end()].map(|tick| (tick as f64 * scale).round() as u64);
        let part = note.part as usize;
        parts[part].extend([
            (start, note_on(channel(part), note.pitch(), note.velocity)),
            (if end > start { end } else { start + GRACE }, note_off(channel(part), note.pitch())),
        ]);
    }
    // A repeated note ends before it starts again.
    let is_onset = |kind| matches!(kind, TrackEventKind::Midi { message: MidiMessage::NoteOn { .. }, .. });
    parts.iter_mut().for_each(|events| events.sort_by_key(|&(tick, kind)| (tick, is_onset(kind))));
    let analysed = parts.into_iter().zip(score.parts()).filter(|(_, part)| part.exclusion().is_none());
    let tracks = [conductor(score, scale)?].into_iter().chain(analysed.map(|(events, _)| events));
    Ok((MidiFile::new(TICKS, tracks.map(|events| MidiTrack { events, end: 0 }).collect()), scale))
}

/// The tempi and the time signatures.
fn conductor(score: &Score, scale: f64) -> Result<Vec<(u64, TrackEventKind<'static>)>> {
    let tempo = |(start, seconds): (u64, f64)| {
        let microseconds = (seconds / scale * f64::from(TICKS) * 1e6).round().clamp(1.0, 16_777_215.0) as u32;
        (start, MetaMessage::Tempo(microseconds.into()))
    };
    let mut events: Vec<_> = score.tempo().changes().map(tempo).collect();
    if let Some(quarter) = score.steady_quarter() {
        let (bars, mut last) = (bars::joined(bars::empty(score)?), None);
        for (index, bar) in bars.iter().enumerate() {
            // MIDI has no pickup, but a short bar.
            let fitting = bar.signature.filling((bar.end - bar.start) as f64 / QUARTER as f64);
            let signature = fitting.filter(|_| index + 1 < bars.len()).unwrap_or(bar.signature);
            if last.replace(signature) != Some(signature) {
                let (count, power) = (signature.numerator(), signature.denominator().ilog2() as u8);
                let start = score.tick_at_steady(bar.start as f64 / QUARTER as f64 * quarter);
                events.push((start, MetaMessage::TimeSignature(count, power, 24, 8)));
            }
        }
    }
    let timed = |(tick, meta)| ((tick as f64 * scale).round() as u64, TrackEventKind::Meta(meta));
    let mut events: Vec<_> = events.into_iter().map(timed).collect();
    events.sort_by_key(|event| event.0);
    Ok(events)
}
