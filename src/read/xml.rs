//! XML, one element at a time, so that memory does not grow with the size of the text.
//!
//! A DTD is passed over, and entities that it defines are never expanded.

use std::borrow::Cow;
use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::str::FromStr;

use quick_xml::Reader;
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result, quoted};
use crate::limit;

/// The most bytes of an element's text that are kept.
const LONGEST_TEXT: usize = 1000;

pub(super) struct Xml<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    depth: usize,
}

/// A start tag.
pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    /// How many elements are open just after it.
    depth: usize,
    /// The place of its `<` in the text.
    pub(super) offset: usize,
}

impl Element<'_> {
    /// Without any namespace prefix.
    pub(super) fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub(super) fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.tag.attributes();
        // Looking for doubles takes quadratic time.
        let found = attributes.with_checks(false).map_while(Result::ok).find(|found| found.key.0 == name)?;
        Some(unescape(&found.value).unwrap_or(Cow::Borrowed(&found.value)).trim().to_owned())
    }

    pub(super) fn number(&self, attribute: &str) -> Option<f64> {
        self.attribute(attribute)?.replace(',', ".").parse().ok()
    }

    pub(super) fn attribute_count(&self) -> usize {
        self.tag.attributes().with_checks(false).map_while(Result::ok).count()
    }

    pub(super) fn has(&self, attribute: &str, value: &str) -> bool {
        self.attribute(attribute).is_some_and(|found| found == value)
    }
}

impl<'a> Xml<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut reader = Reader::from_str(text);
        let config = reader.config_mut();
        // Titles such as "Rodgers & Hart" are often written unescaped.
        (config.expand_empty_elements, config.allow_dangling_amp) = (true, true);
        Self { text, reader, depth: 0 }
    }

    /// The outermost element.
    pub(super) fn root(&mut self) -> Result<Element<'a>> {
        loop {
            let offset = self.reader.buffer_position() as usize;
            if let Event::Start(tag) = self.event()? {
                return Ok(Element { tag, depth: self.depth, offset });
            }
        }
    }

    /// The next element directly inside `parent`. Whatever is unread of the one before is passed over.
    pub(super) fn child(&mut self, parent: &Element<'_>) -> Result<Option<Element<'a>>> {
        while self.depth >= parent.depth {
            let offset = self.reader.buffer_position() as usize;
            if let Event::Start(tag) = self.event()?
                && self.depth == parent.depth + 1
            {
                return Ok(Some(Element { tag, depth: self.depth, offset }));
            }
        }
        Ok(None)
    }

    /// The same, passing over those of other names.
    pub(super) fn child_named(&mut self, parent: &Element<'_>, name: &str) -> Result<Option<Element<'a>>> {
        loop {
            match self.child(parent)? {
                Some(other) if other.name() != name => {}
                found => return Ok(found),
            }
        }
    }

    /// The text of an element that has just been opened, trimmed.
    pub(super) fn text(&mut self, element: &Element<'_>) -> Result<Cow<'a, str>> {
        let mut text = Cow::Borrowed("");
        while self.depth >= element.depth {
            let piece = match self.event()? {
                Event::Text(piece) => piece.into_inner(),
                Event::CData(piece) => piece.into_inner(),
                Event::GeneralRef(name) => match (name.resolve_char_ref(), resolve_predefined_entity(&name)) {
                    (Ok(Some(character)), _) => character.to_string().into(),
                    (_, Some(text)) => text.into(),
                    _ => format!("&{};", &*name).into(),
                },
                _ => continue,
            };
            if text.is_empty() {
                text = if piece.trim().is_empty() { text } else { piece };
            } else if text.len() < LONGEST_TEXT {
                text.to_mut().push_str(&piece);
            }
        }
        Ok(match text {
            Cow::Borrowed(text) => text.trim().into(),
            Cow::Owned(text) => text.trim().to_owned().into(),
        })
    }

    /// The text of an element as a value that passes `test`. `wanted` says what that would be.
    pub(super) fn value<T: FromStr>(&mut self, element: &Element<'_>, wanted: &str, test: fn(&T) -> bool) -> Result<T> {
        let text = self.text(element)?;
        let value = text.parse().or_else(|_| text.replace(',', ".").replace('−', "-").parse());
        value
            .ok()
            .filter(test)
            .ok_or_else(|| self.error(format!("<{}> is {}, not {wanted}", element.name(), quoted(&text))))
    }

    /// The place in the text of an element that has just been read to its end.
    pub(super) fn range(&self, element: &Element<'_>) -> Range<usize> {
        element.offset..self.reader.buffer_position() as usize
    }

    /// The place in the text of the tag that was read last.
    pub(super) fn last_tag(&self) -> usize {
        self.text[..self.reader.buffer_position() as usize].rfind('<').unwrap_or(0)
    }

    /// Whether another element follows the outermost one.
    pub(super) fn has_more(&mut self) -> bool {
        std::iter::from_fn(|| self.event().ok()).any(|event| matches!(event, Event::Start(_)))
    }

    pub(super) fn locate(&self, error: Error) -> Error {
        error.at(self.to_string())
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        self.locate(Error::malformed(cause))
    }

    fn line(&self, position: u64) -> String {
        let read = &self.text.as_bytes()[..(position as usize).min(self.text.len())];
        let ends = |byte| memchr::memchr_iter(byte, read).count();
        format!("line {}", 1 + ends(b'\n').max(ends(b'\r')))
    }

    fn event(&mut self) -> Result<Event<'a>> {
        let event = self.reader.read_event().map_err(|error| {
            let detail = std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
            let is_cut_off =
                self.reader.buffer_position() as usize >= self.text.len() && !self.text.trim_end().ends_with('>');
            let cause = if is_cut_off { "cut off".into() } else { format!("damaged: {detail:.200}") };
            Error::malformed(format!("the XML is {cause}")).at(self.line(self.reader.error_position()))
        })?;
        match event {
            Event::Start(_) => {
                self.depth += 1;
                limit::check_count(self.depth, limit::XML_DEPTH, "nested elements")
                    .map_err(|error| self.locate(error))?;
            }
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof => return Err(self.error("the XML is cut off")),
            _ => {}
        }
        Ok(event)
    }
}

/// Refuses a score with too many `<note>`s, or MuseScore's `<Note>`s. Counting them is far quicker than parsing.
pub(super) fn check_notes(mut score: impl Read) -> Result<()> {
    const END: &[u8] = b"</note>";
    let (mut block, mut count) = (Vec::new(), 0);
    while score.by_ref().take(1 << 16).read_to_end(&mut block)? > 0 {
        let is_end = |&at: &usize| matches!(block[..at], [.., b'<', b'/', b'n' | b'N']);
        count += memchr::memmem::find_iter(&block, b"ote>").filter(is_end).count();
        limit::check_count(count, limit::NOTES, "notes")?;
        block.drain(..block.len().saturating_sub(END.len() - 1));
    }
    Ok(())
}

/// The line that has been reached. Finding it takes as long as reading to it.
impl fmt::Display for Xml<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line(self.reader.buffer_position()))
    }
}
