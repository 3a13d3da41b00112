//! Laying the pins over decoded stretches. Decoding goes by frames or events, and a pin keeps its own times.

use super::Stretch;
use crate::pins::Pins;
use crate::score::Score;

/// What is left of a chord beside a pin is dropped if it lasts fewer seconds than this.
const SLIVER: f64 = 0.06;

/// `stretches` have only their starts, and the last ends at tick `end`.
pub(super) fn pinned(stretches: Vec<Stretch>, pins: &Pins, score: &Score, end: u64) -> Vec<Stretch> {
    let Some(first) = stretches.first().map(|first| first.start).filter(|_| !pins.is_empty()) else { return stretches };
    let edges = pins.chords.edges().chain(pins.keys.edges()).filter(|tick| (first.tick()..end).contains(tick));
    let mut cuts =
        Vec::from_iter(edges.map(|tick| (tick, false)).chain(stretches.iter().map(|it| (it.start.tick(), true))));
    cuts.sort_unstable();
    cuts.dedup_by_key(|cut| cut.0);
    let (mut all, mut under) = (Vec::<Stretch>::with_capacity(cuts.len()), 0);
    for (index, &(tick, is_decoded)) in cuts.iter().enumerate() {
        under += stretches[under + 1..].iter().take_while(|next| next.start.tick() <= tick).count();
        let (chord, key) = (pins.chords.place(tick), pins.keys.place(tick));
        let (next, is_next_decoded) = cuts.get(index + 1).copied().unwrap_or((end, true));
        let is_cut = !(is_decoded && is_next_decoded) && chord.is_none();
        let is_inside = is_decoded && index > 0 && chord.is_some() && key.is_some();
        if is_inside
            || is_cut
                && cuts.len() > 1
                && score.seconds(next) - score.seconds(tick) < SLIVER
                && (index + 1 < cuts.len() || !all.is_empty())
        {
            continue;
        }
        let mut stretch = stretches[under].clone();
        stretch.start = if all.is_empty() { first } else { score.moment(tick) };
        if let Some(key) = key.map(|place| pins.keys.0[place].1) {
            stretch.modality = if key == stretch.key { stretch.modality } else { key.mode().into() };
            (stretch.key, stretch.is_key_pinned) = (key, true);
        }
        if let Some(pin) = chord.map(|place| &pins.chords.0[place].1) {
            (stretch.chord, stretch.pedal, stretch.pin) = (pin.chord, pin.pedal, Some(pin.clone()));
            (stretch.confidence, stretch.runners_up) = (stretch.confidence.map(|_| 1.0), Vec::new());
        }
        all.push(stretch);
    }
    all
}
