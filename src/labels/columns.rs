//! The chord of a row that may name it four times: as `chord`, `symbol`, `roman` and `numeral`.
//!
//! A user corrects one cell and leaves the others. So one that differs from two or more that agree is the correction.
//! In any other disagreement the first holds. Either way there is a remark, for a warning.

use super::ChordLabel;
use crate::error::{Error, Result, quoted};
use crate::theory::{Chord, Key, Named, Numeral, PitchClass};

/// An empty cell says nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Names<'a> {
    pub(super) chord: &'a str,
    pub(super) symbol: &'a str,
    pub(super) roman: &'a str,
    pub(super) numeral: &'a str,
    /// Whether `numeral` is known to be a readable one, in which `IV7` has a minor seventh, and not RomanText.
    pub(super) is_readable: bool,
    pub(super) pedal: Option<PitchClass>,
}

pub(super) struct Choice<'a> {
    pub(super) chord: ChordLabel,
    /// The cell that holds, and a numeral that agrees with it.
    pub(super) text: &'a str,
    pub(super) numeral: Option<&'a str>,
    pub(super) remark: Option<String>,
}

/// A cell, with what it may mean, the likelier first.
struct Reading<'a> {
    text: &'a str,
    is_numeral: bool,
    meanings: Vec<ChordLabel>,
}

fn are_same(a: ChordLabel, b: ChordLabel, key: Option<Key>) -> bool {
    let (Some(a), Some(b)) = (a.named(), b.named()) else { return a == b };
    // A readable numeral does not say whether a thirteenth has its ninth, or a seventh its fifth.
    let readable = |chord: Chord| key.map(|key| Numeral::new(chord, key).readable());
    (a.chord.pitch_classes(), a.chord.bass()) == (b.chord.pitch_classes(), b.chord.bass())
        || key.is_some() && readable(a.chord) == readable(b.chord)
}

impl<'a> Names<'a> {
    fn symbol(&self, text: &'a str) -> Result<Reading<'a>> {
        let chord = ChordLabel::from_word(text).map_or_else(|| Named::from_symbol(text).map(ChordLabel::Chord), Ok)?;
        // Over a pedal point a symbol does not show the chord's own bass.
        let over = chord.named().filter(|it| Some(it.chord.bass()) == self.pedal && !it.chord.has(it.chord.bass()));
        let inversions = over.into_iter().flat_map(|named| {
            let basses = named.chord.shape().iter().map(move |note| named.chord.root() + note);
            basses.map(move |bass| ChordLabel::Chord(Named { chord: named.chord.over(bass), ..named }))
        });
        Ok(Reading { text, is_numeral: false, meanings: inversions.chain([chord]).collect() })
    }

    fn numeral(text: &'a str, is_readable: bool, key: Option<Key>) -> Result<Reading<'a>> {
        let key = key.ok_or_else(|| Error::malformed("a Roman numeral needs a key"))?;
        let (roman, readable) = (Named::from_numeral(text, key), Named::from_readable(text, key));
        let mut meanings = Vec::from_iter(roman.iter().copied().chain(readable).map(ChordLabel::Chord));
        if is_readable {
            meanings.reverse();
        }
        match (roman, ChordLabel::from_word(text)) {
            (Err(_), Some(word)) => meanings.push(word),
            (Err(error), None) if meanings.is_empty() => return Err(error),
            _ => {}
        }
        Ok(Reading { text, is_numeral: true, meanings })
    }

    pub(super) fn choice(&self, key: Option<Key>) -> Result<Choice<'a>> {
        let is_said = |text: &&str| ChordLabel::from_word(text) != Some(ChordLabel::Unknown);
        let symbols = [self.chord, self.symbol].into_iter().filter(is_said).map(|text| self.symbol(text));
        let mut readings = symbols.collect::<Result<Vec<_>>>()?;
        let (has_symbol, mut unread) = (!readings.is_empty(), None);
        for (text, is_readable) in [(self.roman, false), (self.numeral, self.is_readable)] {
            match Some(text)
                .filter(is_said)
                .filter(|_| key.is_some() || !has_symbol)
                .map(|it| Self::numeral(it, is_readable, key))
            {
                Some(Ok(reading)) => readings.push(reading),
                Some(Err(error)) if has_symbol => unread = Some(error),
                Some(Err(error)) => return Err(error),
                None => {}
            }
        }
        let Some(first) = readings.first() else {
            let is_missing = self.chord.is_empty() && self.symbol.is_empty() && key.is_none();
            let unknown = Choice { chord: ChordLabel::Unknown, text: self.chord, numeral: None, remark: None };
            return if is_missing {
                Err(Error::malformed("the chord is missing; write N for none"))
            } else {
                Ok(unknown)
            };
        };
        let agree = |a: &Reading<'_>, b: &Reading<'_>| {
            a.meanings.iter().any(|&a| b.meanings.iter().any(|&b| are_same(a, b, key)))
        };
        let friends = |own: &Reading<'_>| readings.iter().filter(|other| agree(own, other)).count();
        let odd = Vec::from_iter(readings.iter().filter(|reading| friends(reading) == 1));
        let chosen = if let [correction] = odd[..] { correction } else { first };
        let remark = match readings.iter().find(|other| !agree(chosen, other)) {
            Some(other) => Some(format!("{} and {} are not the same chord", quoted(chosen.text), quoted(other.text))),
            None => unread.map(|error| error.to_string()),
        };
        let numeral = readings.iter().find(|it| it.is_numeral && agree(chosen, it)).map(|it| it.text);
        let numeral = numeral.or([self.roman, self.numeral].into_iter().find(|it| !it.is_empty() && key.is_none()));
        let chord = match chosen.meanings[0] {
            ChordLabel::Chord(named) if numeral.is_some_and(|it| it.starts_with("Cad")) => {
                ChordLabel::Chord(Named { is_cadential: true, ..named })
            }
            other => other,
        };
        let advice = match odd.len() {
            1 => " for the correction",
            _ if friends(chosen) < readings.len() => ", since a correction is in one of a row's names or in all",
            _ => "",
        };
        let remark = remark.map(|cause| format!("{cause}; took {}{advice}", quoted(chosen.text)));
        Ok(Choice { chord, text: chosen.text, numeral, remark })
    }
}
