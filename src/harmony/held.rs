//! A rule after decoding: a note that is held through a chord joins its symbol, as the A in `C6`.
//!
//! The corpora's analysts seldom write such notes, so the network has no label for them.

use super::frames::{Cue, Frame};
use super::plain::reading_cost;
use crate::theory::{Chord, Interval, IntervalSet, PitchClass, PitchClassSet, Quality};

/// A note is held if it sounds for this share of the time in which anything does.
const HELD: f64 = 0.95;
/// A chord that is shorter, in quarter notes, is left as it is.
const SHORTEST: f64 = 1.9;

/// `chord` with the notes that are held through its `frames`, if that has a symbol.
pub(super) fn completed(chord: Chord, frames: &[Frame]) -> Chord {
    let sound = |frame: &Frame, class: usize| frame.weight() * f64::from(frame.cue(class, Cue::Share));
    let whole: f64 = frames.iter().map(|frame| (0..12).map(|class| sound(frame, class)).fold(0.0, f64::max)).sum();
    let shares: [f64; 12] =
        std::array::from_fn(|class| frames.iter().map(|frame| sound(frame, class)).sum::<f64>() / whole);
    if chord.is_augmented_sixth() {
        // The note beside the third tells a French or German sixth from an Italian.
        let sounds = |interval| shares[(chord.root() + interval).index()] > 0.0;
        let kinds = [(Quality::German, Interval::FIFTH), (Quality::French, Interval::TRITONE)];
        let mut possible = kinds.into_iter().filter(|&(_, note)| sounds(note)).map(|(quality, _)| quality);
        let kind = chord.quality().filter(|&own| own == Quality::Italian || possible.clone().any(|kind| kind == own));
        return kind.or(possible.next()).unwrap_or(Quality::Italian).on(chord.root()).over(chord.bass());
    }
    if frames.iter().map(Frame::weight).sum::<f64>() < SHORTEST || whole == 0.0 {
        return chord;
    }
    let held: PitchClassSet = PitchClass::all().filter(|class| shares[class.index()] >= HELD).collect();
    let (root, own) = (chord.root(), chord.shape().on(chord.root()));
    // Over a pedal point the harmony moves on its own. Where all the notes come together, they are one chord.
    let is_block = frames[0].struck == frames[0].pitches && held.len() >= 3 && held == frames[0].classes();
    let lowest = frames[0].lowest().map(|lowest| lowest.class());
    let lowest = lowest.filter(|&lowest| held.contains(lowest) && !own.contains(lowest));
    let added: IntervalSet =
        held.iter().filter(|&class| Some(class) != lowest).map(|class| class.above(root)).collect();

    let fuller = Chord::new(root, chord.shape().iter().chain(added.iter()).collect()).over(chord.bass());
    let is_known = reading_cost(fuller.shape()).is_some_and(|[cost, _]| cost < 6)
        && !(chord.quality() == Some(Quality::Diminished) && added.contains(Interval::FIFTH));
    let chord = if is_known && (is_block || fuller.quality() == chord.quality()) { fuller } else { chord };
    match lowest {
        Some(bass) if is_block && held.holds(own) && bass.above(root) == Interval::new(2) => chord.over(bass),
        _ => chord,
    }
}
