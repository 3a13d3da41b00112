//! The chords that can be chosen on the page, with their names in both modes, so that its scripts need no theory.

use serde_json::{Value, json};

use crate::theory::{Chord, Interval, Key, Mode, Numeral, PitchClass, Quality, Written};

/// In Harte syntax. Of two with one symbol, the earlier is meant.
const KINDS: &str = "maj min 7 min7 maj7 dim dim7 hdim7 aug sus4 sus2 minmaj7 5 maj6 min6 9 maj9 min9 maj(9) min(9) \
    sus4(b7) 7(b9) aug(b7) (1,3,#6) (1,3,#4,#6) (1,3,5,#6)";

/// Notes are in fifths above the root. `major` and `minor` have an entry for each root, upward from the tonic: its
/// fifths above that, and then its numerals over each of its notes.
pub(super) fn table() -> Value {
    let keys = [Mode::Major, Mode::Minor].map(|mode| Key::new(PitchClass::new(0), mode));
    let kind = |harte: &str| {
        let chord: Chord = format!("C:{harte}").parse().ok()?;
        let notes = chord.spelt(Written::default(), keys[0]).notes;
        let [major, minor] = keys.map(|key| {
            let on = |root: PitchClass| {
                let up = Interval::new(root.index() as i32);
                let inversions = notes.iter().map(|bass| names(chord.over(bass.class()).transposed(up), key));
                json!([chord.transposed(up).spelt(Written::default(), key).root.fifths(), Vec::from_iter(inversions)])
            };
            Vec::from_iter(PitchClass::all().map(on))
        });
        let notes = Vec::from_iter(notes.iter().map(|note| note.fifths()));
        let suffix = &chord.symbol(keys[0])[1..];
        Some(json!({ "harte": harte, "suffix": suffix, "notes": notes, "major": major, "minor": minor }))
    };
    KINDS.split(' ').filter_map(kind).collect()
}

/// Its numeral by itself, and any others that it has before it resolves, with a space between. Each is
/// RomanText, and then `=` and the readable one if that differs.
fn names(chord: Chord, key: Key) -> String {
    let goals = [Interval::FOURTH, Interval::FIFTH, Interval::MINOR_SECOND, Interval::new(-1)]
        .map(|up| Some(Quality::Major.on(chord.root() + up)));
    let mut names: Vec<String> = Vec::new();
    for next in [None].into_iter().chain(goals) {
        let numeral = Numeral::before(chord, key, next);
        let readable = numeral.readable();
        let name = if readable == numeral.as_str() { readable } else { format!("{numeral}={readable}") };
        names.extend((!names.contains(&name)).then_some(name));
    }
    names.join(" ")
}
