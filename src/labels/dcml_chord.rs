//! The chord and the key in a row of DCML's harmonies. Its notes count fifths from the local tonic: in C, 1 is G.

use super::cells::is_not;
use crate::error::Result;
use crate::read::table::{self, integer};
use crate::theory::{Chord, Interval, Key, Mode, Named, PitchClass, PitchClassSet, Quality};

/// The chord without its changes, unless they make it a cadential six-four.
pub(super) fn plain(key: Key, [numeral, kind, figures]: [&str; 3], [root, bass, tones]: [&str; 3]) -> Result<Named> {
    let class = |fifths: &str| class(fifths, key);
    let (root, bass) = (class(root)?, class(bass)?);
    if numeral == "V" && kind == "M" && bass == root {
        let tones = tones.split(',').map(class).collect::<Result<_>>()?;
        let triads = [Quality::Major, Quality::Minor].map(|quality| quality.on(root + Interval::FOURTH).over(bass));
        if let Some(triad) = triads.into_iter().find(|triad| triad.pitch_classes() == tones) {
            return Ok(Named { is_cadential: true, ..triad.into() });
        }
    }
    let augmented = |seventh| Chord::new(root, Quality::Augmented.shape().with(Interval::new(seventh)));
    let chord = match kind {
        "M" => Quality::Major.on(root),
        "m" => Quality::Minor.on(root),
        "o" => Quality::Diminished.on(root),
        "+" => Quality::Augmented.on(root),
        "Mm7" => Quality::DominantSeventh.on(root),
        "MM7" => Quality::MajorSeventh.on(root),
        "mm7" => Quality::MinorSeventh.on(root),
        "%7" => Quality::HalfDiminishedSeventh.on(root),
        "o7" => Quality::DiminishedSeventh.on(root),
        "mM7" => Quality::MinorMajorSeventh.on(root),
        "+7" => augmented(10),
        "+M7" => augmented(11),
        // The corpus roots these on the raised fourth or the second degree.
        "It" => Quality::Italian.on(root + Interval::new(2)),
        "Ger" => Quality::German.on(root + Interval::new(2)),
        "Fr" => Quality::French.on(root + Interval::TRITONE),
        _ => return Err(is_not(kind, "a type of chord")),
    };
    // `bass_note` may be a suspension, which is one of the changes that are ignored.
    let inversion = match table::number(figures).map_or(0, |figures| figures as u32) {
        6 | 65 => 1,
        64 | 43 => 2,
        2 | 42 => 3,
        _ => 0,
    };
    let is_own = chord.is_augmented_sixth() || figures.is_empty() && chord.pitch_classes().contains(bass);
    let figured = chord.shape().iter().nth(inversion).filter(|_| !is_own);
    Ok(chord.over(figured.map_or(bass, |interval| root + interval)).into())
}

/// `plain` with the notes that its changes give it.
pub(super) fn changed(plain: Named, key: Key, bass: &str, tones: [&str; 2]) -> Result<Named> {
    if plain.is_cadential || plain.chord.is_augmented_sixth() {
        return Ok(plain);
    }
    let (root, tones) = (plain.chord.root(), tones.into_iter().flat_map(|list| list.split(',')));
    let notes: PitchClassSet =
        tones.filter(|tone| !tone.is_empty()).map(|tone| class(tone, key)).collect::<Result<_>>()?;
    Ok(Named::new(Chord::new(root, notes.above(root)).over(class(bass, key)?), plain.quality))
}

/// The notes that stand in for others of `plain`, as the fourth does in `V(4)`. A note that is added (`+6`), or only
/// altered (`b5`), is none of those, nor is a cadential six-four's.
pub(super) fn replacing(plain: Named, key: Key, changes: &str, tones: [&str; 2]) -> PitchClassSet {
    let replaces =
        !changes.starts_with('+') && changes.replace("13", "6").replace("11", "4").contains(['2', '4', '6', '7', '9']);
    let notes = tones.into_iter().flat_map(|list| list.split(',')).filter_map(|tone| class(tone, key).ok());
    notes.filter(|&note| replaces && !plain.chord.has(note)).collect()
}

fn class(fifths: &str, key: Key) -> Result<PitchClass> {
    Ok(key.tonic() + Interval::new(7 * integer(fifths.trim())? as i32))
}

/// The key that a numeral such as `bIII/V` names. In minor, its degrees are those of the natural scale.
pub(super) fn local_key(global: Key, numerals: &str) -> Option<Key> {
    numerals.rsplit('/').try_fold(global, |key, numeral| {
        let letters = numeral.trim_start_matches(['b', '#', '♭', '♯']);
        let signs = numeral[..numeral.len() - letters.len()].chars();
        let sharps: i32 = signs.map(|sign| if matches!(sign, '#' | '♯') { 1 } else { -1 }).sum();
        let step =
            ["I", "II", "III", "IV", "V", "VI", "VII"].iter().position(|own| own.eq_ignore_ascii_case(letters))?;
        let mode = if letters.starts_with(char::is_lowercase) { Mode::Minor } else { Mode::Major };
        Some(Key::new(key.scale().nth(step)? + Interval::new(sharps), mode))
    })
}
