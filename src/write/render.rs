//! Choosing the writer for each format of an analysis, and recognising a file that one of them wrote.

use std::path::Path;

use super::results::{self, Listing, Maker};
use super::{Document, Format, chart, dcml, humdrum, jams, lab, midi, musicxml, page, romantext};
use crate::chart::Chart;
use crate::error::{Result, Warning};
use crate::read::{self, Source};

impl Document<'_> {
    /// The bytes of the file. It fails if the format counts in bars and the music has none.
    pub fn render(&self, format: Format) -> Result<Vec<u8>> {
        self.render_with_warnings(format).map(|(bytes, _)| bytes)
    }

    /// The same, with what the reader of the file should know.
    pub fn render_with_warnings(&self, format: Format) -> Result<(Vec<u8>, Vec<Warning>)> {
        let source = || self.source.map(Source::new).transpose();
        let bytes = match format {
            Format::Table | Format::Csv | Format::Json | Format::Dot => {
                let (model, beats) = (self.analysis.model(), self.analysis.beat_model());
                let maker = (format == Format::Json).then(|| {
                    Maker::new(model, self.model_file, beats).with_cadence_model(self.analysis.cadence_model())
                });
                let piece = results::analysis(format, self.name, self.analysis)?;
                Listing::Analysis.envelope(format, maker.as_ref()).unwrap_or_default().around(&[piece.into()])
            }
            Format::Html => page::write(self)?.into(),
            Format::Lab => lab::write(self.analysis).into(),
            Format::Jams => jams::write(self)?.into(),
            Format::RomanText => romantext::write(self)?.into(),
            Format::Dcml => dcml::write(self.analysis)?.into(),
            Format::Chart => self.text_of(&Chart::new(self.analysis)?)?.into(),
            Format::Midi => midi::write(self, source()?)?,
            Format::Humdrum => return humdrum::write(self, source()?),
            Format::MusicXml | Format::Mxl => return musicxml::write(self, source()?, format == Format::Mxl),
        };
        Ok((bytes, Vec::new()))
    }

    /// `chart` must be that of its analysis.
    pub(crate) fn text_of(&self, chart: &Chart<'_>) -> Result<String> {
        chart::write(self, chart)
    }
}

/// Whether the file at `path` is MIDI or a score to which an analysis seems to have been added here. Someone may have
/// changed it since.
pub fn is_result(path: impl AsRef<Path>) -> bool {
    read::bytes(path.as_ref()).is_ok_and(|bytes| match Source::new(&bytes) {
        Ok(Source::Midi(file)) => read::from_reader(&bytes[..]).is_ok_and(|score| midi::has_chords(&file, &score)),
        Ok(Source::MusicXml(markup)) => markup.file.text.contains(read::MARK),
        Ok(Source::Humdrum(spines)) => spines.file.text.contains(humdrum::MARK),
        Ok(Source::MuseScore(_)) | Err(_) => false,
    })
}
