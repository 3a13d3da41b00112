//! RomanText (Gotham, Tymoczko and Cuthbert 2019), as music21 reads it. It has no sign for a cadence, so that gets a note.

use super::{Document, rounded};
use crate::chart::bars::{self, WrittenBar, units};
use crate::error::Result;
use crate::score::TimeSignature;

const ENDINGS: [&str; 4] = ["a", "b", "c", "d"];

pub(super) fn write(document: &Document<'_>) -> Result<String> {
    let bars = bars::joined(bars::lay_out(document.analysis)?.0);
    let mut text = format!("Title: {}\nAnalyst: {}\n", document.title(), document.credit());
    let names = printed_numbers(&bars).unwrap_or_else(|| {
        text += "Note: the bars are counted through, since the score's own numbers go back\n";
        (i64::from(bars[0].number != 0)..).take(bars.len()).map(|number| number.to_string()).collect()
    });
    let (mut metre, mut key) = (None, None);
    for (index, (bar, name)) in bars.iter().zip(names).enumerate() {
        // Later chords keep their times only if a bar that is cut short or drawn out says so.
        let is_cut_last = index + 1 == bars.len() && bar.end - bar.downbeat < units(bar.signature.quarters());
        let signature = if is_cut_last { bar.signature } else { bar.actual_signature() };
        let is_new_metre = metre.replace(signature) != Some(signature);
        if is_new_metre {
            text += &format!("\nTime Signature: {}\n", spelt(signature));
        }
        // A bar that has to be named restates its chord.
        let is_named = is_new_metre || name.ends_with(char::is_alphabetic);
        let chords = if bar.changes.is_empty() && is_named { bar.contents().collect() } else { bar.changes.clone() };
        if chords.is_empty() {
            continue;
        }
        text += &format!("m{name}");
        let mut notes = String::new();
        for (time, stretch) in chords {
            let place = (time > bar.downbeat)
                .then(|| format!(" b{}", beat(time - bar.downbeat, units(signature.beat_quarters()))));
            let (place, is_restated) = (place.unwrap_or_default(), bar.changes.is_empty());
            text += &place;
            let pivot = stretch.pivot().filter(|pivot| !is_restated && key == Some(pivot.key.letter_name()));
            text.extend(pivot.map(|pivot| format!(" {}", pivot.numeral)));
            let own = stretch.key().letter_name();
            if key.replace(own.clone()).is_none_or(|last| last != own) {
                text += &format!(" {own}:");
            }
            text += &format!(" {}", stretch.numeral().map_or("NC", |numeral| numeral.as_str()));
            text += if stretch.ends_phrase && !is_restated { " ||" } else { "" };
            notes.extend(
                stretch.cadence().filter(|_| !is_restated).map(|kind| format!("Note: {kind} at m{name}{place}\n")),
            );
        }
        text += &format!("\n{notes}");
    }
    Ok(text)
}

/// Each bar's own number, with a letter where endings share one. There are none if they go back.
fn printed_numbers(bars: &[WrittenBar<'_>]) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for same in bars.chunk_by(|a, b| a.number == b.number) {
        let letters = if same.len() == 1 { &[""] } else { ENDINGS.get(..same.len())? };
        names.extend(letters.iter().map(|letter| format!("{}{letter}", same[0].number)));
    }
    (bars.is_sorted_by_key(|bar| bar.number) && bars[0].number >= 0).then_some(names)
}

/// Unless it is told so, music21 takes 3/8 for one beat.
fn spelt(signature: TimeSignature) -> String {
    let pace = if signature.numerator() == 3 && signature.denominator() >= 8 { "slow " } else { "" };
    format!("{pace}{signature}")
}

/// Thirds and sixths have their customary two decimals.
fn beat(since_downbeat: i64, beat: i64) -> String {
    let (whole, part) = (1 + since_downbeat / beat, since_downbeat % beat);
    match (6 * part % beat, 6 * part / beat) {
        (0, sixths) => format!("{whole}{}", ["", ".17", ".33", ".5", ".66", ".83"][sixths as usize]),
        _ => rounded(whole as f64 + part as f64 / beat as f64, 6).to_string(),
    }
}
