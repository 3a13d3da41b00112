//! The verdict on the labels' keys. A chord may be right in a key that is not: G major read wholly in C has `V` for `I`.
//!
//! A passage in another key than ours is against the music if it keeps to our scale and not to theirs, or if their key
//! is never confirmed by its dominant. Analysts differ on where a key changes, so a passage beside one that agrees must
//! be long to count.

use super::place::{Place, Verdict};
use crate::analysis::Analysis;
use crate::labels::PitchClassDurations;
use crate::theory::{Interval, Key, Mode, PitchClass, Triad};

/// A key's stay agrees with ours if this share of its places does.
const AGREEING: f64 = 1.0 / 3.0;
/// A passage is judged if it has this many places or, within a stay that agrees, this many.
const FEWEST: [usize; 2] = [6, 24];
/// The notes speak against a key if this much more of the sound is foreign to it than to ours, and over twice as much.
const MORE_FOREIGN: f64 = 0.02;

/// Gives each of `places` its verdict on the key.
pub(super) fn judge(places: &mut [Place], analysis: &Analysis, durations: &PitchClassDurations) {
    let (count, agrees) = (places.len(), |place: &Place| place.key == Some(place.ours.key()));
    for stay in places.chunk_by_mut(|a, b| a.key == b.key) {
        let Some(key) = stay[0].key else { continue };
        let is_agreed = stay.iter().filter(|place| agrees(place)).count() as f64 >= AGREEING * stay.len() as f64;
        let is_whole = stay.len() == count && key != analysis.key() && count >= FEWEST[0] / 2;
        let of_stay = (!is_agreed && (stay.len() >= FEWEST[0] || is_whole))
            .then(|| objection(stay, key, durations, is_whole))
            .flatten();
        for passage in stay.chunk_by_mut(|a, b| agrees(a) == agrees(b)) {
            let own = || (passage.len() >= FEWEST[1]).then(|| objection(passage, key, durations, false)).flatten();
            let (verdict, reason) = match of_stay.clone().or_else(own) {
                _ if agrees(&passage[0]) => (Verdict::Same, String::new()),
                Some(reason) => (Verdict::Against, reason),
                None => (Verdict::Plausible, String::new()),
            };
            passage
                .iter_mut()
                .for_each(|place| (place.key_verdict, place.key_reason) = (Some(verdict), reason.clone()));
        }
    }
}

/// Minor has both forms of its sixth and seventh.
fn has(key: Key, note: PitchClass) -> bool {
    key.scale().any(|own| own == note)
        || key.mode() == Mode::Minor && matches!(note.above(key.tonic()).semitones(), 9 | 11)
}

/// Why the music of `places` is not in `key`, if it is not. With `is_whole`, they are all the labels.
fn objection(places: &[Place], key: Key, durations: &PitchClassDurations, is_whole: bool) -> Option<String> {
    let (mut all, mut theirs, mut ours) = (0.0, [0.0; 12], 0.0);
    for place in places {
        for (note, sound) in durations.between(place.start.tick(), place.end.tick()) {
            all += sound;
            theirs[note.index()] += if has(key, note) { 0.0 } else { sound };
            ours += if has(place.ours.key(), note) { 0.0 } else { sound };
        }
    }
    let foreign: f64 = theirs.iter().sum();
    if foreign > ours + MORE_FOREIGN * all && foreign > 2.0 * ours {
        let note = PitchClass::all().max_by(|a, b| theirs[a.index()].total_cmp(&theirs[b.index()]))?;
        let name = places[places.len() / 2].ours.key().spell([note].into_iter().collect());
        return Some(format!("the music keeps to {}, which {key} lacks", name.first()?));
    }
    let confirms = |pair: &[Place]| {
        let Some((dominant, next)) = pair[0].ours.chord().zip(pair[1].ours.chord()) else { return false };
        let degree = dominant.root().above(key.tonic()).semitones();
        let leads = dominant.has(key.tonic() - Interval::MINOR_SECOND)
            && (degree == 7 || degree == 11 && dominant.triad() != Some(Triad::Minor));
        leads
            && (next.root() == key.tonic() && next.triad() == Some(key.tonic_triad())
                || next.root() == key.scale().nth(5).unwrap_or(key.tonic()))
    };
    match places.windows(2).any(confirms) {
        false => Some(format!("no dominant leads to the tonic of {key}")),
        true => is_whole.then(|| format!("{key} is only visited")),
    }
}
