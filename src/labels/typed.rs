//! Numerals as students and teachers type them: `G: I`, `viidim7`, `Ger+6`, `V64-53`, `iib`, `I (PAC)`.

use super::ChordLabel;
use crate::error::Result;
use crate::theory::{Key, Named, plain_numeral};

/// The words of which cadences' names are made.
const CADENCES: [&str; 27] = [
    "pac",
    "iac",
    "hc",
    "dc",
    "ec",
    "pc",
    "ac",
    "phc",
    "cad",
    "cadence",
    "perfect",
    "imperfect",
    "authentic",
    "half",
    "deceptive",
    "interrupted",
    "plagal",
    "evaded",
    "phrygian",
    "pivot",
    "picardy",
    "third",
    "perf",
    "imperf",
    "auth",
    "dec",
    "semi",
];
/// Other spellings, each with RomanText's.
const SPELLINGS: [(&str, &str); 15] = [
    ("hdim", "ø"),
    ("dim", "o"),
    ("aug", "+"),
    ("Δ", "maj"),
    ("△", "maj"),
    ("Maj", "maj"),
    ("i0", "io"),
    ("∅", "ø"),
    ("K64", "Cad64"),
    ("K6/4", "Cad64"),
    ("Neap", "N"),
    ("ger", "Ger"),
    ("GER", "Ger"),
    ("fr", "Fr"),
    ("it", "It"),
];
/// Figures that move over one bass, each with the chords that they make of a numeral.
const MOTIONS: [(&str, &[&str]); 7] = [
    ("V64-53", &["Cad64", "V"]),
    ("V6/4-5/3", &["Cad64", "V"]),
    ("V64-7", &["Cad64", "V7"]),
    ("V864-753", &["Cad64", "V7"]),
    ("V8-7", &["V", "V7"]),
    ("V4-3", &["V"]),
    ("V7/4-3", &["V7"]),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Word {
    Key(Key),
    /// A numeral, a chord symbol, or something that was meant for one.
    Chord(String),
    /// `=`, after which a pivot chord is named again.
    Again,
    /// `.`, `-`, `/` or `%`: the chord before goes on.
    Hold,
}

pub(super) fn is_cadence(word: &str) -> bool {
    let letters = word.trim_matches(|c: char| !c.is_alphanumeric()).replace('.', "");
    // A capital `Cad` is the six-four.
    letters != "Cad" && CADENCES.contains(&&*letters.to_lowercase())
}

/// The words of a bar, a lyric or a label. Cadences' names are left out.
pub(super) fn words(text: &str) -> Vec<Word> {
    let text =
        text.replace("-=>:", "b:").replace("=>:", ":").replace(" :", ":").replace(" of ", "/").replace('\u{34f}', "");
    let spaced = text.replace(':', ": ").replace('=', " = ").replace(['_', '‿', ',', ';', '|', '{', '}'], " ");
    let (mut words, mut rest) = (Vec::new(), spaced.split_whitespace().peekable());
    while let Some(word) = rest.next() {
        // `I(PAC)` is a chord and a cadence.
        let word = word.split_once(['(', '[']).filter(|(_, remark)| is_cadence(remark)).map_or(word, |(own, _)| own);
        let word = word.strip_prefix('(').map_or(word, |inner| inner.trim_end_matches(')'));
        let is_mode =
            |next: &&str| matches!(&*next.trim_end_matches(':').to_lowercase(), "major" | "minor" | "maj" | "min");
        let key = match rest.next_if(is_mode) {
            Some(mode) => format!("{word} {}", mode.trim_end_matches(':')).parse().ok(),
            None => word.strip_suffix(':').and_then(|tonic| tonic.replace('+', " major").parse().ok()),
        };
        let is_figures = plain_numeral(word).chars().all(|c| c.is_ascii_digit() || c == '/');
        match (key, word, words.last_mut()) {
            (Some(key), ..) => words.push(Word::Key(key)),
            (_, "=", _) => words.push(Word::Again),
            (_, "." | "-" | "–" | "—" | "/" | "%", _) => words.push(Word::Hold),
            (_, "" | ":" | "Key:" | "key:" | "in", _) => {}
            (_, "Cad" | "cad", _) if rest.peek().is_some_and(|next| next.starts_with(['6', '⁶'])) => {
                words.push(Word::Chord("Cad".into()));
            }
            _ if is_cadence(word) => {}
            (.., Some(Word::Chord(last))) if is_figures && last.len() < 20 => *last += word,
            _ => match MOTIONS.iter().find(|motion| motion.0 == plain_numeral(word).replace('–', "-")) {
                Some((_, chords)) => words.extend(chords.iter().map(|&chord| Word::Chord(chord.into()))),
                None => words.push(Word::Chord(word.into())),
            },
        }
    }
    words
}

/// What a numeral may mean, the likelier first, each with its text as [`Named::from_numeral`] or
/// [`Named::from_readable`] takes it. `I7` has the key's seventh in a harmony class, and a minor one in a jazz class.
pub(super) fn meanings(text: &str, key: Key) -> Result<Vec<(Named, String)>> {
    let bare = plain_numeral(text.trim_end_matches('.')).replace('^', "");
    let spelt = SPELLINGS.iter().fold(bare, |text, (other, own)| text.replace(other, own));
    let roman = Named::from_numeral(&spelt, key);
    let all =
        Vec::from_iter(roman.iter().copied().chain(Named::from_readable(&spelt, key)).map(|it| (it, spelt.clone())));
    match roman {
        // British schools write inversions as `**harm` does.
        Err(_) if all.is_empty() => Named::from_harm(&spelt, key)
            .map(|found| vec![found])
            .map_or_else(|| Named::from_numeral(text, key).map(|it| vec![(it, spelt)]), Ok),
        _ => Ok(all),
    }
}

pub(super) fn is_numeral(text: &str) -> bool {
    meanings(text, Key::from_index(0)).is_ok()
}

/// `N.C.`, `X` and `?`. A bare `N` is the Neapolitan.
pub(super) fn special(text: &str) -> Option<ChordLabel> {
    ChordLabel::from_word(text).filter(|_| text != "N")
}
