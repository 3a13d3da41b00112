//! The parts of a score, and which of them are analysed.

use std::collections::BTreeSet;

use super::Note;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::names::names;
use crate::theory::Pitch;

/// The notes of one channel of one track, or of one part of a MusicXML score. Notes among them that are not
/// harmony, such as keyswitches, are a part of their own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub(crate) track: usize,
    pub(crate) channel: Option<u8>,
    pub(crate) name: String,
    pub(crate) program: Option<u8>,
    pub(crate) exclusion: Option<Exclusion>,
    /// The place of its pedals in the score's list.
    pub(crate) pedals: Option<usize>,
    /// Whether its notes stand for a score's chord symbols.
    pub(crate) is_symbols: bool,
    pub(crate) count: usize,
    pub(crate) range: Option<(Pitch, Pitch)>,
}

impl Part {
    /// The name of the track that plays an analysis's chords.
    pub(crate) const CHORD_TRACK: &str = "Chords (Clausula)";

    pub(crate) fn new(track: usize) -> Self {
        Self {
            track,
            channel: None,
            name: String::new(),
            program: None,
            exclusion: None,
            pedals: None,
            is_symbols: false,
            count: 0,
            range: None,
        }
    }

    /// Its track, or its place among a MusicXML score's parts, from 1.
    pub fn track(&self) -> usize {
        self.track
    }

    /// Its MIDI channel, from 1 to 16.
    pub fn channel(&self) -> Option<u8> {
        self.channel
    }

    /// The name that the file gives it, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The General MIDI program of its first note, from 1 to 128.
    pub fn program(&self) -> Option<u8> {
        self.program
    }

    /// How many notes it has.
    pub fn note_count(&self) -> usize {
        self.count
    }

    /// Its lowest and highest notes.
    pub fn range(&self) -> Option<(Pitch, Pitch)> {
        self.range
    }

    /// Why it is left out, or `None` if it is analysed.
    pub fn exclusion(&self) -> Option<Exclusion> {
        self.exclusion
    }

    pub(super) fn tally(&mut self, notes: &[Note]) {
        let widened = |(low, high): (Pitch, Pitch), note: &Note| (low.min(note.pitch), high.max(note.pitch));
        let Some(first) = notes.first() else { return };
        self.count += notes.len();
        self.range = Some(notes.iter().fold(self.range.unwrap_or((first.pitch, first.pitch)), widened));
    }
}

/// Why a part is left out. It prints as a short phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Exclusion {
    /// It is on channel 10, which the file has not made melodic.
    DrumChannel,
    /// A GS, XG or GM2 message makes its channel a drum kit.
    DrumKit,
    /// Its program is a drum, such as the woodblock or the reverse cymbal.
    DrumProgram,
    /// It is named as drums are.
    DrumName,
    /// It plays as drums do.
    DrumPattern,
    /// Its program or bank is a sound effect.
    SoundEffect,
    /// Its notes lie far outside what their track plays, where they choose a sampler's articulation.
    Keyswitches,
    /// A score writes it without pitch.
    Unpitched,
    /// They are cue notes, which show what someone else plays.
    Cue,
    /// They stand on an ossia staff, or on a staff of cues.
    Ossia,
    /// They have crosses for heads: muted strings, or spoken words.
    Dead,
    /// They are neither printed nor played.
    Silent,
    /// They show where a string is touched or stopped for a harmonic.
    Fingering,
    /// They are the chord symbols of a score whose own notes give the harmony.
    ChordSymbols,
    /// It plays the chords of an earlier analysis.
    ChordTrack,
    /// A [`Selection`] passes it over.
    NotSelected,
}

names!(Exclusion {
    DrumChannel = "drums, on channel 10",
    DrumKit = "drums, by a GS, XG or GM2 message",
    DrumProgram = "drums, by program",
    DrumName = "drums, by name",
    DrumPattern = "drums, by behaviour",
    SoundEffect = "sound effects",
    Keyswitches = "keyswitches",
    Unpitched = "unpitched",
    Cue = "cue notes",
    Ossia = "an ossia or cue staff",
    Dead = "dead or spoken notes",
    Silent = "hidden and silent",
    Fingering = "the fingering of harmonics",
    ChordSymbols = "symbols over written harmony",
    ChordTrack = "an earlier analysis's chords",
    NotSelected = "not selected",
});

/// Which parts to analyse, in place of the reader's choice.
///
/// A number that is listed is analysed even if it is drums. Where it holds harmony as well as drums or keyswitches,
/// only the harmony is, unless `keep_all` is set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// Tracks, from 1. An empty list allows any.
    pub tracks: Vec<usize>,
    /// Channels, from 1. An empty list allows any.
    pub channels: Vec<u8>,
    /// Analyse every note of the tracks and channels that are allowed.
    pub keep_all: bool,
}

impl Selection {
    pub(super) fn apply(&self, parts: &mut [Part]) -> Result<Option<Warning>> {
        let tracks: BTreeSet<usize> = self.tracks.iter().copied().collect();
        let channels: BTreeSet<usize> = self.channels.iter().copied().map(usize::from).collect();
        let channel = |part: &Part| part.channel.map_or(0, usize::from);
        let is_allowed = |part: &Part| {
            (tracks.is_empty() || tracks.contains(&part.track))
                && (channels.is_empty() || channels.contains(&channel(part)))
        };
        // The listed tracks and channels that hold none of these parts.
        let without = |parts: &mut dyn Iterator<Item = &Part>| {
            let (found_tracks, found_channels): (BTreeSet<_>, BTreeSet<_>) =
                parts.map(|part| (part.track, channel(part))).unzip();
            (&tracks - &found_tracks, &channels - &found_channels)
        };
        let empty = without(&mut parts.iter());
        let empty = [("track", empty.0), ("channel", empty.1)]
            .into_iter()
            .find_map(|(noun, numbers)| Some(format!("{noun} {} has no notes", numbers.first()?)));
        if !parts.is_empty() && !parts.iter().any(is_allowed) {
            let cause = empty.unwrap_or("the selected tracks have no notes on the selected channels".into());
            return Err(Error::new(ErrorKind::NoNotes, cause));
        }

        let forced = without(&mut parts.iter().filter(|part| is_allowed(part) && part.exclusion.is_none()));
        for part in parts {
            if !is_allowed(part) {
                part.exclusion.get_or_insert(Exclusion::NotSelected);
            } else if self.keep_all || forced.0.contains(&part.track) || forced.1.contains(&channel(part)) {
                part.exclusion = None;
            }
        }
        Ok(empty.map(Warning::new))
    }
}
