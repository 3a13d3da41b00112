//! A `<harmony>` that is a Roman numeral, as its text: `<function>` has that whole, and `<numeral>` has it in parts.

use crate::error::Result;
use crate::read::xml::{Element, Xml};
use crate::theory::{Key, Mode, PitchClass};

const ROMANS: [&str; 7] = ["I", "II", "III", "IV", "V", "VI", "VII"];

#[derive(Default)]
pub(super) struct XmlNumeral {
    /// From 1 to 7.
    degree: Option<usize>,
    sharps: i32,
    /// What is printed for its root, and for its kind.
    printed: [String; 2],
    kind: String,
    key: Option<Key>,
}

impl XmlNumeral {
    pub(super) fn read(&mut self, xml: &mut Xml<'_>, element: &Element<'_>) -> Result<()> {
        if element.name() == "function" {
            self.printed[0] = xml.text(element)?.into();
            return Ok(());
        }
        while let Some(field) = xml.child(element)? {
            match field.name() {
                "numeral-root" => {
                    self.printed[0] = field.attribute("text").unwrap_or_default();
                    self.degree = xml.text(&field)?.parse().ok().filter(|degree| (1..=7).contains(degree));
                }
                "numeral-alter" => self.sharps = xml.text(&field)?.parse().unwrap_or(0).clamp(-2, 2),
                "numeral-key" => self.key = key(xml, &field)?,
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn set_kind(&mut self, kind: &str, printed: &str) {
        if self.degree.is_some() {
            (self.kind, self.printed[1]) = (kind.into(), printed.into());
        }
    }

    /// There is none if it is no numeral.
    pub(super) fn text(&self, inversion: usize) -> Option<String> {
        let [root, suffix] = &self.printed;
        let key = self.key.map_or(String::new(), |key| format!("{}: ", key.letter_name()));
        let is_whole = !root.chars().all(|c| "IViv".contains(c) || self.degree.is_some() && root.len() == 1);
        let Some(degree) = self.degree.filter(|_| !is_whole) else {
            return (!root.is_empty()).then(|| format!("{key}{root}{suffix}"));
        };
        let (is_minor, sign, has_seventh) = match &*self.kind {
            "Neapolitan" => return Some(key + "N6"),
            "Italian" => return Some(key + "It6"),
            "French" => return Some(key + "Fr43"),
            "German" => return Some(key + "Ger65"),
            "minor" => (true, "", false),
            "diminished" => (true, "o", false),
            "augmented" => (false, "+", false),
            "dominant" => (false, "d", true),
            "major-seventh" => (false, "maj", true),
            "minor-seventh" => (true, "", true),
            "diminished-seventh" => (true, "o", true),
            "half-diminished" => (true, "ø", true),
            _ => (false, "", false),
        };
        let letters = match ROMANS[degree - 1] {
            _ if root.starts_with(['I', 'V', 'i', 'v']) => root.clone(),
            letters if is_minor => letters.to_lowercase(),
            letters => letters.into(),
        };
        let figures: &[&str] = if has_seventh { &["7", "65", "43", "42"] } else { &["", "6", "64"] };
        let is_figured = suffix.contains(|c: char| c.is_numeric() || c == '/');
        let rest = if is_figured { suffix.clone() } else { format!("{sign}{}", figures.get(inversion).unwrap_or(&"")) };
        let accidental = if self.sharps < 0 { "b" } else { "#" }.repeat(self.sharps.unsigned_abs() as usize);
        Some(format!("{key}{accidental}{letters}{rest}"))
    }
}

fn key(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<Option<Key>> {
    let (mut fifths, mut is_minor) = (None, false);
    while let Some(field) = xml.child(element)? {
        match field.name() {
            "numeral-fifths" => fifths = xml.text(&field)?.parse::<i8>().ok(),
            "numeral-mode" => is_minor = xml.text(&field)?.ends_with("minor"),
            _ => {}
        }
    }
    let major = fifths.map(|fifths| Key::new(PitchClass::new(7 * i32::from(fifths)), Mode::Major));
    Ok(major.map(|major| if is_minor { major.relative() } else { major }))
}
