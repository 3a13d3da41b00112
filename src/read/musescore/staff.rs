//! A `<Staff>`: its measures, each with up to four voices. The first staff also gives the bars.

use super::chord::{self, WrittenChord};
use super::harmony::Harmony;
use super::part::{self, StaffSetup};
use crate::error::{Result, quoted};
use crate::limit;
use crate::read::notation::{
    Edition, EngravedNote, Glyph, PlacedAnnotation, Sign, TextKind, Tremolo, WrittenMeasure, WrittenTime,
};
use crate::read::xml::{Element, Xml};
use crate::score::TimeSignature;

/// Times that differ by fewer quarter notes than this are one.
const NEAR: f64 = 1e-6;

/// A measure, and quarter notes from its start.
type Position = (usize, f64);

pub(super) struct StaffReader<'a> {
    edition: &'a mut Edition,
    setup: StaffSetup,
    measure: usize,
    now: f64,
    voice: u16,
    /// The score's time signature, and the factor by which this staff's own shortens its notes.
    signature: TimeSignature,
    stretch: f64,
    /// The last bar's number.
    number: i64,
    /// For each tuplet that is open, the share of its plain length that a note in it has.
    tuplets: Vec<f64>,
    is_in_tremolo: bool,
    has_fermata: bool,
    /// Where each ottava starts and ends, with the semitones that it adds from there.
    ottavas: Vec<(Position, i32)>,
    /// The last measure of the ending that is open.
    ending: Option<usize>,
    /// The measures that a repeat of several still has to fill, and how far back they are.
    repeating: (usize, usize),
}

impl<'a> StaffReader<'a> {
    pub(super) fn new(edition: &'a mut Edition, setup: StaffSetup) -> Self {
        Self {
            edition,
            setup,
            measure: 0,
            now: 0.0,
            voice: 0,
            signature: TimeSignature::COMMON,
            stretch: 1.0,
            number: 0,
            tuplets: Vec::new(),
            is_in_tremolo: false,
            has_fermata: false,
            ottavas: Vec::new(),
            ending: None,
            repeating: (0, 0),
        }
    }

    pub(super) fn read(mut self, xml: &mut Xml<'_>, staff: &Element<'_>) -> Result<()> {
        let first = self.edition.signs.len();
        while let Some(child) = xml.child(staff)? {
            match child.name() {
                "Measure" => self.read_measure(xml, &child).map_err(|error| error.or_at(|| xml.to_string()))?,
                "VBox" if self.measure == 0 => super::frame::read(xml, &child, self.edition)?,
                _ => {}
            }
        }
        self.play_ottavas(first);
        Ok(())
    }

    fn read_measure(&mut self, xml: &mut Xml<'_>, element: &Element<'_>) -> Result<()> {
        let (mut written, mut voices) = (WrittenMeasure::default(), 0);
        let (mut number, mut is_last_of_section) = (self.number, false);
        while let Some(child) = xml.child(element)? {
            match child.name() {
                // It only stands in for the empty measures after it.
                "multiMeasureRest" => return Ok(()),
                "irregular" => written.is_implicit = xml.text(&child)? != "0",
                "noOffset" => number += xml.text(&child)?.parse::<i32>().map_or(0, i64::from),
                "startRepeat" => written.signs.starts_repeat = true,
                "endRepeat" => written.signs.repeats = true,
                "LayoutBreak" => is_last_of_section |= restarts_numbers(xml, &child)?,
                "measureRepeatCount" => self.repeating.0 += usize::from(self.repeating.0 == 0),
                "voice" => {
                    (self.now, self.is_in_tremolo) = (0.0, false);
                    self.voice = (4 * (self.setup.staff - 1) + voices % 4 + 1) as u16;
                    self.tuplets.clear();
                    self.read_voice(xml, &child, &mut written)?;
                    voices += 1;
                }
                _ => {}
            }
        }
        if self.repeating.0 > 0 {
            self.repeating.0 -= 1;
            self.add(Glyph::Repeat(self.repeating.1.max(1)))?;
        }
        number += i64::from(!written.is_implicit);
        self.number = if is_last_of_section { 0 } else { number };
        written.signs.closes = self.ending.take_if(|last| *last <= self.measure).is_some();
        if self.measure == self.edition.measures().len() {
            let length = element.attribute("len").and_then(|length| chord::quarters(&length)).filter(|&it| it > 0.0);
            (written.number, written.stated) = (Some(number), length.or(Some(self.signature.quarters())));
            self.edition.draft.add_measure(written)?;
        }
        self.measure += 1;
        Ok(())
    }

    fn read_voice(&mut self, xml: &mut Xml<'_>, voice: &Element<'_>, written: &mut WrittenMeasure) -> Result<()> {
        while let Some(child) = xml.child(voice)? {
            match child.name() {
                "Chord" | "Rest" => self.add_chord(chord::read(xml, &child, self.setup.is_percussion)?)?,
                "location" => self.now = (self.now + location(xml, &child)?.1).max(0.0),
                "Tuplet" => self.open_tuplet(xml, &child)?,
                "endTuplet" => _ = self.tuplets.pop(),
                "Fermata" => self.has_fermata = true,
                "TimeSig" => self.read_time(xml, &child, written)?,
                "Spanner" if child.has("type", "Ottava") || child.has("type", "Volta") => {
                    self.read_line(xml, &child, written)?;
                }
                "Harmony" => self.read_harmony(xml, &child)?,
                "RepeatMeasure" => self.repeating = (1, 1),
                _ => self.read_fields(xml, &child)?,
            }
            limit::check_quarters(self.now)?;
        }
        Ok(())
    }

    /// Reads an element of which one field matters.
    fn read_fields(&mut self, xml: &mut Xml<'_>, element: &Element<'_>) -> Result<()> {
        while let Some(field) = xml.child(element)? {
            match (element.name(), field.name()) {
                ("KeySig", name @ ("accidental" | "concertKey")) => {
                    let (letters, semitones) = if name == "accidental" { self.setup.transposition } else { (0, 0) };
                    let sharps = xml.text(&field)?.parse::<i8>().map_or(0, i32::from) + 7 * semitones - 12 * letters;
                    let sharps = if sharps.abs() > 7 { (sharps + 6).rem_euclid(12) - 6 } else { sharps };
                    self.add(Glyph::Key(sharps))?;
                }
                ("Clef", "concertClefType") => self.add(Glyph::Clef(part::clef(&xml.text(&field)?)))?,
                ("Tempo", "tempo") => {
                    let tempo = xml.text(&field)?.parse().ok().map(|each_second: f64| 60.0 * each_second);
                    let tempo = tempo.filter(|tempo| (1.0..=100_000.0).contains(tempo));
                    self.edition.draft.tempi.extend(tempo.map(|tempo| (self.measure, self.now, tempo)));
                }
                ("MeasureRepeat", "subtype") => {
                    self.repeating.1 = xml.text(&field)?.parse::<u8>().map_or(1, usize::from);
                    self.repeating.0 = 1;
                }
                ("FretDiagram", "Harmony") => self.read_harmony(xml, &field)?,
                ("StaffText" | "SystemText", "text") => self.annotate(0.0, TextKind::Words, xml.text(&field)?.into()),
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&mut self, glyph: Glyph) -> Result<()> {
        self.add_on(self.setup.staff, glyph)
    }

    fn add_on(&mut self, staff: usize, glyph: Glyph) -> Result<()> {
        let sign = Sign { part: self.setup.part, measure: self.measure, staff, time: self.now, glyph };
        if self.setup.is_copy { Ok(()) } else { self.edition.add(sign) }
    }

    fn annotate(&mut self, length: f64, kind: TextKind, text: String) {
        let (measure, start, end) = (self.measure, self.now, self.now + length);
        self.edition.draft.annotations.push(PlacedAnnotation { measure, start, end, kind, text, line: None });
    }

    fn add_chord(&mut self, chord: WrittenChord) -> Result<()> {
        let StaffSetup { part, staff, staves, .. } = self.setup;
        let length = chord.length * self.tuplets.last().unwrap_or(&1.0) * self.stretch;
        let is_second = length > 0.0 && std::mem::replace(&mut self.is_in_tremolo, chord.starts_tremolo);
        let tremolo = chord.starts_tremolo.then_some(Tremolo::Start).or(is_second.then_some(Tremolo::Stop));
        let moved = staff.saturating_add_signed(chord.staff_move.into()).clamp(1, staves);
        for note in chord.notes {
            for syllable in &note.lyrics {
                self.annotate(length, TextKind::Lyric { part, staff, verse: syllable.verse }, syllable.text.clone());
            }
            let has_fermata = length > 0.0 && std::mem::take(&mut self.has_fermata);
            self.add_on(moved, Glyph::Note(EngravedNote { length, voice: self.voice, tremolo, has_fermata, ..note }))?;
        }
        self.now += length;
        Ok(())
    }

    fn open_tuplet(&mut self, xml: &mut Xml<'_>, element: &Element<'_>) -> Result<()> {
        let [normal, actual] = numbers(xml, element, ["normalNotes", "actualNotes"])?.map(|it| it.unwrap_or(1));
        self.edition.draft.divide(16 * u64::from(actual));
        self.tuplets.push(self.tuplets.last().unwrap_or(&1.0) * f64::from(normal) / f64::from(actual));
        limit::check_count(self.tuplets.len(), limit::XML_DEPTH, "nested tuplets")
    }

    fn read_time(&mut self, xml: &mut Xml<'_>, element: &Element<'_>, written: &mut WrittenMeasure) -> Result<()> {
        let [count, unit, longer, shorter] = numbers(xml, element, ["sigN", "sigD", "stretchN", "stretchD"])?;
        let signature = count.zip(unit).and_then(|(count, unit)| TimeSignature::new(count, unit));
        let Some(signature) = signature else {
            self.edition.draft.repairs.add("time", xml, format_args!("ignored an impossible time signature"));
            return Ok(());
        };
        // One at the end of a measure only warns of the next.
        if self.now < NEAR {
            self.stretch = f64::from(shorter.unwrap_or(1)) / f64::from(longer.unwrap_or(1));
            self.signature = signature.filling(signature.quarters() * self.stretch).unwrap_or(signature);
            written.set_time(WrittenTime::Signature(self.signature), false);
        }
        Ok(())
    }

    /// An ottava or an ending. Only the element at its start has a `<next>`.
    fn read_line(&mut self, xml: &mut Xml<'_>, element: &Element<'_>, written: &mut WrittenMeasure) -> Result<()> {
        let (mut semitones, mut ending) = (0, None);
        while let Some(child) = xml.child(element)? {
            while let Some(field) = xml.child(&child)? {
                match (child.name(), field.name()) {
                    ("Ottava", "subtype") => semitones = ottava(&xml.text(&field)?),
                    ("Volta", "endings") => ending = xml.text(&field)?.split(',').next().and_then(|it| it.parse().ok()),
                    ("next", "location") => {
                        let (measures, quarters) = location(xml, &field)?;
                        let end = (self.measure.saturating_add_signed(measures), self.now + quarters);
                        self.ottavas.extend([((self.measure, self.now), semitones), (end, -semitones)]);
                        if ending.is_some() {
                            written.signs.opens = ending;
                            self.ending = Some(end.0.saturating_sub(usize::from(end.1 < NEAR)));
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn read_harmony(&mut self, xml: &mut Xml<'_>, element: &Element<'_>) -> Result<()> {
        let mut harmony = Harmony::default();
        harmony.read(xml, element)?;
        if harmony.is_no_chord() {
            return self.add(Glyph::Symbol(Vec::new(), String::new()));
        }
        if !harmony.has_root() {
            self.edition.draft.has_numerals |= harmony.name.contains(['I', 'V', 'i', 'v']);
            self.annotate(0.0, TextKind::Numeral, harmony.name);
            return Ok(());
        }
        let notes = harmony.notes(self.setup.transposition).unwrap_or_else(|| {
            let cause = format_args!("left out a chord symbol of the unknown kind {}", quoted(&harmony.name));
            self.edition.draft.repairs.add("symbol", xml, cause);
            Vec::new()
        });
        self.add(Glyph::Symbol(notes, harmony.name))
    }

    /// Moves this staff's notes, which are the edition's from `first` on, to where they sound.
    fn play_ottavas(&mut self, first: usize) {
        self.ottavas.sort_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
        (1..self.ottavas.len()).for_each(|index| self.ottavas[index].1 += self.ottavas[index - 1].1);
        for Sign { measure, time, glyph, .. } in &mut self.edition.signs[first..] {
            let passed = self.ottavas.partition_point(|&(from, _)| from < (*measure, *time + NEAR));
            if let (Glyph::Note(EngravedNote { pitch: Some((pitch, _)), .. }), [.., (_, by)]) =
                (glyph, &self.ottavas[..passed])
            {
                *pitch = pitch.shifted(*by).unwrap_or(*pitch);
            }
        }
    }
}

/// The fields of these names that are numbers above 0.
fn numbers<const N: usize>(xml: &mut Xml<'_>, element: &Element<'_>, names: [&str; N]) -> Result<[Option<u8>; N]> {
    let mut numbers = [None; N];
    while let Some(field) = xml.child(element)? {
        if let Some(place) = names.iter().position(|&name| name == field.name()) {
            numbers[place] = xml.text(&field)?.parse().ok().filter(|&number| number > 0);
        }
    }
    Ok(numbers)
}

/// The measures and the quarter notes by which a `<location>` lies on from here.
fn location(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<(isize, f64)> {
    let mut step = (0, 0.0);
    while let Some(field) = xml.child(element)? {
        match field.name() {
            "measures" => step.0 = xml.text(&field)?.parse().unwrap_or(0),
            "fractions" => step.1 = chord::fraction(xml, &field)?,
            _ => {}
        }
    }
    Ok(step)
}

/// The semitones of `8va`, `15mb` and their like.
fn ottava(name: &str) -> i32 {
    let octaves = ["8", "15", "22"].iter().position(|number| name.starts_with(number)).map_or(0, |at| at as i32 + 1);
    if name.ends_with('b') { -12 * octaves } else { 12 * octaves }
}

/// Whether a `<LayoutBreak>` ends a section, after which the bars count from 1 again.
fn restarts_numbers(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<bool> {
    let (mut is_section, mut goes_on) = (false, false);
    while let Some(field) = xml.child(element)? {
        is_section |= field.name() == "subtype" && xml.text(&field)? == "section";
        goes_on |= field.name() == "startWithMeasureOne" && xml.text(&field)? == "0";
    }
    Ok(is_section && !goes_on)
}
