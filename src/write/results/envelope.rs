//! What goes around the pieces of a batch, which are written one at a time: CSV's header, and JSON's outer object.

use serde::Serialize;

use super::{Maker, analysis, beats, cadences, chroma, events, keys, notes, occurrences, parts};
use crate::write::json::{Versioned, one_line};
use crate::write::{Format, Sheet};

/// What a batch says of each piece. Each is named for the function that writes a piece, such as `key_regions`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Listing {
    Analysis,
    Key,
    KeyRegions,
    Chroma,
    Events,
    Beats,
    Parts,
    Occurrences,
    Cadences,
    Notes,
}

/// The text that makes one file of any number of pieces.
#[derive(Clone, Debug, Default)]
pub struct Envelope {
    /// Before the first piece.
    pub opening: String,
    /// Between two.
    pub between: String,
    /// After the last.
    pub closing: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Pieces<M, P> {
    #[serde(flatten)]
    maker: M,
    pieces: Vec<P>,
}

impl Listing {
    /// There is none for a format that holds only one piece. Only JSON tells of the `maker`.
    pub fn envelope(self, format: Format, maker: Option<&Maker>) -> Option<Envelope> {
        let (name, columns) = match self {
            Self::Analysis => ("analysis", Sheet::of(None::<analysis::StretchRow>)),
            Self::Key => ("keys", Sheet::of(None::<keys::KeyRow>)),
            Self::KeyRegions => ("keys", Sheet::of(None::<keys::RegionRow>)),
            Self::Chroma => ("chroma", Sheet::new(chroma::COLUMNS, None)),
            Self::Events => ("events", Sheet::of(None::<events::EventRow>)),
            Self::Beats => ("beats", Sheet::of(None::<beats::BeatRow>)),
            Self::Cadences => ("cadences", Sheet::of(None::<cadences::CadenceRow>)),
            Self::Notes => ("notes", Sheet::of(None::<notes::NoteRow>)),
            Self::Parts => ("info", Sheet::of(None::<parts::PartRow>)),
            Self::Occurrences => ("occurrences", Sheet::of(None::<occurrences::OccurrenceRow>)),
        };
        match format {
            Format::Table if self == Self::Key => Some(Envelope::default()),
            Format::Table | Format::Chart => Some(Envelope { between: "\n".into(), ..Envelope::default() }),
            Format::Csv => Some(Envelope { opening: columns.csv_header(&["file"]), ..Envelope::default() }),
            Format::Json => {
                // The result of no pieces, opened at its empty list, in which each piece gets a line.
                let empty = one_line(&Versioned::new(name, Pieces { maker, pieces: Vec::<()>::new() }));
                let (opening, closing) = empty.split_at(empty.rfind(']')?);
                let (opening, closing) = (format!("{opening}\n"), format!("\n{closing}\n"));
                Some(Envelope { opening, between: ",\n".into(), closing })
            }
            _ => None,
        }
    }
}

impl Envelope {
    /// The whole file of these pieces.
    pub fn around(&self, pieces: &[Vec<u8>]) -> Vec<u8> {
        [self.opening.as_bytes(), &pieces.join(self.between.as_bytes()), self.closing.as_bytes()].concat()
    }
}
