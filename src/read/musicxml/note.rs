//! A `<note>`, as it is written.

use super::spot::Marked;
use crate::error::Result;
use crate::read::notation::{Head, TextKind, Tremolo, dotted};
use crate::read::xml::{Element, Xml};
use crate::theory::whole_semitones;

#[derive(Default)]
pub(super) struct XmlNote {
    /// `None` for a rest, and for an unpitched note that has no place on the staff.
    pub(super) pitch: Option<WrittenPitch>,
    pub(super) is_rest: bool,
    /// A rest that fills its bar, whatever length it states.
    pub(super) is_bar_rest: bool,
    pub(super) is_unpitched: bool,
    pub(super) head: Head,
    /// It is not printed, and its volume is 0.
    pub(super) is_silent: bool,
    pub(super) tremolo: Option<Tremolo>,
    /// It starts with the note before it.
    pub(super) is_in_chord: bool,
    pub(super) is_grace: bool,
    pub(super) is_cue: bool,
    pub(super) is_tied_on: bool,
    pub(super) has_fermata: bool,
    /// In the part's divisions.
    pub(super) duration: Option<f64>,
    /// In quarter notes, by its type, dots and tuplet.
    pub(super) value: Option<f64>,
    pub(super) voice: u16,
    /// From 1.
    pub(super) staff: usize,
    pub(super) is_hidden: bool,
    /// If they are wanted. Each is as in part 0 and staff 0.
    pub(super) lyrics: Vec<Marked>,
    /// The place in the text at which a further `<lyric>` may stand.
    pub(super) lyric_offset: usize,
}

#[derive(Clone, Copy)]
pub(super) struct WrittenPitch {
    /// Letters above C, and semitones above C natural.
    pub(super) step: i32,
    pub(super) semitones: i32,
    pub(super) octave: i32,
}

impl WrittenPitch {
    /// A `step` past B goes on into the next octave.
    pub(super) fn new(step: i32, alter: i32, octave: i32) -> Self {
        Self { step, semitones: [0, 2, 4, 5, 7, 9, 11][step as usize % 7] + 12 * (step / 7) + alter, octave }
    }
}

pub(super) fn read(xml: &mut Xml<'_>, element: &Element<'_>, keeps_lyrics: bool) -> Result<XmlNote> {
    let mut note = XmlNote { staff: 1, ..XmlNote::default() };
    let (mut dots, mut tuplet, mut is_hidden) = (0, 1.0, element.has("print-object", "no"));
    while let Some(child) = xml.child(element)? {
        match child.name() {
            "pitch" => note.pitch = Some(pitch(xml, &child)?),
            "rest" => (note.is_rest, note.is_bar_rest) = (true, child.has("measure", "yes")),
            "unpitched" => note.is_unpitched = true,
            "notehead" => match &*xml.text(&child)? {
                "slash" => note.head = Head::Slash,
                "x" | "cross" | "circle-x" => note.head = Head::Cross,
                "diamond" => note.head = Head::Diamond,
                "none" => is_hidden = true,
                _ => {}
            },
            "chord" => note.is_in_chord = true,
            "grace" => note.is_grace = true,
            "cue" => note.is_cue = true,
            "tie" => note.is_tied_on |= child.has("type", "start"),
            "duration" => note.duration = Some(duration(xml, &child)?),
            "type" => note.value = quarters(&xml.text(&child)?),
            "dot" => dots += u8::from(dots < 8),
            "time-modification" => tuplet = ratio(xml, &child)?,
            "voice" => note.voice = xml.text(&child)?.parse().unwrap_or(0),
            "staff" => note.staff = xml.text(&child)?.parse().unwrap_or(1),
            "notations" => notations(xml, &child, &mut note)?,
            "lyric" if keeps_lyrics => note.lyrics.push(lyric(xml, &child, note.lyrics.len())?),
            "play" | "listen" if note.lyric_offset == 0 => note.lyric_offset = child.offset,
            _ => {}
        }
    }
    if note.lyric_offset == 0 && keeps_lyrics {
        note.lyric_offset = xml.last_tag();
    }
    note.is_hidden = is_hidden;
    // A printed note without volume is mostly one whose ornament is played by hidden notes.
    note.is_silent = is_hidden && element.number("dynamics").is_some_and(|volume| volume <= 0.0);
    note.value = note.value.map(|plain| dotted(plain, dots) * tuplet);
    if note.pitch.is_none() && !note.is_rest && !note.is_unpitched {
        return Err(xml.error("a <note> has neither <pitch> nor <rest>"));
    }
    Ok(note)
}

/// A verse is numbered `2` or, by Sibelius, `part1verse2`. `earlier` counts the note's lyrics before this one.
fn lyric(xml: &mut Xml<'_>, element: &Element<'_>, earlier: usize) -> Result<Marked> {
    let number = element.attribute("number").unwrap_or_default();
    let verse = number.rsplit(|c: char| !c.is_ascii_digit()).next().and_then(|digits| digits.parse::<u8>().ok());
    let mut text = String::new();
    while let Some(field) = xml.child(element)? {
        match field.name() {
            "text" => text += &xml.text(&field)?,
            "elision" => text.push(' '),
            _ => {}
        }
    }
    let kind = TextKind::Lyric { part: 0, staff: 0, verse: verse.map_or(earlier + 1, usize::from) };
    Ok(Marked { kind, text, range: xml.range(element), is_ours: element.has("name", "numerals") })
}

fn notations(xml: &mut Xml<'_>, element: &Element<'_>, note: &mut XmlNote) -> Result<()> {
    while let Some(notation) = xml.child(element)? {
        note.is_tied_on |=
            notation.name() == "tied" && (notation.has("type", "start") || notation.has("type", "continue"));
        note.has_fermata |= notation.name() == "fermata";
        while let Some(sign) = xml.child(&notation)? {
            match sign.name() {
                "tremolo" if sign.has("type", "start") => note.tremolo = Some(Tremolo::Start),
                "tremolo" if sign.has("type", "stop") => note.tremolo = Some(Tremolo::Stop),
                "harmonic" => {
                    while let Some(role) = xml.child(&sign)? {
                        match role.name() {
                            "touching-pitch" => note.head = Head::Touched,
                            "sounding-pitch" => note.head = Head::Sounding,
                            _ => {}
                        }
                    }
                }
                _ => {}
            }
        }
    }
    Ok(())
}

pub(super) fn duration(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<f64> {
    xml.value(element, "a number of 0 or more", |length: &f64| length.is_finite() && *length >= 0.0)
}

/// The length of a note of this type.
pub(super) fn quarters(name: &str) -> Option<f64> {
    const TYPES: [&str; 14] = [
        "maxima", "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th",
        "512th", "1024th",
    ];
    TYPES.iter().position(|&listed| listed == name).map(|halvings| 32.0 / f64::from(1 << halvings))
}

fn pitch(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<WrittenPitch> {
    let (mut step, mut alter, mut octave) = (None, 0, None);
    while let Some(child) = xml.child(element)? {
        match child.name() {
            "step" => step = Some(self::step(xml, &child)?),
            "alter" => alter = self::alter(xml, &child)?,
            "octave" => octave = Some(xml.value(&child, "a number from 0 to 9", |octave| (-1..=9).contains(octave))?),
            _ => {}
        }
    }
    let (step, octave) = step.zip(octave).ok_or_else(|| xml.error("a <pitch> lacks its <step> or <octave>"))?;
    Ok(WrittenPitch::new(step, alter, octave))
}

/// Letters above C.
pub(super) fn step(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<i32> {
    let letter = xml.value(element, "a letter from A to G", |letter: &char| matches!(letter, 'A'..='G' | 'a'..='g'))?;
    Ok("CDEFGAB".find(letter.to_ascii_uppercase()).unwrap_or(0) as i32)
}

/// Whole semitones.
pub(super) fn alter(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<i32> {
    xml.value(element, "a number from -3 to 3", |alter: &f64| alter.abs() <= 3.0).map(whole_semitones)
}

/// The share of its plain length that a note of a tuplet has.
fn ratio(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<f64> {
    let (mut actual, mut normal) = (1, 1);
    while let Some(child) = xml.child(element)? {
        match child.name() {
            "actual-notes" => actual = xml.text(&child)?.parse::<u16>().unwrap_or(1).max(1),
            "normal-notes" => normal = xml.text(&child)?.parse::<u16>().unwrap_or(1).max(1),
            _ => {}
        }
    }
    Ok(f64::from(normal) / f64::from(actual))
}
