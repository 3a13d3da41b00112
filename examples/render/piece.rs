//! A piece's notes and local keys, in seconds.

use std::path::Path;

use clausula::corpus::CheckedLabel;
use clausula::score::Score;
use clausula::theory::Key;
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use crate::Result;

/// MIDI's default tempo is 120, so a second has twice as many ticks.
const TICKS_A_QUARTER: u16 = 960;

#[derive(Clone, Copy)]
pub(crate) struct Tone {
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) pitch: i32,
}

pub(crate) struct Piece {
    /// By onset.
    pub(crate) tones: Vec<Tone>,
    /// Start, end and key.
    pub(crate) keys: Vec<(f64, f64, Option<Key>)>,
}

impl Piece {
    pub(crate) fn new<'a>(score: &Score, labels: impl Iterator<Item = &'a CheckedLabel>) -> Self {
        let seconds = |tick| score.moment(tick).seconds();
        let tones = score.notes().filter(|note| note.end() > note.start()).map(|note| Tone {
            start: seconds(note.start()),
            end: seconds(note.end()),
            pitch: note.pitch().midi().into(),
        });
        let mut keys: Vec<(f64, f64, Option<Key>)> = Vec::new();
        for label in labels.filter(|label| label.key.is_some()) {
            match keys.last_mut() {
                Some((_, end, key)) if *key == label.key && *end == label.start.seconds() => *end = label.end.seconds(),
                _ => keys.push((label.start.seconds(), label.end.seconds(), label.key)),
            }
        }
        Self { tones: tones.collect(), keys }
    }

    pub(crate) fn end(&self) -> f64 {
        self.tones.iter().map(|tone| tone.end).fold(0.0, f64::max)
    }

    /// Moves every time, and drops what is then left with no length.
    pub(crate) fn retime(&mut self, new: impl Fn(f64) -> f64) {
        self.tones.iter_mut().for_each(|tone| (tone.start, tone.end) = (new(tone.start), new(tone.end)));
        self.keys.iter_mut().for_each(|(start, end, _)| (*start, *end) = (new(*start), new(*end)));
        self.tones.retain(|tone| tone.end > tone.start);
        self.keys.retain(|(start, end, _)| end > start);
    }

    pub(crate) fn write_keys(&self, path: &Path) -> Result<()> {
        let mut table = csv::Writer::from_path(path)?;
        table.write_record(["start_sec", "end_sec", "key"])?;
        for (start, end, key) in &self.keys {
            let key = key.map_or("X".into(), |key| key.to_string());
            table.write_record([format!("{start:.3}"), format!("{end:.3}"), key])?;
        }
        Ok(table.flush()?)
    }

    /// For a piano, at one loudness.
    pub(crate) fn write_midi(&self, path: &Path) -> Result<()> {
        let tick = |seconds: f64| (seconds * 2.0 * f64::from(TICKS_A_QUARTER)).round() as u32;
        let edges = |tone: &Tone| [(tick(tone.start), 80, tone.pitch as u8), (tick(tone.end), 0, tone.pitch as u8)];
        let mut edges: Vec<(u32, u8, u8)> = self.tones.iter().flat_map(edges).collect();
        edges.sort_unstable();
        let mut now = 0;
        let event = |(tick, velocity, pitch): (u32, u8, u8)| {
            let message = MidiMessage::NoteOn { key: pitch.into(), vel: velocity.into() };
            let delta = tick - std::mem::replace(&mut now, tick);
            TrackEvent { delta: delta.into(), kind: TrackEventKind::Midi { channel: 0.into(), message } }
        };
        let end = TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(MetaMessage::EndOfTrack) };
        let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_A_QUARTER.into()));
        Ok(Smf { header, tracks: vec![edges.into_iter().map(event).chain([end]).collect()] }.save(path)?)
    }
}
