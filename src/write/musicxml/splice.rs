//! Adding symbols and numerals to a score's own text. But for [earlier labels](super::earlier), every byte that it had stays, in its
//! own encoding.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::earlier::Earlier;
use super::elements::{Labeller, Position};
use super::numerals::Lyric;
use crate::error::Warning;
use crate::read::{Anchor, Markup};
use crate::write::Document;

/// Where a staff's symbols can be put. Verovio sets a symbol over the staff of the note that follows it, whichever staff
/// it names, and makes room only for those that come in the order of time.
struct TopStaff {
    all: Vec<Anchor>,
    /// Those that are later than all before them in the text: mostly the first voice's.
    in_order: Vec<Anchor>,
}

impl TopStaff {
    /// The highest that is at concert pitch.
    fn new(markup: &Markup<'_>) -> Self {
        let pitched = markup.anchors.iter().map(|anchor| anchor.spot).filter(|spot| spot.is_pitched);
        let top = pitched.min_by_key(|spot| (spot.transposition.1 % 12 != 0, spot.part, spot.staff));
        let top = top.map_or((0, 1), |spot| (spot.part, spot.staff));
        let all = Vec::from_iter(markup.anchors.iter().copied().filter(|it| (it.spot.part, it.spot.staff) == top));
        let mut in_order = all.clone();
        in_order.sort_by_key(|anchor| anchor.spot.offset);
        in_order.dedup_by(|next, kept| next.tick <= kept.tick);
        Self { all, in_order }
    }
}

/// The notes of a staff that can take a lyric: one for each tick, in its main voice if that has one.
struct LyricStaff {
    notes: Vec<Anchor>,
    /// The first verse that it does not have.
    verse: usize,
}

impl LyricStaff {
    /// From the bottom up. A voice's lyrics stand under its own staff, also where its notes cross to another.
    fn all(markup: &Markup<'_>, earlier: &Earlier) -> Vec<Self> {
        let notes = || markup.anchors.iter().filter(|anchor| anchor.spot.is_pitched && anchor.spot.lyric.is_some());
        let mut counts = BTreeMap::<_, BTreeMap<usize, usize>>::new();
        notes().for_each(|it| {
            *counts.entry((it.spot.part, it.spot.voice)).or_default().entry(it.spot.staff).or_default() += 1
        });
        let home = |anchor: &Anchor| counts[&(anchor.spot.part, anchor.spot.voice)].iter().max_by_key(|it| it.1);
        let mut staves = BTreeMap::<_, Vec<Anchor>>::new();
        for anchor in notes() {
            staves.entry((anchor.spot.part, home(anchor).map(|(&staff, _)| staff))).or_default().push(*anchor);
        }
        let staff = |mut notes: Vec<Anchor>| {
            let verse = notes.iter().map(|it| earlier.free_verse(it.spot.part, it.spot.staff)).max().unwrap_or(1);
            notes.sort_by_key(|anchor| (anchor.tick, std::cmp::Reverse(home(anchor).map(|it| it.1))));
            notes.dedup_by_key(|anchor| anchor.tick);
            Self { notes, verse }
        };
        staves.into_values().rev().map(staff).collect()
    }

    /// The note for a chord that lasts from `start` to `end`, and starts in `bar`: the one that starts with it or is
    /// held into it or, after a rest, the next under it. Failing those, it is the last before it in its bar.
    fn note(&self, bar: usize, [start, end]: [u64; 2], quarter: f64) -> Option<Anchor> {
        let (before, after) = self.notes.split_at(self.notes.partition_point(|anchor| anchor.tick <= start));
        let last = before.last().filter(|anchor| anchor.bar == bar);
        let next = after.first().filter(|anchor| anchor.bar == bar && anchor.tick < end);
        let is_held = |anchor: &&Anchor| anchor.tick as f64 + anchor.spot.length * quarter > start as f64 + 0.5;
        let is_nearer = |last: &&Anchor| next.is_none_or(|next| start - last.tick < next.tick - start);
        last.filter(is_held).filter(is_nearer).or(next).or(last).copied()
    }
}

/// Staves above the bottom one that are tried, where that rests for a whole bar.
const MOST_STAVES: usize = 32;

pub(super) fn write(document: &Document<'_>, markup: &Markup<'_>) -> (Vec<u8>, Vec<Warning>) {
    let (score, quarter) = (document.analysis.score(), f64::from(markup.ticks_per_quarter));
    let earlier = Earlier::new(document, markup);
    let (top, staves) = (TopStaff::new(markup), LyricStaff::all(markup, &earlier));
    // In these parts, music21 copies a label that names no staff to every one.
    let with_staves: BTreeSet<usize> =
        markup.anchors.iter().filter(|anchor| anchor.spot.staff > 1).map(|anchor| anchor.spot.part).collect();

    // A lead sheet's own symbols are its harmony, and ours would only repeat them.
    let is_repeated = score.is_lead_sheet() && earlier.has_symbols;
    let has_symbols = document.show.has_symbols() && !is_repeated;
    let (mut labeller, mut additions, mut lost) = (Labeller::new(document), Vec::new(), 0);
    let mut lyrics = BTreeMap::<usize, (usize, Lyric)>::new();
    for stretch in document.analysis.stretches() {
        let [tick, end] =
            [stretch.start(), stretch.end()].map(|it| (it.quarters().unwrap_or(0.0) * quarter).round() as u64);
        let bar = markup.barlines.partition_point(|&barline| barline <= tick).saturating_sub(1);
        let Some(anchor) =
            [&top.in_order, &top.all, &markup.anchors].into_iter().find_map(|it| last_before(it, bar, tick))
        else {
            lost += usize::from(stretch.chord().is_some());
            continue;
        };
        let staff = with_staves.contains(&anchor.spot.part).then_some(anchor.spot.staff);
        let offset = (tick - anchor.tick) as f64 / quarter * anchor.spot.divisions;
        let position = Position { offset, staff, transposition: anchor.spot.transposition };
        if has_symbols {
            additions.extend(labeller.symbol(stretch, position).map(|element| (anchor.spot.offset, element)));
        }
        let Some(has_key) = labeller.numeral(stretch).filter(|_| document.show.has_numerals()) else { continue };
        let place = |staff: &LyricStaff| Some((staff.note(bar, [tick, end], quarter)?.spot.lyric?, staff.verse));
        match staves.iter().take(MOST_STAVES).find_map(place) {
            Some((offset, verse)) => lyrics.entry(offset).or_insert((verse, Lyric::default())).1.push(stretch, has_key),
            None => additions.push((anchor.spot.offset, labeller.words(stretch, has_key, position))),
        }
    }
    additions.extend(lyrics.into_iter().map(|(offset, (verse, lyric))| (offset, labeller.lyrics(&lyric, verse))));
    let lost = (lost > 0).then(|| format!("left out the chords of bars that have no notes or rests ({lost} in all)"));
    let warnings = earlier.warnings(has_symbols, document.show.has_numerals()).chain(lost.map(Warning::new)).collect();
    (markup.file.encoded(&spliced(&markup.file.text, additions, earlier.removed)), warnings)
}

/// The first in the text of those that are latest, and not after `tick`.
fn last_before(anchors: &[Anchor], bar: usize, tick: u64) -> Option<Anchor> {
    let latest = anchors[..anchors.partition_point(|anchor| anchor.tick <= tick)].last()?.tick;
    Some(anchors[anchors.partition_point(|anchor| anchor.tick < latest)]).filter(|anchor| anchor.bar == bar)
}

/// Each addition gets a line of its own, if the tag that it stands before has one.
fn spliced(text: &str, additions: Vec<(usize, String)>, removed: Vec<Range<usize>>) -> String {
    let added = additions.into_iter().map(|(offset, element)| (offset..offset, element));
    let mut changes = Vec::from_iter(added.chain(removed.into_iter().map(|range| (range, String::new()))));
    changes.sort_by_key(|(range, _)| range.start);
    let (mut whole, mut copied) = (String::with_capacity(text.len()), 0);
    for (Range { start, end }, element) in changes {
        let line = text[..start].trim_end_matches([' ', '\t']);
        let line = line.strip_suffix('\n').unwrap_or(line);
        let indent = &text[line.strip_suffix('\r').unwrap_or(line).len()..start];
        whole.extend([&text[copied.min(start)..start], &element, if start == end { indent } else { "" }]);
        copied = if start == end { end.max(copied) } else { text.len() - text[end..].trim_ascii_start().len() };
    }
    whole + &text[copied..]
}
