//! RomanText (Gotham, Tymoczko and Cuthbert 2019): a line for each bar, such as `m3 b1 G: I b3 V7`.
//!
//! It is read as music21 reads it, but that of a pivot's two readings the new key's holds. Variant readings and
//! optional keys are skipped. Scores and analysts may number bars and count beats differently, so each alignment is
//! tried, and the one is taken under which the notes best fit their chords.

mod counting;
mod reader;
mod words;

use reader::{Entry, Reader};

use super::{Label, Labels, Measures, Numbering, PitchClassDurations};
use crate::error::{Error, Result};
use crate::score::Score;

/// Another alignment replaces an earlier one only if its fit is higher by this much.
const CLEARLY_BETTER: f64 = 0.005;
/// It must also gain this many labels, since a few may fit the next bar by accident.
const CLEARLY_MORE: f64 = 0.5;

/// Where several fit equally well, the earlier is taken.
const NUMBERINGS: [Numbering; 3] = [Numbering::Printed, Numbering::CountedFrom(1), Numbering::CountedFrom(2)];

/// A bar's line may end with a repeat sign or the end of a phrase, but has no other bar after that.
fn has_barlines(rest: &str) -> bool {
    rest.split_whitespace().any(|word| word == "|")
}

pub(super) fn recognises(text: &str) -> bool {
    text.lines().any(|line| {
        words::bar_line(line).is_some_and(|(_, rest)| rest.contains(['I', 'V', 'i', 'v', ':']) && !has_barlines(rest))
    })
}

pub(super) fn read(text: &str, score: &Score) -> Result<Labels> {
    let mut reader = Reader::default();
    for (line, number) in text.lines().zip(1..) {
        reader.line(line, number).map_err(|error| error.at(format!("line {number}")))?;
    }
    let Reader { entries, faults, losses, analyst, .. } = reader;
    let quarter = score.steady_quarter().ok_or_else(|| Error::malformed("its music has no bars to place it in"))?;
    let numberings: Vec<_> = NUMBERINGS.iter().map(|&way| Measures::new(score, way)).collect::<Result<_>>()?;
    // An analyst's `m8a` and `m8b` may be a score's bars 8 and 9.
    let turns: &[bool] = if entries.iter().any(|entry| entry.bar.1 > 0) { &[false, true] } else { &[false] };
    let paces: &[bool] = if entries.iter().any(Entry::needs_slow) { &[true, false] } else { &[false] };

    let (durations, mut best) = (PitchClassDurations::new(score), None::<(f64, Labels)>);
    let count = entries.len() as f64;
    let margin = CLEARLY_BETTER.max(CLEARLY_MORE / count);
    for (&is_slow, &in_turn) in paces.iter().flat_map(|pace| turns.iter().map(move |turn| (pace, turn))) {
        for measures in &numberings {
            let labels = align(&entries, measures, in_turn, is_slow, quarter, score);
            let fit = durations.alignment(&labels).unwrap_or(0.0) * labels.list.len() as f64 / count.max(1.0);
            if best.as_ref().is_none_or(|(best, _)| fit > best + margin) {
                best = Some((fit, labels));
            }
        }
    }
    let labels = best.map(|(_, labels)| labels).unwrap_or_default();
    Ok(Labels { analyst, faults, losses: [losses, labels.losses].concat(), ..labels })
}

/// With `in_turn`, a later ending's bars are numbered on from the one before. With `is_slow`, 6/8 has six beats.
fn align(entries: &[Entry], measures: &Measures, in_turn: bool, is_slow: bool, quarter: f64, score: &Score) -> Labels {
    let (mut list, mut lost, mut renumbering) = (Vec::new(), Vec::new(), None);
    let (mut shift, mut last, mut past_barline) = (0, (0, 0), None);
    for entry in entries {
        if entry.bar.1 > last.1 {
            shift += last.0 + 1 - entry.bar.0;
        }
        last = entry.bar;
        let (number, ending) = if in_turn { (entry.bar.0 + shift, 0) } else { entry.bar };
        let Some(measure) = measures.get(number, ending) else {
            lost.push(entry);
            continue;
        };
        if measure.number != entry.bar.0 && renumbering.is_none() {
            let (theirs, ours) = (entry.bar.0, measure.number);
            let cause =
                format!("the bars are numbered otherwise, by the notes; read bar {theirs} as the music's {ours}");
            renumbering = Some(entry.label.warning(cause));
        }
        let offset = entry.metre.as_ref().map(|metre| metre.offset(entry.beat, is_slow, measure, quarter));
        let offset = offset.unwrap_or((entry.beat - 1.0) * measure.beat);
        let start = score.tick_at_steady(measure.downbeat + offset);
        if offset >= measure.length.max(measure.end - measure.downbeat) {
            past_barline.get_or_insert(entry);
        }
        list.push(Label { start, end: score.end(), is_open: true, ..entry.label.clone() });
    }
    let lost = lost.first().map(|first| {
        let ending = if first.bar.1 > 0 { "second " } else { "" };
        first.label.warning(format!("the music has no {ending}bar {} (labels left out: {})", first.bar.0, lost.len()))
    });
    let past_barline = past_barline.map(|entry| {
        entry.label.warning(format!("bar {} has no beat {}; counted on into the next bar", entry.bar.0, entry.beat))
    });
    // Thirds of a beat are the eighths of a bar that is counted fast, so the file may count in two ways.
    let has_third = |entry: &Entry| ((3.0 * entry.beat).fract() - 0.5).abs() > 0.49 && entry.beat.fract() > 0.1;
    let slow = entries.iter().find(|entry| is_slow && entry.needs_slow()).filter(|_| entries.iter().any(has_third));
    let cause = "is there only if each eighth is a beat; counted the whole file so";
    let slow = slow.map(|entry| entry.label.warning(format!("beat {} {cause}", entry.beat)));
    let losses = [lost, past_barline, slow].into_iter().flatten().collect();
    Labels { losses, renumbering, ..Labels::new(list, Vec::new()) }
}
