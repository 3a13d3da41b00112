//! An input file as it stands, for the writers that add to it.

use super::notation::Edition;
use super::probe::{not_music, opens_as_notation};
use super::text::Verbatim;
use super::written::{Kind, Opened};
use super::{Markup, MidiFile, Spines, midi, musescore};
use crate::error::Result;

#[allow(clippy::large_enum_variant, reason = "there is one for each file, and it is matched at once")]
pub(crate) enum Source<'a> {
    Midi(MidiFile<'a>),
    MusicXml(Markup<'a>),
    MuseScore(Edition),
    Humdrum(Spines),
}

impl<'a> Source<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self> {
        if !opens_as_notation(bytes) {
            let header = midi::find_header(bytes).ok_or_else(|| not_music(bytes))?;
            return MidiFile::read(bytes, header).map(Self::Midi);
        }
        let opened = Opened::new(bytes)?;
        let file = Verbatim::new(opened.bytes())?;
        match Kind::of(&file.text)? {
            Kind::MusicXml => Markup::new(file, opened.place().map(|index| (bytes, index))).map(Self::MusicXml),
            Kind::MuseScore => musescore::read(&file.text, opened.style()).map(Self::MuseScore),
            Kind::Humdrum => Spines::new(file).map(Self::Humdrum),
        }
    }
}
