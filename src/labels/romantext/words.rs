//! The tokens of a line of RomanText: bar numbers, endings, ranges and signs.

use std::borrow::Cow;

/// A bar's number, and which of a repeat's endings it is in.
pub(super) type Number = (i64, usize);

/// A bar's words. `G major:` is one, and so is `I 6/4`.
pub(super) fn words(said: &str) -> Vec<Cow<'_, str>> {
    let mut words: Vec<Cow<'_, str>> = Vec::new();
    for word in said.split_whitespace().map(|word| word.trim_matches('"')) {
        let name = word.split_once(':').map_or(String::new(), |(name, _)| name.to_lowercase());
        let is_mode = matches!(&*name, "major" | "minor" | "maj" | "min");
        let is_figures = word.starts_with(|c| ('2'..='9').contains(&c)) && !word.contains(['.', ':']);
        match words.last_mut() {
            Some(last) if is_mode && !last.contains(':') => *last.to_mut() += &format!(" {word}"),
            Some(last) if is_figures && last.ends_with(['I', 'V', 'i', 'v', 'o', 'ø', '°', 'd']) => {
                *last.to_mut() += word
            }
            _ => words.push(word.into()),
        }
    }
    words
}

/// The number that a bar's line starts with, and the rest of it.
pub(super) fn bar_line(line: &str) -> Option<(i64, &str)> {
    number(line.trim().trim_start_matches('"').strip_prefix(['m', 'M'])?.trim_start_matches(['.', ' ']))
}

fn number(text: &str) -> Option<(i64, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse::<i32>().ok()?.into(), rest))
}

/// The ending that a letter after a bar's number stands for, and what follows it.
pub(super) fn ending(text: &str) -> (usize, &str) {
    match text.as_bytes() {
        [letter @ b'a'..=b'h'] | [letter @ b'a'..=b'h', b' ' | b'\t' | b'-', ..] => {
            (usize::from(letter - b'a'), &text[1..])
        }
        _ => (0, text),
    }
}

/// `5`, `5-8` or `5b-8b`, with or without an `m` before either: its first bar, and the number of its last.
pub(super) fn range(text: &str) -> Option<(Number, i64)> {
    let bare = |text| number(str::trim(text).trim_start_matches(['m', 'M']));
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    let ((first, rest), (last, _)) = (bare(first)?, bare(last)?);
    Some(((first, ending(rest).0), last))
}

/// Whether a word says nothing of the harmony: a repeat sign, the end of a phrase, a bracket, or a key signature.
pub(super) fn is_sign(word: &str) -> bool {
    word.chars().all(|c| "|:*()".contains(c))
        || word.strip_prefix("KS").is_some_and(|sharps| sharps.parse::<i8>().is_ok())
}

/// Whether a word opens or closes a reading in another key, which the analyst only allows: `?(G:`, `?)G:`.
pub(super) fn is_optional_key(word: &str) -> bool {
    word.starts_with("?(") || word.starts_with("?)")
}
