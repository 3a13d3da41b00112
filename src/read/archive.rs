//! A compressed score, of MusicXML or of MuseScore: a zip archive whose `META-INF/container.xml` names the score.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::foreign::Foreign;
use super::xml::{Xml, check_notes};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limit;
use crate::read::{has_extension, text};

pub(super) const CONTAINER: &str = "META-INF/container.xml";
const CONTAINER_BYTES: u64 = 1 << 20;
/// Music packs some twenty times, and a repeated bar a few hundred. A large file that packs better is padding.
const MOST_PACKED: u64 = 700;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) struct Unpacked {
    /// The score's place in the archive.
    pub(super) index: usize,
    pub(super) score: Vec<u8>,
    /// The style that MuseScore 4 keeps apart from its score, or nothing.
    pub(super) style: Vec<u8>,
}

pub(super) fn is_archive(opening: &[u8]) -> bool {
    opening.starts_with(b"PK\x03\x04") || opening.starts_with(b"PK\x05\x06")
}

pub(super) fn unpack(bytes: &[u8]) -> Result<Unpacked> {
    let entries = memchr::memmem::find_iter(bytes, b"PK\x01\x02").count();
    limit::check_count(entries, limit::ARCHIVE_ENTRIES, "files in the archive")?;
    let mut archive =
        ZipArchive::new(Cursor::new(bytes)).map_err(|_| damaged("it is cut off, or its list of files is damaged"))?;
    let names: Vec<String> = (0..archive.len()).map(|index| name_at(&archive, index)).collect();
    if let Some(program) = names.iter().find_map(|name| Foreign::of_entry(name)) {
        return Err(program.refusal());
    }
    let container = names.iter().position(|name| name.eq_ignore_ascii_case(CONTAINER));
    let listed = container.map(|index| entry(&mut archive, index, CONTAINER_BYTES)).transpose()?;
    let listed = listed.and_then(|bytes| first_root_file(&text::decode(&bytes).ok()?).ok().flatten());
    let listed = listed.and_then(|path| names.iter().position(|name| name == path.trim_start_matches("./")));

    // Archives made by hand have no container, or one that names a file in another encoding.
    let is_score = |name: &str| {
        let is_hidden = name.split('/').any(|part| part.starts_with('.') || ["META-INF", "__MACOSX"].contains(&part));
        has_extension(name.as_ref(), &["xml", "musicxml", "mscx"]) && !is_hidden && !name.starts_with("Excerpts/")
    };
    let scores: Vec<usize> = (0..names.len()).filter(|&index| is_score(&names[index])).collect();
    let index = match (listed, &scores[..]) {
        (Some(index), _) | (None, &[index]) => index,
        (None, []) => return Err(Error::malformed("this zip archive holds no score; unpack it first")),
        (None, [first, second, ..]) => {
            let (first, second) = (quoted(&names[*first]), quoted(&names[*second]));
            let cause = format!("nothing says whether {first} or {second} is the score; unpack it first");
            return Err(Error::malformed(cause));
        }
    };
    let style = names.iter().position(|name| name == "score_style.mss");
    let style = style.map(|index| entry(&mut archive, index, CONTAINER_BYTES)).transpose()?.unwrap_or_default();
    Ok(Unpacked { index, score: entry(&mut archive, index, limit::XML_BYTES)?, style })
}

fn name_at(archive: &Archive<'_>, index: usize) -> String {
    archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().replace('\\', "/")
}

fn entry(archive: &mut Archive<'_>, index: usize, most: u64) -> Result<Vec<u8>> {
    let (size, packed) = archive.by_index(index).map(|file| (file.size(), file.compressed_size())).map_err(damaged)?;
    limit::check_bytes(size, most).map_err(|error| error.at("once unpacked"))?;
    if size > limit::FILE_BYTES && size / MOST_PACKED > packed {
        return Err(limit::exceeded(format!("it unpacks to more than the limit of {MOST_PACKED} times its size")));
    }
    // A large score may be refused before it takes any memory.
    if size > limit::FILE_BYTES {
        let refusal = check_notes(archive.by_index(index).map_err(damaged)?.take(size)).err();
        refusal.filter(|error| error.kind() == ErrorKind::TooLarge).map_or(Ok(()), Err)?;
    }
    let mut bytes = Vec::new();
    archive.by_index(index).map_err(damaged)?.take(size + 1).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 > size {
        return Err(damaged("a file in it is larger than it says"));
    }
    Ok(bytes)
}

fn first_root_file(container: &str) -> Result<Option<String>> {
    let mut xml = Xml::new(container);
    let root = xml.root()?;
    let Some(list) = xml.child(&root)? else { return Ok(None) };
    // MuseScore lists its styles, pictures and parts too.
    let is_other = |path: &String| {
        path.starts_with("Excerpts/") || has_extension(path.as_ref(), &["mss", "png", "jpg", "json", "ogg"])
    };
    let mut paths = Vec::new();
    while let Some(file) = xml.child(&list)? {
        paths.extend(file.attribute("full-path").filter(|path| !is_other(path)));
    }
    Ok(paths.iter().find(|path| has_extension(path.as_ref(), &["mscx"])).or(paths.first()).cloned())
}

fn damaged(cause: impl ToString) -> Error {
    Error::malformed(format!("the zip archive cannot be read: {}", cause.to_string()))
}
