//! The spines of a file, and the interpretations that split, join, exchange, add and end them.

use crate::error::{Error, Result};
use crate::limit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Kern,
    /// Durations alone.
    Recip,
    Harm,
    /// The lyrics of the `**kern` on its left, with their verse.
    Text(usize),
    Other,
    /// It has been added, and is yet to be named.
    New,
}

#[derive(Clone, Copy)]
pub(super) struct Spine {
    pub(super) kind: Kind,
    /// Counted from the left, which is the bottom of the score.
    pub(super) part: usize,
    /// When its last note ends, in quarter notes from the start of the measure.
    pub(super) end: f64,
}

impl Spine {
    pub(super) const NEW: Self = Self { kind: Kind::New, part: 0, end: 0.0 };

    pub(super) fn is_timed(self) -> bool {
        matches!(self.kind, Kind::Kern | Kind::Recip)
    }
}

/// Each line, with its end.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(if text.contains('\n') { '\n' } else { '\r' })
}

/// Editors align spines with more tabs than one.
pub(super) fn tokens(line: &str) -> impl Iterator<Item = &str> + Clone {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    line.split('\t').map(move |token| token.trim_matches(is_blank)).filter(|token| !token.is_empty())
}

/// The spines after a line of interpretations, which has a token for each.
pub(super) fn rearranged(mut spines: Vec<Spine>, tokens: &[&str]) -> Result<Vec<Spine>> {
    let exchanged = Vec::from_iter((0..tokens.len()).filter(|&column| tokens[column] == "*x"));
    exchanged.chunks_exact(2).for_each(|pair| spines.swap(pair[0], pair[1]));
    let mut after: Vec<Spine> = Vec::with_capacity(spines.len());
    for (column, (&spine, &token)) in spines.iter().zip(tokens).enumerate() {
        let is_join = |column: usize| tokens.get(column) == Some(&"*v");
        match (token, after.last_mut()) {
            ("*^", _) => after.extend([spine; 2]),
            ("*+", _) => after.extend([spine, Spine::NEW]),
            ("*-", _) => {}
            ("*v", Some(last)) if is_join(column.wrapping_sub(1)) => last.end = last.end.max(spine.end),
            ("*v", _) if !is_join(column + 1) => return Err(Error::malformed("a *v has none beside it to join")),
            _ => after.push(spine),
        }
    }
    limit::check_count(after.len(), limit::TRACKS, "spines")?;
    Ok(after)
}
