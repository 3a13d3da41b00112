//! Formats of music that are not read, each with a way to convert it.

use super::text;
use crate::error::Error;

#[derive(Clone, Copy)]
pub(super) enum Foreign {
    Abc,
    Finale,
    GuitarPro,
    Mei,
    Pdf,
    Sibelius,
}

impl Foreign {
    /// By a file's first bytes.
    pub(super) fn of_opening(bytes: &[u8]) -> Option<Self> {
        let text = text::skim(bytes);
        let has_field = |name| text.lines().any(|line| line.trim_start().starts_with(name));
        match bytes {
            [b'%', b'P', b'D', b'F', ..] => Some(Self::Pdf),
            [b'B', b'C', b'F', b'Z' | b'S', ..] => Some(Self::GuitarPro),
            [_, rest @ ..] if rest.starts_with(b"FICHIER GUITAR") => Some(Self::GuitarPro),
            [_, rest @ ..] if rest.starts_with(b"SIBELIUS") => Some(Self::Sibelius),
            _ if bytes.starts_with(b"ENIGMA") => Some(Self::Finale),
            _ => (text.starts_with("%abc") || has_field("K:") && (has_field("X:") || has_field("M:")))
                .then_some(Self::Abc),
        }
    }

    /// By the outermost element of XML.
    pub(super) fn of_root(name: &str) -> Option<Self> {
        match name {
            "mei" | "meiCorpus" => Some(Self::Mei),
            "GPIF" => Some(Self::GuitarPro),
            _ => None,
        }
    }

    /// By the name of a file in an archive.
    pub(super) fn of_entry(name: &str) -> Option<Self> {
        match name {
            "Content/score.gpif" => Some(Self::GuitarPro),
            "NotationMetadata.xml" => Some(Self::Finale),
            _ => None,
        }
    }

    pub(super) fn refusal(self) -> Error {
        let (what, how) = match self {
            Self::Abc => ("ABC notation", "convert it to MusicXML with abc2xml, or to MIDI with abc2midi"),
            Self::Finale => ("a Finale score", "in Finale, export it as MusicXML"),
            Self::GuitarPro => ("a Guitar Pro file", "open it in MuseScore and save it, or export it as MusicXML"),
            Self::Mei => ("MEI", "open it in MuseScore 4.2 or later and save it, or convert it with verovio -t midi"),
            Self::Pdf => {
                ("a PDF", "export MusicXML from the program that made it, or scan it to MusicXML with Audiveris")
            }
            Self::Sibelius => ("a Sibelius score", "in Sibelius, choose File > Export > MusicXML"),
        };
        Error::malformed(format!("this is {what}, and cannot be read as it is; {how}"))
    }
}
