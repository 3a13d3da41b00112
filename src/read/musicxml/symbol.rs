//! Parsing a `<harmony>` (a chord symbol), and voicing it as a block chord.

use super::note::{self, WrittenPitch};
use super::numeral::XmlNumeral;
use crate::error::Result;
use crate::read::xml::{Element, Xml};
use crate::theory::Chord;

/// The octaves of the bass and of the root above it.
const BASS_OCTAVE: i32 = 2;
const ROOT_OCTAVE: i32 = 3;

/// A note's number above the root, and its sharps over the major scale.
type ChordDegree = (i32, i32);

#[derive(Default)]
pub(super) struct Symbol {
    /// Letters above C, and sharps. A numeral or a function has no root.
    root: Option<(i32, i32)>,
    bass: Option<(i32, i32)>,
    inversion: usize,
    /// There are none in `N.C.`
    degrees: Vec<ChordDegree>,
    /// In the part's divisions.
    pub(super) offset: f64,
    pub(super) staff: usize,
    pub(super) has_kind_text: bool,
    /// Its kind, if that names no chord.
    pub(super) unknown: Option<String>,
    roots: usize,
    numeral: XmlNumeral,
}

impl Symbol {
    pub(super) fn read(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<Self> {
        let mut symbol = Self::default();
        while let Some(child) = xml.child(element)? {
            symbol.roots += usize::from(child.name() == "root");
            match child.name() {
                "offset" => {
                    symbol.offset = xml.text(&child)?.parse().ok().filter(|by: &f64| by.is_finite()).unwrap_or(0.0)
                }
                "staff" => symbol.staff = xml.text(&child)?.parse().unwrap_or(1),
                // Of a polychord, the first chord is taken.
                _ if symbol.roots > 1 => {}
                "root" => symbol.root = spelt(xml, &child)?,
                "bass" => symbol.bass = spelt(xml, &child)?,
                "inversion" => symbol.inversion = xml.text(&child)?.parse().unwrap_or(0),
                "kind" => symbol.set_kind(&xml.text(&child)?, child.attribute("text")),
                "numeral" | "function" => symbol.numeral.read(xml, &child)?,
                "degree" => symbol.change(xml, &child)?,
                _ => {}
            }
        }
        Ok(symbol)
    }

    /// A numeral or a function has none.
    pub(super) fn has_root(&self) -> bool {
        self.roots > 0
    }

    /// Its text, if it is a numeral.
    pub(super) fn numeral(&self) -> Option<String> {
        self.numeral.text(self.inversion)
    }

    /// The bass, and over it the chord in root position.
    pub(super) fn pitches(&self) -> Vec<WrittenPitch> {
        let Some((step, alter)) = self.root.filter(|_| !self.degrees.is_empty()) else { return Vec::new() };
        let root = WrittenPitch::new(step, alter, ROOT_OCTAVE);
        let above = |&(number, sharps): &ChordDegree| {
            let semitones = root.semitones + WrittenPitch::new(number - 1, sharps, 0).semitones;
            WrittenPitch { step: step + number - 1, semitones, ..root }
        };
        let lowest = above(self.degrees.get(self.inversion).unwrap_or(&self.degrees[0]));
        let bass = self.bass.map_or(lowest, |(step, alter)| WrittenPitch::new(step, alter, 0));
        let bass = WrittenPitch { semitones: bass.semitones.rem_euclid(12), octave: BASS_OCTAVE, ..bass };
        [bass].into_iter().chain(self.degrees.iter().map(above)).collect()
    }

    /// `text` is what is printed, which is all that a chord of the kind `other` has.
    fn set_kind(&mut self, kind: &str, text: Option<String>) {
        self.has_kind_text = text.is_some();
        let printed = text.unwrap_or_default();
        self.numeral.set_kind(kind, &printed);
        let named = |suffix: &str| format!("C{suffix}").parse::<Chord>().ok();
        let chord = match kind {
            "none" => None,
            _ => suffix(kind).map_or_else(|| named(&printed).filter(|_| kind == "other" || !printed.is_empty()), named),
        };
        self.unknown =
            (chord.is_none() && kind != "none").then(|| if printed.is_empty() { kind } else { &printed }.to_owned());
        self.degrees = chord.map(Chord::stacked).unwrap_or_default();
    }

    /// Takes in a `<degree>`.
    fn change(&mut self, xml: &mut Xml<'_>, element: &Element<'_>) -> Result<()> {
        let (mut number, mut sharps, mut how) = (0, 0, "".into());
        while let Some(field) = xml.child(element)? {
            match field.name() {
                "degree-value" => number = xml.text(&field)?.parse().unwrap_or(0),
                "degree-alter" => sharps = xml.text(&field)?.parse().unwrap_or(0).clamp(-2, 2),
                "degree-type" => how = xml.text(&field)?,
                _ => {}
            }
        }
        if self.degrees.is_empty() || !(2..=13).contains(&number) {
            return Ok(());
        }
        let own = self.degrees.iter().position(|&(own, _)| own % 7 == number % 7);
        match (&*how, own) {
            ("subtract", Some(own)) if own > 0 => _ = self.degrees.remove(own),
            ("subtract", _) => {}
            ("alter", Some(own)) => self.degrees[own].1 = (self.degrees[own].1 + sharps).clamp(-2, 2),
            // Some programs add a fifth or a ninth that they mean to alter.
            (_, Some(own)) if sharps != 0 && self.degrees[own].1 == 0 => self.degrees[own].1 = sharps,
            // An added degree counts from a dominant chord. Some programs give its minor seventh a flat all the same.
            _ => self.degrees.push((number, if number == 7 { sharps.max(0) - 1 } else { sharps })),
        }
        self.degrees.sort_unstable();
        self.degrees.dedup();
        Ok(())
    }
}

/// A root's or a bass's step and sharps.
fn spelt(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<Option<(i32, i32)>> {
    let (mut step, mut alter) = (None, 0);
    while let Some(field) = xml.child(element)? {
        match field.name() {
            // `N.C.` may have an empty one.
            "root-step" | "bass-step" => step = note::step(xml, &field).ok(),
            "root-alter" | "bass-alter" => alter = note::alter(xml, &field).unwrap_or(0),
            _ => {}
        }
    }
    Ok(step.map(|step| (step, alter)))
}

/// What a lead sheet writes after the root, for each of MusicXML's kinds and some that programs have made up.
fn suffix(kind: &str) -> Option<&'static str> {
    Some(match kind {
        "major" | "Neapolitan" | "" => "",
        "minor" => "m",
        "augmented" => "aug",
        "diminished" => "dim",
        "dominant" | "dominant-seventh" | "German" => "7",
        "major-seventh" => "maj7",
        "minor-seventh" => "m7",
        "diminished-seventh" => "dim7",
        "augmented-seventh" => "7#5",
        "half-diminished" | "half-diminished-seventh" | "Tristan" => "m7b5",
        "major-minor" | "minor-major" | "minor-major-seventh" => "mMaj7",
        "major-sixth" => "6",
        "minor-sixth" => "m6",
        "dominant-ninth" => "9",
        "major-ninth" => "maj9",
        "minor-ninth" => "m9",
        "augmented-ninth" => "9#5",
        "dominant-11th" => "11",
        "major-11th" => "maj11",
        "minor-11th" => "m11",
        "dominant-13th" => "13",
        "major-13th" => "maj13",
        "minor-13th" => "m13",
        "suspended-second" => "sus2",
        "suspended-fourth" => "sus4",
        "suspended-fourth-seventh" => "7sus4",
        "Italian" => "7no5",
        "French" => "7b5",
        "power" => "5",
        "pedal" => ":1",
        _ => return None,
    })
}
