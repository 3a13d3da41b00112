//! Unpacking a score, and choosing its reader.

use std::path::Path;

use super::archive::{self, Unpacked};
use super::foreign::Foreign;
use super::notation::WrittenScore;
use super::xml::{Xml, check_notes};
use super::{file, humdrum, musescore, musicxml, text};
use crate::error::{Result, quoted};
use crate::limit;

pub(super) enum Kind {
    MusicXml,
    MuseScore,
    Humdrum,
}

impl Kind {
    pub(super) fn of(text: &str) -> Result<Self> {
        if text.trim_start().starts_with(['!', '*']) {
            return Ok(Self::Humdrum);
        }
        let mut xml = Xml::new(text);
        match xml.root()?.name() {
            musescore::ROOT => Ok(Self::MuseScore),
            root if musicxml::ROOTS.contains(&root) => Ok(Self::MusicXml),
            root => Err(Foreign::of_root(root).map_or_else(
                || xml.error(format!("not a MIDI file or a score: it is XML of the kind {}", quoted(root))),
                Foreign::refusal,
            )),
        }
    }
}

/// A file, and what it holds if it is an archive.
pub(super) struct Opened<'a>(&'a [u8], Option<Unpacked>);

impl<'a> Opened<'a> {
    pub(super) fn new(file: &'a [u8]) -> Result<Self> {
        Ok(Self(file, archive::is_archive(file).then(|| archive::unpack(file)).transpose()?))
    }

    /// Those of the score itself.
    pub(super) fn bytes(&self) -> &[u8] {
        self.1.as_ref().map_or(self.0, |unpacked| &unpacked.score)
    }

    /// The score's place in the archive.
    pub(super) fn place(&self) -> Option<usize> {
        self.1.as_ref().map(|unpacked| unpacked.index)
    }

    pub(super) fn style(&self) -> &[u8] {
        self.1.as_ref().map_or(&[], |unpacked| &unpacked.style)
    }
}

pub(super) fn read(file: &[u8], keeps_annotations: bool) -> Result<WrittenScore> {
    let opened = Opened::new(file)?;
    check_notes(opened.bytes())?;
    let (text, _) = text::verbatim(opened.bytes())?;
    match Kind::of(&text)? {
        Kind::MusicXml => musicxml::read(&text, keeps_annotations),
        Kind::MuseScore => musescore::read(&text, opened.style())?.into_score(),
        Kind::Humdrum => humdrum::read(&text)?.into_score(),
    }
}

/// A score with all its text that may be labels.
pub(crate) fn with_annotations(path: &Path) -> Result<WrittenScore> {
    file::open(path, |opened| {
        let mut bytes = Vec::new();
        limit::check_bytes(opened.metadata()?.len(), limit::XML_BYTES)?;
        file::read_rest(opened, &mut bytes, limit::XML_BYTES)?;
        read(&bytes, true)
    })
}
