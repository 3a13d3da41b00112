//! What a reader had to mend, gathered into one warning for the file.

use std::fmt::Write;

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
    /// `describe` gives the place, and what is wrong there with what was done about it. `kind` is never shown.
    pub(super) fn add(&mut self, kind: &'static str, describe: impl FnOnce() -> (String, String)) {
        match self.0.iter_mut().find(|repair| repair.kind == kind) {
            Some(repair) => repair.count += 1,
            None => {
                let (place, cause) = describe();
                self.0.push(Repair { kind, place, cause, count: 1 });
            }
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
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
