//! The chorales as plain notes, read by midly, to be written again in other ways.

use std::collections::{HashMap, VecDeque};

use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};

use super::midi::{self, Q, Track};

#[derive(Clone, Copy)]
pub struct Note {
    pub pitch: u8,
    pub start: u32,
    pub end: u32,
}

/// Its ticks are [`Q`] to the quarter note.
#[derive(Clone)]
pub struct Piece {
    pub name: String,
    /// Tempi and time signatures.
    pub metas: Vec<(u32, Vec<u8>)>,
    pub voices: Vec<Vec<Note>>,
}

/// The 60 chorales of the corpus or, without that, the two among the examples.
pub fn chorales() -> Vec<Piece> {
    let Some(corpus) = super::corpus("bach-choral-harmony") else {
        return [super::CHORALE, super::MINOR_CHORALE].map(|path| Piece::read(path.as_ref())).into();
    };
    let files = Vec::from_iter(clausula::read::music_files(corpus, clausula::read::Wanted::Notes));
    assert_eq!(files.len(), 60);
    files.into_iter().map(|file| Piece::read(&file.unwrap())).collect()
}

impl Piece {
    pub fn read(path: &std::path::Path) -> Self {
        let bytes = std::fs::read(path).unwrap();
        let file = Smf::parse(&bytes).unwrap();
        let Timing::Metrical(division) = file.header.timing else { panic!("SMPTE time") };
        let mut piece = Self { name: path.display().to_string(), metas: Vec::new(), voices: Vec::new() };
        for track in &file.tracks {
            let (mut now, mut notes, mut held) = (0, Vec::new(), HashMap::<u8, VecDeque<usize>>::new());
            for event in track {
                now += event.delta.as_int();
                let tick = now * Q / u32::from(division.as_int());
                match event.kind {
                    TrackEventKind::Midi { message: MidiMessage::NoteOn { key, vel }, .. } if vel > 0 => {
                        held.entry(key.as_int()).or_default().push_back(notes.len());
                        notes.push(Note { pitch: key.as_int(), start: tick, end: tick });
                    }
                    TrackEventKind::Midi {
                        message: MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. },
                        ..
                    } => {
                        notes[held.get_mut(&key.as_int()).unwrap().pop_front().unwrap()].end = tick;
                    }
                    TrackEventKind::Meta(MetaMessage::Tempo(tempo)) => {
                        piece.metas.push((tick, [&[0xff, 0x51, 3], &tempo.as_int().to_be_bytes()[1..]].concat()));
                    }
                    TrackEventKind::Meta(MetaMessage::TimeSignature(beats, unit, ..)) => {
                        piece.metas.push((tick, vec![0xff, 0x58, 4, beats, unit, 24, 8]));
                    }
                    _ => {}
                }
            }
            piece.voices.extend((!notes.is_empty()).then_some(notes));
        }
        piece
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> + '_ {
        self.voices.iter().flatten().copied()
    }

    pub fn start(&self) -> u32 {
        self.notes().map(|note| note.start).min().unwrap()
    }

    pub fn end(&self) -> u32 {
        self.notes().map(|note| note.end).max().unwrap()
    }

    /// Changes each note, given the place of its voice.
    pub fn map(&self, mut change: impl FnMut(usize, Note) -> Note) -> Self {
        let voices = self
            .voices
            .iter()
            .enumerate()
            .map(|(voice, notes)| notes.iter().map(|&note| change(voice, note)).collect());
        Self { voices: voices.collect(), ..self.clone() }
    }

    pub fn map_voices(&self, change: impl FnMut(&mut Vec<Note>)) -> Self {
        let mut piece = self.clone();
        piece.voices.iter_mut().for_each(change);
        piece
    }

    /// All the voices as one.
    pub fn on_piano(&self) -> Self {
        let mut notes: Vec<Note> = self.notes().collect();
        notes.sort_by_key(|note| note.start);
        Self { voices: vec![notes], ..self.clone() }
    }

    pub fn conductor(&self) -> Track {
        self.metas.iter().fold(Track::new(), |track, (tick, bytes)| track.event(*tick, bytes))
    }

    /// The conductor's track, then each voice on its own channel.
    pub fn tracks(&self) -> Vec<Track> {
        self.tracks_with(|track, channel, note| track.on_channel(channel + 1, note.start, note.end, &[note.pitch]))
    }

    /// The same, with each note written by `add`, which is given a channel from 0.
    pub fn tracks_with(&self, mut add: impl FnMut(Track, u8, Note) -> Track) -> Vec<Track> {
        let voices = self.voices.iter().zip(0..);
        let voices =
            voices.map(|(notes, channel)| notes.iter().fold(Track::new(), |track, &note| add(track, channel, note)));
        [self.conductor()].into_iter().chain(voices).collect()
    }

    pub fn file(&self) -> Vec<u8> {
        file(&self.tracks())
    }
}

/// A format 1 file.
pub fn file(tracks: &[Track]) -> Vec<u8> {
    midi::file(1, Q as u16, tracks)
}
