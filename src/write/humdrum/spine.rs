//! Adding a `**harm` spine on the right of a file's own. Every token that it had stays, in its own encoding.
//!
//! A chord that starts where no note does gets a line of null tokens. Such lines share the time between two notes
//! equally, so there are as many as it takes to put each chord in its place.

use std::collections::BTreeMap;

use super::tokens;
use crate::analysis::Stretch;
use crate::error::{Result, Warning};
use crate::read::{Record, Spines};
use crate::write::Document;

/// The time between two notes is cut into no more parts than this. A chord then goes to the nearest.
const MOST_PARTS: usize = 16;

/// By the number of a line of data: the stretch that starts on it, and then any on each new line after it.
type Slots<'a> = BTreeMap<usize, Vec<Option<&'a Stretch>>>;

pub(super) fn write(document: &Document<'_>, spines: &Spines) -> Result<(Vec<u8>, Vec<Warning>)> {
    let slots = slots(document.analysis.stretches(), spines)?;
    let ending = ["\r\n", "\n", "\r"].into_iter().find(|ending| spines.file.text.contains(ending)).unwrap_or("\n");
    let (mut text, mut key, mut is_over) = (String::new(), String::new(), false);
    for (line, number) in spines.lines().zip(1..) {
        let (own, mut cells) = (line.trim_end_matches(['\r', '\n', '\t']), Spines::tokens(line));
        let (count, is_last) = (cells.clone().count(), cells.clone().all(|cell| cell == "*-"));
        let token = match cells.next().filter(|first| !first.starts_with("!!") && !is_over) {
            None => {
                text += line;
                continue;
            }
            Some(first) if first.starts_with("**") => "**harm",
            Some(_) if is_last => "*-",
            // It belongs to the lowest staff, and to the same sections.
            Some(first) if first.starts_with("*staff") || first.starts_with("*>") => first,
            Some(first) if first.starts_with(['*', '!']) => &first[..1],
            Some(first) if first.starts_with('=') => first,
            Some(_) => ".",
        };
        is_over = is_last;
        let stretches = slots.get(&number).map_or(&[None][..], Vec::as_slice);
        for (index, stretch) in stretches.iter().enumerate() {
            if let Some(new) = stretch.map(tokens::key).filter(|new| *new != key) {
                text += &format!("{}{new}{ending}", "*\t".repeat(count));
                key = new;
            }
            let own = if index == 0 { format!("{own}\t") } else { ".\t".repeat(count) };
            text += &format!("{own}{}{ending}", stretch.map_or(token.into(), tokens::harm));
        }
    }
    let gap = if text.ends_with(['\n', '\r']) { "" } else { ending };
    text += &format!("{gap}{}{ending}", tokens::signature(document));
    let has_harm = spines.lines().any(|line| Spines::tokens(line).any(|token| token == "**harm"));
    let warning = has_harm.then(|| {
        Warning::new("it has a **harm spine already; kept it, and the new one on its right is the one that is read")
    });
    Ok((spines.file.encoded(&text), warning.into_iter().collect()))
}

fn slots<'a>(mut stretches: &'a [Stretch], spines: &Spines) -> Result<Slots<'a>> {
    let (resolution, bars) = spines.edition.bars()?;
    let records = &spines.records[..spines.records.partition_point(|record| record.measure < bars.len())];
    let tick = |record: &Record| bars[record.measure].start + (record.time * f64::from(resolution)).round() as u64;
    // Each line that has a note, with those after it in its bar that have none.
    let gaps =
        Vec::from_iter(records.chunk_by(|a, b| !b.is_timed && a.measure == b.measure).filter(|gap| gap[0].is_timed));
    let mut slots = Slots::new();
    for (index, gap) in gaps.iter().enumerate() {
        let (start, bar) = (tick(&gap[0]), bars[gap[0].measure]);
        let end = gaps.get(index + 1).map_or(bar.start + bar.length, |next| tick(&next[0]));
        let Some(own) = stretches.split_off(..stretches.partition_point(|it| it.start().tick() < end)) else { break };
        let place = |stretch: &Stretch, parts: usize| {
            stretch.start().tick().saturating_sub(start) as f64 * parts as f64 / end.saturating_sub(start).max(1) as f64
        };
        let is_exact = |&parts: &usize| own.iter().all(|it| (place(it, parts) - place(it, parts).round()).abs() < 0.01);
        let parts = (gap.len()..=MOST_PARTS).find(is_exact).unwrap_or(MOST_PARTS.max(gap.len()));
        let mut lines = vec![None; parts];
        own.iter().for_each(|it| lines[(place(it, parts).round() as usize).min(parts - 1)] = Some(it));
        let added = lines.split_off(gap.len() - 1);
        slots.extend(gap.iter().map(|record| record.line).zip(lines.into_iter().map(|it| vec![it]).chain([added])));
    }
    Ok(slots)
}
