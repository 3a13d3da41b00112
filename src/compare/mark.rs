//! A mark: the share of the places that are right.

use super::place::{Place, Verdict};

/// The points that some labels earn. Each place, each cadence that they name, each label that cannot be read, and each chord or cadence of an answer that has no
/// label, is one to earn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mark {
    /// A place earns nothing if its chord or its key is against the music. A plausible chord earns its point, or half
    /// of it beside an answer.
    pub earned: f64,
    /// How many there are to earn.
    pub possible: usize,
}

impl Mark {
    pub(super) fn new(places: &[Place], unearned: usize, has_answer: bool) -> Self {
        let point = |verdicts: (Verdict, Option<Verdict>)| match verdicts {
            (Verdict::Against, _) | (_, Some(Verdict::Against)) => 0.0,
            (Verdict::Plausible, _) if has_answer => 0.5,
            _ => 1.0,
        };
        let cadences = places.iter().filter_map(|place| Some((place.cadence.as_ref()?.verdict, None)));
        let all = places.iter().map(|place| (place.verdict, place.key_verdict)).chain(cadences);
        Self { earned: all.clone().map(point).sum(), possible: all.count() + unearned }
    }

    /// From 0 to 1.
    pub fn share(self) -> f64 {
        self.earned / self.possible.max(1) as f64
    }
}
