//! Recognising drums from their notes: a kit's pattern on General MIDI's drum keys, or many clicks on a few keys.

use crate::score::Note;

// General MIDI's keys for a drum kit.
const KICKS: [u8; 2] = [35, 36];
const SNARES: [u8; 4] = [37, 38, 39, 40];
/// The hi-hats and the ride cymbals, which keep the time.
const HATS: [u8; 5] = [42, 44, 46, 51, 59];
const CRASHES: [u8; 3] = [49, 54, 57];
/// Fewer notes than these prove nothing.
const FEWEST_OF_A_KIT: usize = 12;
const FEWEST_CLICKS: usize = 32;

/// Whether `notes` play as drums do. `counts` are notes by key, `program` counts from 1, and `quarter` is in ticks.
pub(super) fn is_drums(
    notes: &[Note],
    counts: &[usize; 128],
    program: Option<u8>,
    is_solo: bool,
    quarter: u64,
) -> bool {
    // Basses and muted guitars play short notes on a few keys too, but kits have only the first numbers of each eight.
    let may_be_kit =
        program.is_none_or(|program| program < 60 && (program - 1) % 8 < 3 && !(33..=40).contains(&program));
    let share =
        |keys: &[u8]| keys.iter().map(|&key| counts[usize::from(key)]).sum::<usize>() as f64 / notes.len() as f64;
    let is_on_kit =
        notes.len() >= FEWEST_OF_A_KIT && share(&KICKS) + share(&SNARES) + share(&HATS) + share(&CRASHES) >= 0.85;

    // A cymbal keeps time over both kick and snare.
    let is_struck_with = |hat: u8, drums: &[u8]| {
        let chords = notes.chunk_by(|a, b| b.start - a.start <= quarter / 12);
        let has = |chord: &[Note], keys: &[u8]| chord.iter().any(|note| keys.contains(&note.pitch.midi()));
        20 * chords.filter(|chord| has(chord, &[hat]) && has(chord, drums)).count() >= notes.len()
    };
    let keeps_time = |&hat: &u8| share(&[hat]) >= 0.25 && is_struck_with(hat, &KICKS) && is_struck_with(hat, &SNARES);
    // Short notes go back and forth between kick and snare.
    let snare = share(&[38]).max(share(&[40]));
    let is_beat = || {
        share(&[36]).min(snare) >= 0.1
            && share(&[36, 42, 44, 46]) + snare >= 0.95
            && 3 * median_length(notes) <= quarter
    };

    is_on_kit && (HATS.iter().any(keeps_time) || may_be_kit && is_beat())
        || may_be_kit && !is_solo && is_clicks(notes, counts, quarter)
}

/// Whether `notes` are many, too short to have a pitch, and mostly on a few keys.
fn is_clicks(notes: &[Note], counts: &[usize; 128], quarter: u64) -> bool {
    let mut counts = *counts;
    let on_commonest: usize = counts.select_nth_unstable_by(3, |a, b| b.cmp(a)).0.iter().sum();
    notes.len() >= FEWEST_CLICKS && 4 * on_commonest >= 3 * notes.len() && 20 * median_length(notes) <= quarter
}

fn median_length(notes: &[Note]) -> u64 {
    let mut lengths: Vec<u64> = notes.iter().map(|note| note.length()).collect();
    *lengths.select_nth_unstable(notes.len() / 2).1
}
