//! What a score says of the programs that wrote it.

use crate::error::Result;
use crate::read::xml::{Element, Xml};

/// How the comment starts with which an analysis signs what it adds to a score.
pub(crate) const MARK: &str = "<!-- Chords and numerals ";

#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// Before version 3.5, MuseScore wrote `<cue/>` in every small note, though such notes are played.
    pub(super) plays_cues: bool,
    /// Whether an analysis has added chord symbols.
    has_our_symbols: bool,
}

impl Origin {
    pub(super) fn of(text: &str) -> Self {
        let mut before = memchr::memmem::find_iter(text.as_bytes(), MARK).map(|at| text[..at].trim_end());
        let has_our_symbols = before.any(|before| before.ends_with("<harmony placement=\"above\">"));
        Self { has_our_symbols, plays_cues: false }
    }

    pub(super) fn read(&mut self, xml: &mut Xml<'_>, identification: &Element<'_>) -> Result<()> {
        while let Some(encoding) = xml.child(identification)? {
            while let Some(field) = xml.child_named(&encoding, "software")? {
                self.plays_cues |= musescore_version(&xml.text(&field)?).is_some_and(|version| version < [3, 5]);
            }
        }
        Ok(())
    }

    /// Whether a `<harmony>` is as an analysis writes it. Only the first is signed, but notation programs give theirs
    /// other attributes.
    pub(super) fn is_ours(self, harmony: &Element<'_>, has_kind_text: bool) -> bool {
        self.has_our_symbols && has_kind_text && harmony.has("placement", "above") && harmony.attribute_count() == 1
    }
}

fn musescore_version(software: &str) -> Option<[u32; 2]> {
    let mut numbers = software.strip_prefix("MuseScore ")?.split('.').map(|number| number.parse().ok());
    Some([numbers.next()??, numbers.next()??])
}
