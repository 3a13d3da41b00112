//! Text files, in the encodings and line ends that editors and spreadsheets save.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Result;

/// The file's text, with `\n` at the end of each line.
pub(crate) fn read(path: &Path) -> Result<String> {
    Ok(decode(&super::bytes(path)?))
}

pub(crate) fn decode(bytes: &[u8]) -> String {
    // `decode` lets a byte-order mark overrule the guess.
    let (text, ..) = guess_encoding(bytes).decode(bytes);
    // Files that were joined have marks in the middle, and DOS ends a file with Ctrl-Z.
    text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}', '\u{1a}'], "")
}

/// XML as text, uncopied if it is UTF-8. Its declaration is not asked, since editors save files without changing it.
pub(super) fn decode_markup(bytes: &[u8]) -> Cow<'_, str> {
    guess_encoding(bytes).decode(bytes).0
}

/// A track's or part's name, on one line. MIDI gives it no encoding: it is UTF-8, Japanese or Western.
pub(super) fn name(bytes: &[u8]) -> String {
    const LONGEST: usize = 100;
    let has_kana = |text: &Cow<'_, str>| text.contains(|c| ('ぁ'..='ヶ').contains(&c));
    let text = (str::from_utf8(bytes).ok().map(Cow::from))
        .or_else(|| SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes).filter(has_kana))
        .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0);
    let words = text.split(|c: char| c.is_whitespace() || c == '\0').filter(|word| !word.is_empty());
    words.flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1).take(LONGEST).collect()
}

pub(super) fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
