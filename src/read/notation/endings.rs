//! First and second endings.

use crate::score::Ending;

/// What a measure's barlines say.
#[derive(Clone, Copy, Default)]
pub(crate) struct Signs {
    /// The number of the ending that starts with it: the 1 of `1, 2`.
    pub(crate) opens: Option<u32>,
    pub(crate) closes: bool,
    /// Whether a repeat starts with it, and whether one turns back after it.
    pub(crate) starts_repeat: bool,
    pub(crate) repeats: bool,
}

impl Signs {
    pub(super) fn join(&mut self, other: Self) {
        self.opens = self.opens.or(other.opens);
        (self.closes, self.repeats) = (self.closes || other.closes, self.repeats || other.repeats);
    }
}

/// Every ending but the first of each repeat. One need not have a bracket, if the ending before it has a repeat sign.
/// `bars` are each bar's signs and its tick.
pub(super) fn later(bars: impl Iterator<Item = (Signs, u64)>) -> Vec<Ending> {
    let (mut endings, mut first, mut last_number) = (Vec::new(), None, 0);
    let (mut is_open, mut was_inside, mut has_turned_back) = (false, false, false);
    for (signs, start) in bars {
        // Some programs open the bracket again in each of its bars.
        let opens = signs.opens.filter(|&number| number != last_number || !was_inside || has_turned_back);
        if has_turned_back || opens.is_some_and(|number| number > 1) {
            let is_next = has_turned_back || opens.is_some_and(|number| number > last_number);
            endings.push(Ending { start, first: first.filter(|_| is_next) });
        }
        if opens.is_some_and(|number| number <= 1) {
            first = Some(start);
        }
        last_number = opens.unwrap_or(last_number + u32::from(has_turned_back));
        was_inside = is_open || signs.opens.is_some();
        has_turned_back = was_inside && signs.repeats;
        is_open = was_inside && !signs.closes && !signs.repeats;
    }
    endings
}
