//! The Jazz Harmony Treebank: one JSON list of tunes, each with its chords by bar and beat, and its key.

use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::labels::cells::is_not;
use crate::labels::{Chart, ChordLabel, Label, Labels};
use crate::limit;
use crate::read;
use crate::score::TimeSignature;
use crate::theory::Named;

#[derive(Deserialize)]
struct Tune {
    measures: Vec<u16>,
    beats: Vec<u8>,
    chords: Vec<String>,
    meter: Meter,
    key: String,
}

#[derive(Deserialize)]
struct Meter {
    numerator: u8,
    denominator: u8,
}

pub(super) fn recognises(opening: &str) -> bool {
    opening.trim_start().starts_with('[') && opening.contains("\"title\"") && opening.contains("\"measures\"")
}

/// Each tune, in the file's order.
pub(super) fn read(path: &Path) -> Result<Vec<Chart>> {
    let damaged = |error| Error::malformed(format!("this JSON cannot be read as a treebank: {error}"));
    let tunes: Vec<Tune> = serde_json::from_str(&read::text::read(path)?).map_err(damaged)?;
    tunes
        .iter()
        .enumerate()
        .map(|(index, tune)| tune.chart().map_err(|error| error.at(format!("tune {index}"))))
        .collect()
}

impl Tune {
    fn chart(&self) -> Result<Chart> {
        let Meter { numerator, denominator } = self.meter;
        let signature = TimeSignature::new(numerator, denominator);
        let signature = signature.ok_or_else(|| is_not(&format!("{numerator}/{denominator}"), "a time signature"))?;
        if self.measures.len() != self.chords.len() || self.beats.len() != self.chords.len() {
            return Err(Error::malformed("it needs a measure and a beat for each chord"));
        }
        let (mut chart, mut list) = (Chart::default(), Vec::new());
        let (mut last, mut downbeat) = (self.measures.first().map_or(0, |first| first.saturating_sub(1)), 0);
        for ((&measure, &beat), text) in self.measures.iter().zip(&self.beats).zip(&self.chords) {
            limit::check_beats(chart.bars.len() + usize::from(measure.saturating_sub(last)), list.len())?;
            (last..measure).for_each(|_| downbeat = chart.add_bar(signature).start);
            let start =
                downbeat + u64::from(beat.saturating_sub(1)) * u64::from(4 * Chart::QUARTER / u32::from(denominator));
            // Where a repeat was written out, two bars may have one number, and their beats count on.
            while chart.end() <= start {
                chart.add_bar(signature);
            }
            let chord = ChordLabel::Chord(Named::from_symbol(&symbol(text))?);
            list.push(Label { text: text.clone(), ..Label::new(start, u64::MAX, chord, None) });
            last = measure;
        }
        list.iter_mut().for_each(|label| label.end = chart.end());
        let home = Some(self.key.replace('-', "b").parse()?);
        Ok(Chart { labels: Labels { home, ..Labels::new(list, Vec::new()) }, ..chart })
    }
}

/// The treebank's chord as a lead sheet has it.
fn symbol(text: &str) -> String {
    text.replace("^7", "maj7").replace('^', "").replace('%', "ø").replace("sus", "7sus4")
}
