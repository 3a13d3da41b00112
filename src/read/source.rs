//! An input file as it stands, for the writers that add to it.

use super::probe::{not_music, opens_as_xml};
use super::{Markup, MidiFile, midi, musicxml};
use crate::error::Result;

pub(crate) enum Source<'a> {
    Midi(MidiFile<'a>),
    Score(Markup<'a>),
}

impl<'a> Source<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self> {
        if opens_as_xml(bytes) || musicxml::is_archive(bytes) {
            return Markup::new(bytes).map(Self::Score);
        }
        let header = midi::find_header(bytes).ok_or_else(|| not_music(bytes))?;
        MidiFile::read(bytes, header).map(Self::Midi)
    }
}
