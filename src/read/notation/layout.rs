//! From a draft to a score: its bars are laid out, and its notes are timed in ticks.

use std::collections::BTreeMap;

use super::annotation::WrittenScore;
use super::draft::Draft;
use super::placed::Placed;
use super::{align, bars, endings, lead_sheet, ties};
use crate::error::Result;
use crate::read::unpitched;
use crate::score::{Bar, Exclusion, Metre, Part, Score, TempoMap, Timing};

/// The measures of all parts together.
pub(in crate::read) struct BarLayout {
    /// Ticks a quarter note.
    pub(in crate::read) resolution: u32,
    measures: Vec<bars::WrittenMeasure>,
    pub(in crate::read) bars: Vec<Bar>,
    /// The place among those of each of the draft's measures.
    pub(in crate::read) places: Vec<usize>,
}

impl BarLayout {
    pub(in crate::read) fn new(draft: &mut Draft) -> Result<Self> {
        let resolution = bars::resolution(&draft.divisions);
        let (measures, places) = align::together(&draft.measures, &draft.runs, &mut draft.repairs);
        Ok(Self { resolution, bars: bars::bars(&measures, resolution)?, measures, places })
    }
}

pub(in crate::read) fn finish(mut parts: Vec<Part>, mut draft: Draft) -> Result<WrittenScore> {
    let BarLayout { resolution, measures, bars, places } = BarLayout::new(&mut draft)?;
    let Draft {
        notes: mut placed,
        tempi,
        key_signatures,
        symbols,
        slashes,
        annotations,
        has_numerals,
        mut repairs,
        ..
    } = draft;
    let tick = |measure: usize, quarters: f64| {
        let bar = bars[places[measure]];
        let ticks = (quarters * f64::from(resolution)).round() as u64;
        // Early music holds notes across barlines. Where a bar is as long as its notes, only rounding does that.
        bar.start + if measures[places[measure]].stated.is_some() { ticks } else { ticks.min(bar.length) }
    };
    let annotations = annotations.into_iter().map(|annotation| annotation.timed(tick)).collect();
    let cues = placed.iter().filter(|note| note.exclusion == Some(Exclusion::Cue)).count();
    if 2 * cues > placed.len() {
        let share = format_args!("{cues} of its {} notes", placed.len());
        repairs.add("cues", &"all parts", format_args!("{share} are marked as cues, which are silent; left them out"));
    }
    set_apart(&mut placed, &mut parts);
    let mut notes = ties::joined(&placed, tick);
    drop(placed);
    unpitched::mark_written(&notes, &mut parts, resolution.into());
    let under_symbols = lead_sheet::add_symbols((&mut notes, &mut parts), (&symbols, &slashes), &bars, tick);

    let tempi = tempi.into_iter().map(|(measure, time, tempo)| (tick(measure, time), 60.0 / tempo));
    let key_signatures = key_signatures.into_iter().map(|(measure, time, key)| (tick(measure, time), key));
    let mut score = Score::new(notes, parts, Timing::Written, TempoMap::new(resolution, tempi.collect()))?;
    score.endings = endings::later(measures.iter().zip(&bars).map(|(measure, bar)| (measure.signs, bar.start)));
    (score.under_symbols, score.has_numerals) = (under_symbols, has_numerals);
    let score = score.with_metre(Metre::from_bars(resolution, &bars)).with_key_signatures(key_signatures.collect());
    Ok(WrittenScore { score: score.with_warnings(repairs.into_warnings()), annotations })
}

/// Gives the notes that are left out parts of their own: one for each of the score's parts and each reason.
fn set_apart(notes: &mut [Placed], parts: &mut Vec<Part>) {
    let mut twins = BTreeMap::new();
    for note in notes.iter_mut().filter(|note| note.exclusion.is_some()) {
        note.part = *twins.entry((note.part, note.exclusion)).or_insert_with(|| {
            parts.push(Part { exclusion: note.exclusion, ..parts[note.part as usize].clone() });
            parts.len() as u32 - 1
        });
    }
}
