//! POP909-CL, whose annotations are inside each MIDI file: the second track with notes holds the chords, as blocks with
//! the bass lowest, and the key signatures are the keys. A model sees neither.

use std::path::Path;

use super::AnnotatedScore;
use crate::error::{Error, Result};
use crate::labels::{ChordLabel, Label, Labels};
use crate::read;
use crate::score::{Note, Score};
use crate::theory::{PitchClassSet, Quality};

/// Fewer blocks than this may be a pianist's left hand.
const FEWEST_BLOCKS: usize = 12;

/// Whether the file has key signatures and two tracks of notes, of which the second is named for chords, as the
/// corpus names it, and is nearly all blocks.
pub(super) fn recognises(path: &Path) -> bool {
    let Ok(mut score) = read::from_path(path) else { return false };
    let is_named = matches!(score.parts(), [_, chords] if matches!(chords.name(), "chords" | "MIDI 01"));
    let notes = take_chord_track(&mut score).unwrap_or_default();
    let blocks = notes.chunk_by(|a, b| a.start == b.start);
    let whole =
        blocks.clone().filter(|block| block.len() > 2 && block.iter().all(|note| note.end == block[0].end)).count();
    let has_keys =
        || read::bytes(path).and_then(|bytes| read::key_signatures(&bytes)).is_ok_and(|keys| !keys.is_empty());
    is_named && whole >= FEWEST_BLOCKS && 5 * whole >= 4 * blocks.count() && has_keys()
}

fn take_chord_track(score: &mut Score) -> Option<Vec<Note>> {
    let first = score.parts().first()?.track();
    let second = score.parts().iter().map(|part| part.track()).find(|&track| track != first)?;
    Some(score.remove_track(second))
}

pub(super) fn read(path: &Path) -> Result<AnnotatedScore> {
    let AnnotatedScore { score, warnings, .. } = AnnotatedScore::open(path)?;
    let (mut score, keys) = (score.unspelt(), read::key_signatures(&read::bytes(path)?)?);
    let blocks = take_chord_track(&mut score).ok_or_else(|| Error::malformed("it has no second track, of chords"))?;
    let key_at =
        |tick| keys[..keys.partition_point(|&(from, _)| from <= tick)].last().or(keys.first()).map(|&(_, key)| key);
    let mut list = Vec::new();
    for block in blocks.chunk_by(|a, b| a.start == b.start) {
        let mut pitches: Vec<_> = block.iter().map(|note| note.pitch).collect();
        pitches.sort_unstable();
        let (start, end) = (block[0].start, block.iter().map(|note| note.end).max().unwrap_or(0));
        let text = pitches.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
        let classes: PitchClassSet = pitches.iter().map(|pitch| pitch.class()).collect();
        // Where two roots fit, the lower comes first.
        let chord =
            pitches.iter().find_map(|root| Some(Quality::of_shape(classes.above(root.class()))?.on(root.class())));
        let chord = chord.map_or(ChordLabel::Unknown, |chord| ChordLabel::Chord(chord.over(pitches[0].class()).into()));
        let label = Label { text, ..Label::new(start, end, chord, key_at(start)) };
        let change = keys.get(keys.partition_point(|&(from, _)| from <= start)).filter(|&&(from, _)| from < end);
        list.extend(change.map(|&(start, key)| Label { start, key: Some(key), ..label.clone() }));
        list.push(label);
    }
    Ok(AnnotatedScore { score, labels: Labels::new(list, Vec::new()), warnings })
}
