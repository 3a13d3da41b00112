//! The damage that a reader repaired, gathered into one warning for the file.

use std::fmt::{self, Arguments, Display, Write};

use crate::error::{Error, Warning};

/// The first fault of each kind, in the order found, with how often the kind came up.
#[derive(Default)]
pub(super) struct Repairs(Vec<Repair>);

struct Repair {
    kind: &'static str,
    place: String,
    cause: String,
    count: usize,
}

impl Repairs {
    /// `cause` says what is wrong at `place`, and what was done about it. `kind` is never shown. Only the first of
    /// a kind is formatted, since a place may be slow to find.
    pub(super) fn add(&mut self, kind: &'static str, place: &dyn Display, cause: Arguments<'_>) {
        match self.0.iter_mut().find(|repair| repair.kind == kind) {
            Some(repair) => repair.count += 1,
            None => self.0.push(Repair { kind, place: place.to_string(), cause: cause.to_string(), count: 1 }),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The fault of the first of these kinds that there is, as the reason why a file gave no notes.
    pub(super) fn error(&self, kinds: &[&str]) -> Option<Error> {
        let repair = kinds.iter().find_map(|&kind| self.0.iter().find(|repair| repair.kind == kind))?;
        Some(Error::malformed(&repair.cause).at(&repair.place))
    }

    pub(super) fn into_warnings(self) -> Vec<Warning> {
        let Some(first) = self.0.first() else { return Vec::new() };
        let mut text = String::new();
        for Repair { place, cause, count, .. } in &self.0 {
            let _ = if text.is_empty() { write!(text, "{cause}") } else { write!(text, ". Also {place}: {cause}") };
            if *count > 1 {
                let _ = write!(text, " (and likewise in {})", counted(count - 1, "more place"));
            }
        }
        vec![Warning::new(text).at(&first.place)]
    }
}

/// `3 notes`, `1 note`.
pub(super) fn counted(count: usize, noun: &str) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{count} {noun}{}", if count == 1 { "" } else { "s" }))
}
