//! First and second endings.

use super::xml::{Element, Xml};
use crate::error::Result;
use crate::score::Ending;

/// What a measure's barlines say.
#[derive(Clone, Copy, Default)]
pub(super) struct Signs {
    /// The number of the ending that starts with it: the 1 of `1, 2`.
    opens: Option<u32>,
    closes: bool,
    repeats: bool,
}

impl Signs {
    pub(super) fn read(&mut self, xml: &mut Xml<'_>, barline: &Element<'_>) -> Result<()> {
        while let Some(sign) = xml.child(barline)? {
            match sign.name() {
                "ending" if sign.has("type", "start") => {
                    let numbers = sign.attribute("number").unwrap_or_default();
                    let first = numbers.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok());
                    self.opens = Some(first.unwrap_or(1));
                }
                "ending" => self.closes = true,
                "repeat" => self.repeats |= sign.has("direction", "backward"),
                _ => {}
            }
        }
        Ok(())
    }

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
