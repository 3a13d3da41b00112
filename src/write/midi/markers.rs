//! Telling the markers of an analysis from a song's own, such as the letters of its sections.

use midly::{MetaMessage, TrackEventKind};

use crate::labels::PitchClassDurations;
use crate::read::MidiFile;
use crate::score::Score;
use crate::theory::Chord;

/// The least share of the sound that an analysis's chords explain. A section's letter, read as a chord, may explain
/// half, so markers that could all be such letters need more.
const LEAST_FIT: f64 = 0.45;
const LEAST_FIT_OF_LETTERS: f64 = 0.7;

/// Those of the first track, each with its tick.
pub(super) fn of<'a>(file: &MidiFile<'a>) -> impl Iterator<Item = (u64, &'a [u8])> {
    file.tracks[0].events.iter().filter_map(|&(tick, kind)| match kind {
        TrackEventKind::Meta(MetaMessage::Marker(text)) => Some((tick, text)),
        _ => None,
    })
}

/// Whether the markers name the chords that sound under them. `score` is the file's music.
pub(in crate::write) fn has_chords(file: &MidiFile<'_>, score: &Score) -> bool {
    let chord =
        |(tick, text): (u64, &[u8])| Some((tick, str::from_utf8(text).ok()?.parse::<Chord>().ok()?, text.len()));
    let (chords, sound) = (Vec::from_iter(of(file).filter_map(chord)), PitchClassDurations::new(score));
    let ends = chords.iter().skip(1).map(|&(tick, ..)| tick).chain([score.end()]);
    let explained = chords.iter().zip(ends).flat_map(|(&(start, chord, _), end)| {
        sound.between(start, end.max(start)).filter(move |&(class, _)| chord.pitch_classes().contains(class))
    });
    let total = |amounts: &mut dyn Iterator<Item = (_, f64)>| amounts.map(|(_, amount)| amount).sum::<f64>();
    let are_letters = chords.iter().all(|&(.., letters)| letters == 1);
    let least = if are_letters { LEAST_FIT_OF_LETTERS } else { LEAST_FIT };
    total(&mut { explained }) > least * total(&mut sound.between(0, score.end()))
}
