//! MusicXML 4.0 with chord symbols above and numerals below: the source's own score, a transcription of
//! one in another format or, failing those, a reduction.

mod earlier;
mod elements;
mod numerals;
mod reduction;
mod splice;
mod transcription;
mod voices;

use std::io::{Cursor, Write};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::Document;
use crate::error::{Error, Result, Warning};
use crate::read::{Markup, Source, Spines, Verbatim};

const MEDIA_TYPE: &str = "application/vnd.recordare.musicxml";
const SCORE: &str = "score.musicxml";

pub(super) fn write(
    document: &Document<'_>,
    source: Option<Source<'_>>,
    is_compressed: bool,
) -> Result<(Vec<u8>, Vec<Warning>)> {
    let ((score, warnings), archive) = match source {
        Some(Source::MusicXml(markup)) => (splice::write(document, &markup), markup.archive),
        Some(Source::MuseScore(edition) | Source::Humdrum(Spines { edition, .. })) => {
            let file = Verbatim::new(transcription::write(document, &edition)?.as_bytes())?;
            (splice::write(document, &Markup::new(file, None)?), None)
        }
        _ => ((reduction::write(document)?.into(), Vec::new()), None),
    };
    let bytes = if is_compressed { compressed(&score, archive) } else { Ok(score) };
    Ok((bytes.map_err(|error| Error::malformed(format!("the zip archive cannot be copied: {error}")))?, warnings))
}

/// `original` is the archive that the score came from, with its place there. The other files in it are kept.
fn compressed(score: &[u8], original: Option<(&[u8], usize)>) -> ZipResult<Vec<u8>> {
    let (mut archive, packed) = (ZipWriter::new(Cursor::new(Vec::new())), SimpleFileOptions::default());
    if let Some((bytes, place)) = original {
        let mut original = ZipArchive::new(Cursor::new(bytes))?;
        for index in 0..original.len() {
            let file = original.by_index_raw(index)?;
            if index == place {
                archive.start_file(file.name()?, packed)?;
                archive.write_all(score)?;
            } else {
                archive.raw_copy_file(file)?;
            }
        }
    } else {
        let container = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<container><rootfiles>\
             <rootfile full-path=\"{SCORE}\" media-type=\"{MEDIA_TYPE}+xml\"/></rootfiles></container>\n"
        );
        let stored = packed.compression_method(CompressionMethod::Stored);
        let files = [
            ("mimetype", MEDIA_TYPE.as_bytes(), stored),
            ("META-INF/container.xml", container.as_bytes(), packed),
            (SCORE, score, packed),
        ];
        for (name, bytes, options) in files {
            archive.start_file(name, options)?;
            archive.write_all(bytes)?;
        }
    }
    Ok(archive.finish()?.into_inner())
}
