//! Chords as text: Harte syntax for programs (Harte, Sandler, Abdallah and Gómez 2005), and lead-sheet
//! symbols for people.

use std::str::FromStr;

use super::name::Degree;
use super::quality::{Quality, degree};
use super::{Chord, IntervalSet, Key, NoteName, Written};
use crate::error::{Error, quoted};

impl Chord {
    /// The chord in Harte syntax, spelt for `key`: `G:7`, `C:maj/3`, `F#:hdim7/b3`.
    pub fn harte(self, key: Key) -> String {
        self.harte_as(Written::default(), key)
    }

    pub(crate) fn harte_as(self, written: Written, key: Key) -> String {
        let quality = Quality::within(self.shape());
        let mut text = format!("{}:{}", self.root_name(written, key), quality.map_or("", |quality| quality.harte));
        let others = self.degrees_beyond(quality);
        if !others.is_empty() {
            text += &format!("({others})");
        }
        if self.bass() != self.root() {
            text += &format!("/{}", degree(self.bass().above(self.root()), self.shape()));
        }
        text
    }

    /// The chord as on a lead sheet, spelt for `key`: `G7`, `C/E`, `F#m7b5/A`.
    pub fn symbol(self, key: Key) -> String {
        self.symbol_as(Written::default(), key)
    }

    pub(crate) fn symbol_as(self, written: Written, key: Key) -> String {
        let (quality, root) = (Quality::within(self.shape()), self.root_name(written, key));
        let mut text = format!("{root}{}", quality.map_or("", |quality| quality.symbol));
        let others = self.degrees_beyond(quality);
        if !others.is_empty() {
            text += &format!("({}{others})", if quality.is_some() { "add" } else { "" });
        }
        if self.bass() != self.root() {
            let in_chord = root + degree(self.bass().above(self.root()), self.shape());
            text += &format!("/{}", written.name(self.bass()).unwrap_or(in_chord));
        }
        text
    }

    fn root_name(self, written: Written, key: Key) -> NoteName {
        written.root(self).unwrap_or_else(|| key.root_name(self))
    }

    /// The degrees that `quality` leaves unsaid, joined by commas.
    fn degrees_beyond(self, quality: Option<Quality>) -> String {
        let said = quality.map_or(IntervalSet::of(&[]), |quality| quality.shape);
        let others = self.shape().iter().filter(|&interval| !said.contains(interval));
        others.map(|interval| degree(interval, self.shape()).to_string()).collect::<Vec<_>>().join(",")
    }
}

/// Reads Harte syntax: triads, sixths, sevenths, `sus2`, `sus4` and `5`, with degrees added or (`*5`) left out.
impl FromStr for Chord {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse_harte(text.trim())
            .ok_or_else(|| Error::malformed(format!("{} is not a chord; write it like G:7 or A:min/b3", quoted(text))))
    }
}

fn parse_harte(text: &str) -> Option<Chord> {
    let (text, bass) = text.split_once('/').unwrap_or((text, "1"));
    let (root, rest) = NoteName::parse_start(text)?;
    let rest = if rest.is_empty() { "maj" } else { rest.strip_prefix(':')? };
    let (name, degrees) = match rest.split_once('(') {
        Some((name, list)) => (name, Some(list.strip_suffix(')')?)),
        None => (rest, None),
    };
    let mut shape = match (name, degrees) {
        ("", Some(_)) => IntervalSet::of(&[]),
        _ => Quality::named(name)?.shape,
    };
    for item in degrees.into_iter().flat_map(|list| list.split(',')).map(str::trim) {
        shape = match item.strip_prefix('*') {
            Some(omitted) => shape.without(Degree::parse(omitted)?.interval()),
            None => shape.with(Degree::parse(item)?.interval()),
        };
    }
    Some(Chord::new(root.class(), shape).over(root.class() + Degree::parse(bass)?.interval()))
}
