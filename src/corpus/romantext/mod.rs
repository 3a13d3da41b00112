//! RomanText (Gotham, Tymoczko and Cuthbert 2019): a line for each bar, such as `m3 b1 G: I b3 V7`.
//!
//! It is read as music21 reads it, but that of a pivot's two readings the new key's holds. Variant readings and optional
//! keys are skipped. Scores and analysts may number bars and count beats differently, so each way is tried, and the one is
//! taken under which the notes best fit their chords.

mod counting;
mod reader;
mod words;

use reader::{Entry, Reader};

use super::fit::Sound;
use super::measures::{Measures, Numbering};
use super::{Label, Labels};
use crate::error::{Error, Result};
use crate::score::Score;

/// How much better another reading must fit than the first.
const CLEARLY_BETTER: f64 = 0.005;
/// The same in labels, since a few may fit the next bar by chance.
const CLEARLY_MORE: f64 = 0.5;

/// One way to find the analyst's places in the score.
#[derive(Clone, Copy)]
struct Reading<'a> {
    measures: &'a Measures,
    /// Whether the bars of a later ending are numbered on from those of the one before.
    in_turn: bool,
    /// Whether 3/8 has three beats, and 6/8 six.
    is_slow: bool,
}

pub(super) fn recognises(text: &str) -> bool {
    text.lines().any(|line| words::bar_line(line).is_some_and(|(_, rest)| rest.contains(['I', 'V', 'i', 'v'])))
}

pub(super) fn read(text: &str, score: &Score) -> Result<Labels> {
    let mut reader = Reader::default();
    for (line, number) in text.lines().zip(1..) {
        reader.line(line, number).map_err(|error| error.at(format!("line {number}")))?;
    }
    let Reader { entries, faults, losses, .. } = reader;
    let quarter = score.steady_quarter().ok_or_else(|| Error::malformed("its music has no bars to place it in"))?;
    let numberings =
        Numbering::ALL.iter().map(|&numbering| Measures::new(score, numbering)).collect::<Result<Vec<_>>>()?;
    // An analyst's `m8a` and `m8b` may be a score's bars 8 and 9.
    let turns: &[bool] = if entries.iter().any(|entry| entry.bar.1 > 0) { &[false, true] } else { &[false] };
    let paces: &[bool] = if entries.iter().any(Entry::needs_slow) { &[true, false] } else { &[false] };

    let (sound, mut best) = (Sound::new(score), None::<(f64, Labels)>);
    let margin = CLEARLY_BETTER.max(CLEARLY_MORE / entries.len() as f64);
    for (&is_slow, &in_turn) in paces.iter().flat_map(|pace| turns.iter().map(move |turn| (pace, turn))) {
        for measures in &numberings {
            let labels = placed(&entries, Reading { measures, in_turn, is_slow }, quarter, score);
            let fit = sound.placing(&labels).unwrap_or(0.0) * labels.list.len() as f64 / entries.len().max(1) as f64;
            if best.as_ref().is_none_or(|(best, _)| fit > best + margin) {
                best = Some((fit, labels));
            }
        }
    }
    let labels = best.map(|(_, labels)| labels).unwrap_or_default();
    Ok(Labels { faults, losses: [losses, labels.losses].concat(), ..labels })
}

fn placed(entries: &[Entry], reading: Reading<'_>, quarter: f64, score: &Score) -> Labels {
    let Reading { measures, in_turn, is_slow } = reading;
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
            renumbering = Some(entry.warning(cause));
        }
        let offset = entry.metre.as_ref().map(|metre| metre.offset(entry.beat, is_slow, measure, quarter));
        let offset = offset.unwrap_or((entry.beat - 1.0) * measure.beat);
        let start = score.tick_at_steady(measure.downbeat + offset);
        if offset >= measure.length.max(measure.end - measure.downbeat) {
            past_barline.get_or_insert(entry);
        }
        list.push(Label { start, end: score.end(), ..entry.label.clone() });
    }
    let lost = lost.first().map(|first| {
        let ending = if first.bar.1 > 0 { "second " } else { "" };
        let cause = format!("the music has no {ending}bar {} (labels left out: {})", first.bar.0, lost.len());
        first.warning(cause)
    });
    let past_barline = past_barline.map(|entry| {
        entry.warning(format!("bar {} has no beat {}; counted on into the next bar", entry.bar.0, entry.beat))
    });
    // Thirds of a beat are the eighths of a bar that is counted fast, so the file may count in two ways.
    let has_third = |entry: &Entry| ((3.0 * entry.beat).fract() - 0.5).abs() > 0.49 && entry.beat.fract() > 0.1;
    let slow = entries.iter().find(|entry| is_slow && entry.needs_slow()).filter(|_| entries.iter().any(has_third));
    let slow = slow.map(|entry| {
        entry.warning(format!("beat {} is there only if each eighth is a beat; counted the whole file so", entry.beat))
    });
    Labels {
        losses: [lost, past_barline, slow].into_iter().flatten().collect(),
        renumbering,
        ..Labels::new(list, Vec::new())
    }
}
