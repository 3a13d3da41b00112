//! Text files, in the encodings and line ends that editors and spreadsheets save.

use std::borrow::Cow;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

/// The detector is slower than any of our parsers, so it gets only this many bytes from the first that is not ASCII.
const SAMPLE: usize = 8192;
const LONGEST_NAME: usize = 100;

/// The file's text, with `\n` at the end of each line.
pub(crate) fn read(path: &Path) -> Result<String> {
    decode(&super::bytes(path)?).map_err(|error| error.in_file(path))
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    verbatim(bytes).map(|(text, _)| in_plain_lines(&text))
}

/// The text as it stands, and its encoding. XML's declaration is ignored, since editors do not update it.
pub(super) fn verbatim(bytes: &[u8]) -> Result<(Cow<'_, str>, &'static Encoding)> {
    // The lone `ø` of a numeral could be a letter of many alphabets, so a Western domain tips the balance.
    let (text, encoding) = detected(bytes, Some(b"fr"));
    if text.bytes().take(8).filter(|&byte| byte == 0).count() > 1 {
        let cause = "this is no text, or is UTF-16 without a byte-order mark; save it as UTF-8";
        return Err(Error::malformed(cause).at("byte 0"));
    }
    Ok((text, encoding))
}

/// A file's text as it stands, for a writer that adds to it and keeps its encoding.
pub(crate) struct Verbatim {
    /// Without a byte-order mark.
    pub(crate) text: String,
    encoding: &'static Encoding,
    has_byte_order_mark: bool,
}

impl Verbatim {
    pub(crate) fn new(bytes: &[u8]) -> Result<Self> {
        let (text, encoding) = verbatim(bytes)?;
        Ok(Self { text: text.into_owned(), encoding, has_byte_order_mark: Encoding::for_bom(bytes).is_some() })
    }

    /// The bytes of another text in the same encoding.
    pub(crate) fn encoded(&self, text: &str) -> Vec<u8> {
        let text = if self.has_byte_order_mark { &format!("\u{feff}{text}") } else { text };
        match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding => encoding.encode(text).0.into_owned(),
        }
    }
}

/// The ASCII of any file's first bytes, which is all that tells one format from another.
pub(crate) fn skim(opening: &[u8]) -> String {
    in_plain_lines(&UTF_8.decode(opening).0).replace('\0', "")
}

/// That of the file at `path`. It is empty if the file cannot be read.
pub(crate) fn opening(path: &Path) -> String {
    skim(&std::fs::File::open(path).map_err(Error::from).and_then(super::file::opening).unwrap_or_default())
}

/// The names in a MIDI file. It gives them no encoding, and one name alone is too short to tell that from.
pub(super) fn names(raw: &[&[u8]]) -> Vec<String> {
    let spaced = |byte: &u8| if byte.is_ascii_control() { b' ' } else { *byte };
    let lines = raw.iter().flat_map(|raw| [b'\n'].into_iter().chain(raw.iter().take(4 * LONGEST_NAME).map(spaced)));
    detected(&Vec::from_iter(lines.chain([b'\n'])), None).0.lines().skip(1).map(name).collect()
}

/// A track's or part's name, on one line and without control characters.
pub(crate) fn name(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1).take(LONGEST_NAME).collect()
}

fn detected<'a>(bytes: &'a [u8], domain: Option<&[u8]>) -> (Cow<'a, str>, &'static Encoding) {
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end], end == bytes.len());
    // `decode` lets a byte-order mark overrule the guess.
    let (text, encoding, _) = detector.guess(domain, Utf8Detection::Allow).decode(bytes);
    (text, encoding)
}

/// Files that were joined have marks in the middle, and DOS ends a file with Ctrl-Z.
fn in_plain_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}', '\u{1a}'], "")
}
