//! A Standard MIDI File (SMF 1.0): the source's own events, with a marker for each chord and, if it is wanted, a track that plays them.

mod chord_track;
mod encode;
mod markers;
mod message;
mod perform;

pub(super) use markers::has_chords;

use std::collections::HashSet;

use midly::{MetaMessage, TrackEventKind};

use super::Document;
use crate::analysis::Stretch;
use crate::error::Result;
use crate::read::Source;

pub(super) fn write(document: &Document<'_>, source: Option<Source<'_>>) -> Result<Vec<u8>> {
    let (score, stretches) = (document.analysis.score(), document.analysis.stretches());
    let symbols: Vec<String> = stretches.iter().map(Stretch::symbol).collect();
    let (mut file, scale) = match source {
        Some(Source::Midi(file)) => (file, 1.0),
        _ => perform::perform(score)?,
    };
    let tick = |tick: u64| (tick as f64 * scale).round() as u64;

    // Sequencers look for markers in the first track.
    let marked: HashSet<(u64, &[u8])> = markers::of(&file).collect();
    let starts = stretches.iter().map(|stretch| tick(stretch.start().tick()));
    let new = starts.zip(symbols.iter().map(String::as_bytes)).filter(|marker| !marked.contains(marker));
    let first = &mut file.tracks[0].events;
    first.extend(new.map(|(tick, text)| (tick, TrackEventKind::Meta(MetaMessage::Marker(text)))));
    first.sort_by_key(|&(tick, _)| tick);

    if document.has_chord_track {
        file.tracks.push(chord_track::play(stretches, &file, tick));
    }
    encode::file(&file)
}
