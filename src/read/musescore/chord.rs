//! A `<Chord>` or a `<Rest>`.

use crate::error::{Result, quoted};
use crate::read::notation::{EngravedNote, Head, Syllable, UNPITCHED, dotted};
use crate::read::xml::{Element, Xml};
use crate::score::Exclusion;
use crate::theory::{NoteName, Pitch};

/// From sixteen quarter notes down, by halves.
const VALUES: [&str; 13] = [
    "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th", "512th", "1024th",
];

#[derive(Default)]
pub(super) struct WrittenChord {
    /// A rest has one without a pitch. They have no length or voice yet.
    pub(super) notes: Vec<EngravedNote>,
    /// In quarter notes, before any tuplet. A grace note has none.
    pub(super) length: f64,
    /// How many staves below its own it is written.
    pub(super) staff_move: i8,
    pub(super) starts_tremolo: bool,
}

/// A length in whole notes, such as `-3/8`, in quarter notes.
pub(super) fn quarters(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/')?;
    let (above, below) = (above.trim().parse::<i32>().ok()?, below.trim().parse::<u32>().ok().filter(|&it| it > 0)?);
    Some(4.0 * f64::from(above) / f64::from(below))
}

pub(super) fn fraction(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<f64> {
    let text = xml.text(element)?;
    quarters(&text).ok_or_else(|| xml.error(format!("<{}> is {}, not a fraction", element.name(), quoted(&text))))
}

/// MuseScore counts fifths from 14 for C.
pub(super) fn name(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<Option<NoteName>> {
    let number = xml.text(element)?.parse::<i32>().ok().filter(|number| (-1..=33).contains(number));
    Ok(number.map(|number| NoteName::by_fifths(number - 14)))
}

pub(super) fn read(xml: &mut Xml<'_>, element: &Element<'_>, is_percussion: bool) -> Result<WrittenChord> {
    let (mut chord, mut look, mut stated) = (WrittenChord::default(), EngravedNote::default(), None);
    let (mut is_grace, mut is_small, mut written) = (false, false, Vec::new());
    while let Some(child) = xml.child(element)? {
        match child.name() {
            "durationType" => {
                let text = xml.text(&child)?;
                look.plain = VALUES.iter().position(|&it| it == text).map_or(0.0, |at| 16.0 / f64::from(1 << at));
            }
            "dots" => look.dots = xml.value(&child, "a number from 0 to 4", |dots| *dots <= 4)?,
            "duration" => stated = Some(fraction(xml, &child)?.abs()),
            "staffMove" => chord.staff_move = xml.text(&child)?.parse().unwrap_or(0),
            "small" => is_small = xml.text(&child)? == "1",
            "visible" => look.is_hidden = xml.text(&child)? == "0",
            "Note" => written.push(note(xml, &child)?),
            "Lyrics" => look.lyrics.push(syllable(xml, &child)?),
            "Tremolo" | "TremoloTwoChord" => {
                while let Some(kind) = xml.child_named(&child, "subtype")? {
                    chord.starts_tremolo = xml.text(&kind)?.starts_with('c');
                }
            }
            name => is_grace |= name.starts_with("grace") || matches!(name, "acciaccatura" | "appoggiatura"),
        }
    }
    chord.length = if is_grace { 0.0 } else { stated.unwrap_or(dotted(look.plain, look.dots)) };
    if chord.length == 0.0 && !is_grace && element.name() == "Chord" {
        return Err(xml.error("a <Chord> has no <durationType> that is known"));
    }
    for (index, WrittenNote { note, is_small: is_own_small, is_mute }) in written.into_iter().enumerate() {
        let reasons = [
            (is_percussion || note.head == Head::Slash, Exclusion::Unpitched),
            (is_mute && (is_small || is_own_small) && !is_grace, Exclusion::Cue),
            (is_mute && note.is_hidden, Exclusion::Silent),
            (note.head == Head::Cross, Exclusion::Dead),
        ];
        let exclusion = reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason));
        let (head, lyrics) = (if is_percussion { Head::Plain } else { note.head }, std::mem::take(&mut look.lyrics));
        let (plain, dots) = (look.plain, look.dots);
        chord.notes.push(EngravedNote { plain, dots, head, exclusion, lyrics, is_in_chord: index > 0, ..note });
    }
    chord.notes.extend(chord.notes.is_empty().then_some(look));
    Ok(chord)
}

#[derive(Default)]
struct WrittenNote {
    note: EngravedNote,
    is_small: bool,
    is_mute: bool,
}

fn note(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<WrittenNote> {
    let (mut written, mut pitch, mut spelt) = (WrittenNote::default(), None, None);
    while let Some(field) = xml.child(element)? {
        let note = &mut written.note;
        match field.name() {
            "pitch" => pitch = Pitch::new(xml.value(&field, "a number from 0 to 127", |key| *key < 128)?),
            "tpc" => spelt = name(xml, &field)?,
            "Spanner" if field.has("type", "Tie") => note.is_tied_on |= xml.child_named(&field, "next")?.is_some(),
            "head" => {
                note.head = match &*xml.text(&field)? {
                    "slash" => Head::Slash,
                    "cross" | "xcircle" | "plus" => Head::Cross,
                    "diamond" | "diamond-old" => Head::Diamond,
                    _ => note.head,
                }
            }
            "dead" if xml.text(&field)? == "1" => note.head = Head::Cross,
            "visible" => note.is_hidden = xml.text(&field)? == "0",
            "small" => written.is_small = xml.text(&field)? == "1",
            "play" => written.is_mute = xml.text(&field)? == "0",
            _ => {}
        }
    }
    let pitch = pitch.or((written.note.head == Head::Slash).then_some(UNPITCHED));
    let pitch = pitch.ok_or_else(|| xml.error("a <Note> has no <pitch>"))?;
    written.note.pitch = Some((pitch, NoteName::on_letter(spelt.map_or(0, NoteName::letter), pitch.class())));
    Ok(written)
}

fn syllable(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<Syllable> {
    let mut syllable = Syllable { verse: 1, text: String::new(), hyphens: [false; 2] };
    while let Some(field) = xml.child(element)? {
        let text = xml.text(&field)?;
        match field.name() {
            "no" => syllable.verse = 1 + usize::from(text.parse::<u8>().unwrap_or(0)),
            "text" => syllable.text = text.into(),
            "syllabic" => syllable.hyphens = ["end", "begin"].map(|side| text == side || text == "middle"),
            _ => {}
        }
    }
    Ok(syllable)
}
