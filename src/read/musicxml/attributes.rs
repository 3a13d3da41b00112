//! What `<attributes>`, `<direction>` and `<barline>` say that changes the notes or their times.

use super::note::{self, WrittenPitch};
use crate::error::Result;
use crate::read::notation::{STAVES, Signs, WrittenTime, dotted};
use crate::read::xml::{Element, Xml};
use crate::score::TimeSignature;
use crate::theory::{KeySignature, NoteName, Pitch};

/// The settings of one part, as far as it has been read.
#[derive(Default)]
pub(super) struct Attributes {
    /// How many units of `<duration>` make a quarter note.
    pub(super) divisions: Option<f64>,
    staves: [StaffState; STAVES],
    /// The sharps of a `<key>` that has not yet been taken, as they are written.
    new_key: Option<i32>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct StaffState {
    /// From written to sounding pitch, in letters and in semitones.
    pub(super) steps: i32,
    pub(super) semitones: i32,
    /// The semitones at which `<double>` adds a second note, or 0.
    pub(super) doubling: i32,
    pub(super) is_percussion: bool,
    /// Whether it shows another way to play the passage, or what someone else plays.
    pub(super) is_ossia: bool,
    /// While its notes are shown as slashes: a bit for each voice that still shows its own.
    slashes: Option<u64>,
    /// While its bars are shown as repeat signs: how many bars back their music is.
    pub(super) repeats: Option<usize>,
}

impl StaffState {
    /// Whether a voice's notes only hold the place of slashes.
    pub(super) fn is_slashed(self, voice: u16) -> bool {
        self.slashes.is_some_and(|excepted| excepted & voice_bit(voice) == 0)
    }

    /// The same staff, with a transposition of no more than a tritone.
    pub(super) fn within_an_octave(self) -> Self {
        Self { semitones: (self.semitones + 6).rem_euclid(12) - 6, ..self }
    }

    /// The concert pitch of a written note and its name, if MIDI has such a pitch.
    pub(super) fn sounding(self, written: WrittenPitch) -> Option<(Pitch, NoteName)> {
        let semitones = written.semitones + self.semitones;
        let pitch = Pitch::new(u8::try_from(12 * (written.octave + 1) + semitones).ok()?)?;
        Some((pitch, NoteName::on_letter(written.step + self.steps, pitch.class())))
    }
}

impl Attributes {
    /// `number` counts from 1.
    pub(super) fn staff(&self, number: usize) -> StaffState {
        self.staves[number.clamp(1, STAVES) - 1]
    }

    /// A key signature that was read since the last call, at concert pitch.
    pub(super) fn take_key(&mut self) -> Option<KeySignature> {
        let StaffState { steps, semitones, .. } = self.staves[0];
        // Horns and drums have none, whatever the key.
        let sharps = self.new_key.take().filter(|&sharps| sharps != 0 || semitones % 12 == 0)?;
        KeySignature::new(sharps + (7 * semitones - 12 * steps + 42).rem_euclid(84) - 42)
    }

    /// Takes in an `<attributes>`, and returns its `<time>`.
    pub(super) fn read(&mut self, xml: &mut Xml<'_>, element: &Element<'_>) -> Result<Option<WrittenTime>> {
        let mut found = None;
        while let Some(child) = xml.child(element)? {
            let staff = child.attribute("number").and_then(|number| number.parse::<usize>().ok());
            let staff = staff.map(|number| number.clamp(1, STAVES) - 1);
            let staves = staff.map_or(0..STAVES, |staff| staff..staff + 1);
            match child.name() {
                "divisions" => {
                    let is_valid = |divisions: &f64| divisions.is_finite() && *divisions > 0.0;
                    self.divisions = Some(xml.value(&child, "a number above 0", is_valid)?);
                }
                "time" => found = found.or(Some(time(xml, &child)?)),
                "transpose" => {
                    let moved = transposition(xml, &child)?;
                    for staff in &mut self.staves[staves] {
                        [staff.steps, staff.semitones, staff.doubling] = moved;
                    }
                }
                "measure-style" => measure_style(xml, &child, &mut self.staves[staves])?,
                "key" | "clef" | "staff-details" => {
                    let staff = &mut self.staves[staff.unwrap_or(0)];
                    while let Some(field) = xml.child(&child)? {
                        match field.name() {
                            "fifths" => self.new_key = xml.text(&field)?.parse::<i8>().ok().map(i32::from),
                            "sign" => staff.is_percussion = xml.text(&field)? == "percussion",
                            "staff-type" => staff.is_ossia = matches!(&*xml.text(&field)?, "ossia" | "cue"),
                            _ => {}
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(found)
    }
}

fn voice_bit(voice: u16) -> u64 {
    1 << voice.min(63)
}

fn measure_style(xml: &mut Xml<'_>, element: &Element<'_>, staves: &mut [StaffState]) -> Result<()> {
    while let Some(style) = xml.child(element)? {
        let starts = style.has("type", "start");
        match style.name() {
            "measure-repeat" => {
                let bars = xml.text(&style)?.parse().unwrap_or(1).max(1);
                staves.iter_mut().for_each(|staff| staff.repeats = starts.then_some(bars));
            }
            "slash" => {
                let mut excepted = 0;
                while let Some(field) = xml.child_named(&style, "except-voice")? {
                    excepted |= xml.text(&field)?.parse().map_or(0, voice_bit);
                }
                staves.iter_mut().for_each(|staff| staff.slashes = starts.then_some(excepted));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Letters, semitones, and the semitones of any doubling.
fn transposition(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<[i32; 3]> {
    let (mut steps, mut semitones, mut octaves, mut doubling) = (None, 0, 0, 0);
    while let Some(child) = xml.child(element)? {
        let mut number = || xml.value(&child, "a number from -99 to 99", |number: &f64| number.abs() < 100.0);
        match child.name() {
            "diatonic" => steps = Some(number()?.round() as i32),
            "chromatic" => semitones = number()?.round() as i32,
            "octave-change" => octaves = number()?.round() as i32,
            "double" => doubling = if child.has("above", "yes") { 12 } else { -12 },
            _ => {}
        }
    }
    // Without its letters, an interval is the plainest with that many semitones.
    let plainest = (f64::from(semitones) * 7.0 / 12.0).round() as i32;
    let steps = steps.filter(|steps| matches!((steps - plainest).rem_euclid(7), 0 | 1 | 6)).unwrap_or(plainest);
    Ok([steps, semitones + 12 * octaves, doubling])
}

/// Sums such as 3+2/8 and 3/8 + 2/4 become one fraction.
fn time(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<WrittenTime> {
    let (mut beats, mut sum) = (None, Some((0_u8, 1_u8)));
    while let Some(child) = xml.child(element)? {
        match child.name() {
            "senza-misura" => return Ok(WrittenTime::Free),
            "beats" => {
                beats =
                    xml.text(&child)?.split('+').try_fold(0_u8, |sum, term| sum.checked_add(term.trim().parse().ok()?));
            }
            "beat-type" => {
                let unit = xml.text(&child)?.parse::<u8>().ok().filter(|unit| unit.is_power_of_two());
                sum = sum.zip(beats.zip(unit)).and_then(|((count, old), (beats, unit))| {
                    let common = old.max(unit);
                    Some((count.checked_mul(common / old)?.checked_add(beats.checked_mul(common / unit)?)?, common))
                });
            }
            _ => {}
        }
    }
    Ok(sum
        .and_then(|(count, unit)| TimeSignature::new(count, unit))
        .map_or(WrittenTime::Impossible, WrittenTime::Signature))
}

/// The text of a `<direction>`, and how many divisions after its place it stands.
#[derive(Default)]
pub(super) struct Words {
    pub(super) text: String,
    pub(super) offset: f64,
}

/// The quarter notes a minute that a `<sound>` or a `<direction>` sets. What is played overrules a metronome mark.
/// Any `words` get those of the direction.
pub(super) fn tempo(xml: &mut Xml<'_>, element: &Element<'_>, mut words: Option<&mut Words>) -> Result<Option<f64>> {
    let played = |sound: &Element<'_>| sound.number("tempo");
    let (mut sound, mut mark) = (played(element), None);
    while let Some(child) = xml.child(element)? {
        sound = sound.or(played(&child));
        if let ("offset", Some(words)) = (child.name(), &mut words) {
            words.offset = xml.text(&child)?.parse().ok().filter(|by: &f64| by.is_finite()).unwrap_or(0.0);
        }
        while let Some(kind) = xml.child(&child)? {
            match (kind.name(), &mut words) {
                ("metronome", _) => mark = metronome(xml, &kind)?,
                ("words", Some(words)) => words.text += &xml.text(&kind)?,
                _ => {}
            }
        }
    }
    Ok(sound.or(mark).filter(|tempo: &f64| (1.0..=100_000.0).contains(tempo)))
}

fn metronome(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<Option<f64>> {
    let (mut unit, mut dots, mut rate) = (None, 0_u8, None);
    while let Some(child) = xml.child(element)? {
        match child.name() {
            "beat-unit" => unit = note::quarters(&xml.text(&child)?),
            "beat-unit-dot" => dots = dots.saturating_add(1),
            // Such as "c. 72" or "60-66".
            "per-minute" => {
                rate =
                    xml.text(&child)?.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse::<f64>().ok())
            }
            _ => {}
        }
    }
    Ok(unit.zip(rate).map(|(unit, rate)| dotted(unit, dots) * rate))
}

/// Takes in the repeat signs and endings of a `<barline>`.
pub(super) fn barline(signs: &mut Signs, xml: &mut Xml<'_>, barline: &Element<'_>) -> Result<()> {
    while let Some(sign) = xml.child(barline)? {
        match sign.name() {
            "ending" if sign.has("type", "start") => {
                let numbers = sign.attribute("number").unwrap_or_default();
                let first = numbers.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok());
                signs.opens = Some(first.unwrap_or(1));
            }
            "ending" => signs.closes = true,
            "repeat" => signs.repeats |= sign.has("direction", "backward"),
            _ => {}
        }
    }
    Ok(())
}
