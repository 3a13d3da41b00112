//! The labels that a score has already. A handout has one row of each kind, so some of them make way for the new.
//!
//! Those that an analysis added always do. A user's own do only if the analysis has pins, since it then shows her labels.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::error::Warning;
use crate::labels::typed;
use crate::read::notation::TextKind;
use crate::read::{Marked, Markup};
use crate::write::Document;

pub(super) struct Earlier {
    /// The places in the text of the elements that go.
    pub(super) removed: Vec<Range<usize>>,
    /// For each part and staff, the last verse that stays.
    verses: BTreeMap<(usize, usize), usize>,
    /// Whether any of the user's symbols stay, and any of her numerals.
    pub(super) has_symbols: bool,
    has_numerals: bool,
}

impl Earlier {
    pub(super) fn new(document: &Document<'_>, markup: &Markup<'_>) -> Self {
        let mut lines = BTreeMap::<_, Vec<&str>>::new();
        for marked in &markup.texts {
            if let TextKind::Lyric { part, staff, verse } = marked.kind {
                lines.entry((part, staff, verse)).or_default().push(&marked.text);
            }
        }
        let mut numerals = BTreeSet::new();
        for (&(part, staff, verse), texts) in &lines {
            let is_lower = numerals.contains(&(part, staff, verse.wrapping_sub(1)))
                && texts.iter().all(|it| typed::is_figures(it));
            let names_cadence = |text: &&str| matches!(typed::words(text)[..], [typed::Word::Cadence(_)]);
            let is_lower = is_lower || texts.iter().all(|text| names_cadence(text) && text.contains('C'));
            if is_lower || 2 * texts.iter().filter(|text| typed::has_numeral(&typed::words(text))).count() > texts.len()
            {
                numerals.insert((part, staff, verse));
            }
        }
        let (show, has_pins) = (document.show, document.has_pins());
        let mut earlier =
            Self { removed: Vec::new(), verses: BTreeMap::new(), has_symbols: false, has_numerals: false };
        for Marked { kind, range, is_ours, .. } in &markup.texts {
            let (is_symbol, is_numeral) = match *kind {
                TextKind::Lyric { part, staff, verse } => (false, numerals.contains(&(part, staff, verse))),
                kind => (matches!(kind, TextKind::Symbol(_)), kind == TextKind::Numeral),
            };
            if *is_ours || has_pins && (is_symbol && show.has_symbols() || is_numeral && show.has_numerals()) {
                earlier.removed.push(range.clone());
                continue;
            }
            (earlier.has_symbols, earlier.has_numerals) =
                (earlier.has_symbols || is_symbol, earlier.has_numerals || is_numeral);
            if let TextKind::Lyric { part, staff, verse } = *kind {
                earlier.verses.entry((part, staff)).and_modify(|last| *last = verse.max(*last)).or_insert(verse);
            }
        }
        earlier
    }

    pub(super) fn free_verse(&self, part: usize, staff: usize) -> usize {
        self.verses.get(&(part, staff)).map_or(1, |last| last + 1)
    }

    /// The arguments say which labels are added.
    pub(super) fn warnings(&self, symbols: bool, numerals: bool) -> impl Iterator<Item = Warning> {
        let causes = [
            (self.has_symbols && symbols, "it has chord symbols already; kept them beside the new ones"),
            (
                self.has_numerals && numerals,
                "it has numerals already; kept them beside the new ones (--labels would show them alone)",
            ),
        ];
        causes.into_iter().filter(|cause| cause.0).map(|cause| Warning::new(cause.1))
    }
}
