//! Reading a file line by line: interpretations, barlines and data.

use std::fmt::{self, Arguments};

use super::clock::{Clock, Record, differ};
use super::spine::{self, Kind, Spine};
use super::token::{self, Token};
use crate::error::{Error, Result, quoted};
use crate::limit;
use crate::read::notation::{
    Edition, EngravedNote, Glyph, PlacedAnnotation, Sign, Syllable, TextKind, WrittenMeasure, WrittenTime,
};
use crate::read::repairs::counted;
use crate::read::text;
use crate::score::{Exclusion, Part, TimeSignature};

/// What is kept of a part while it is read.
#[derive(Default)]
struct Staff {
    is_percussion: bool,
    verses: usize,
    /// The place among the edition's signs of its last chord.
    last_chord: Option<usize>,
}

#[derive(Default)]
pub(super) struct Reader {
    edition: Edition,
    spines: Vec<Spine>,
    staves: Vec<Staff>,
    clock: Clock,
    line: usize,
    /// The measure that is being read, and the time signature that holds in it.
    measure: WrittenMeasure,
    signature: Option<TimeSignature>,
    /// The name of the section that is being read, and whether that is an ending.
    section: (String, bool),
    /// Labels and lyrics, each with the place of its line among the records, whose time may not be known yet.
    texts: Vec<(usize, TextKind, String, f64)>,

    /// Whether `**harm` has named a key of its own. Until then, those of `**kern` hold for it.
    has_harm_key: bool,
}

impl Reader {
    pub(super) fn read(text: &str) -> Result<(Edition, Vec<Record>)> {
        let (mut reader, mut has_begun) = (Self::default(), false);
        for (line, number) in spine::lines(text).zip(1..) {
            reader.line = number;
            let tokens = Vec::from_iter(spine::tokens(line).take(limit::TRACKS + 1));
            match tokens.first() {
                None => {}
                Some(comment) if comment.starts_with('!') => reader.comment(line.trim()),
                Some(_) if has_begun && reader.spines.is_empty() => {
                    reader.repair("more", format_args!("more follows the end of the spines; left it out"));
                    break;
                }
                Some(_) => {
                    if !std::mem::replace(&mut has_begun, true) {
                        reader.spines = vec![Spine::NEW; tokens.len()];
                    }
                    reader.record(&tokens).map_err(|error| error.at(format!("line {number}")))?;
                }
            }
        }
        reader.finish()
    }

    fn repair(&mut self, kind: &'static str, cause: Arguments<'_>) {
        self.edition.draft.repairs.add(kind, &fmt::from_fn(|f| write!(f, "line {}", self.line)), cause);
    }

    fn comment(&mut self, line: &str) {
        match line.split_once(':') {
            Some(("!!!OTL", title)) => self.edition.title = text::name(title),
            Some(("!!!COM", composer)) => self.edition.composer = text::name(composer),
            _ => {}
        }
    }

    fn record(&mut self, tokens: &[&str]) -> Result<()> {
        let is_spaced = tokens.iter().any(|token| token.starts_with("**") && token.contains(" **"));
        if tokens.len() != self.spines.len() || is_spaced {
            let spines = if is_spaced { "more".into() } else { counted(self.spines.len(), "spine").to_string() };
            let advice = "spines are parted by tabs, and one that has nothing new gets a dot";
            return Err(Error::malformed(format!("it has {} for {spines}; {advice}", counted(tokens.len(), "token"))));
        }
        match tokens[0].as_bytes()[0] {
            b'*' => self.interpretations(tokens),
            b'=' => self.barline(tokens[0]),
            _ => self.data(tokens),
        }
    }

    fn interpretations(&mut self, tokens: &[&str]) -> Result<()> {
        let time = self.clock.next(self.spines.iter().copied()).unwrap_or(0.0);
        for (column, &token) in tokens.iter().enumerate() {
            match (token.strip_prefix("**"), self.spines[column].kind) {
                (Some(name), _) => self.name(column, name, time)?,
                (None, Kind::Kern) => self.interpret(self.spines[column].part, token, time)?,
                _ => {}
            }
            let kind = self.spines[column].kind;
            if let Some(key) =
                token::key(token).filter(|_| kind == Kind::Harm || kind == Kind::Kern && !self.has_harm_key)
            {
                self.has_harm_key |= kind == Kind::Harm;
                self.texts.push((self.clock.records.len(), TextKind::Harm, key, 0.0));
            }
        }
        if tokens.iter().all(|&token| token == "*-") {
            self.close_measure()?;
        }
        self.spines = spine::rearranged(std::mem::take(&mut self.spines), tokens)?;
        Ok(())
    }

    fn name(&mut self, column: usize, name: &str, end: f64) -> Result<()> {
        let mut part = column.checked_sub(1).map_or(0, |left| self.spines[left].part);
        let kind = match (name, self.staves.get_mut(part)) {
            ("kern", _) => {
                part = self.staves.len();
                limit::check_count(part + 1, limit::TRACKS, "parts")?;
                self.staves.push(Staff::default());
                self.edition.parts.push(Part::new(0));
                Kind::Kern
            }
            ("text" | "silbe", Some(staff)) => {
                staff.verses += 1;
                Kind::Text(staff.verses)
            }
            ("recip", _) => Kind::Recip,
            // Of several analyses, the one on the right is read, since that is where a newer one is added.
            ("harm", _) => {
                self.spines
                    .iter_mut()
                    .filter(|spine| spine.kind == Kind::Harm)
                    .for_each(|older| older.kind = Kind::Other);
                Kind::Harm
            }
            _ => Kind::Other,
        };
        self.spines[column] = Spine { kind, part, end };
        Ok(())
    }

    fn interpret(&mut self, part: usize, token: &str, time: f64) -> Result<()> {
        let (measure, name) = (self.clock.measure, &mut self.edition.parts[part].name);
        let mut glyph = None;
        if let Some(tempo) = token.strip_prefix("*MM") {
            let tempo = tempo.parse().ok().filter(|tempo| (1.0..=100_000.0).contains(tempo));
            self.edition.draft.tempi.extend(tempo.map(|tempo| (measure, time, tempo)));
        } else if let Some(signature) = token.strip_prefix("*M").and_then(TimeSignature::parse) {
            self.measure.set_time(WrittenTime::Signature(signature), self.clock.has_started());
            self.signature = if self.clock.has_started() { self.signature } else { Some(signature) };
        } else if let Some(clef) = token.strip_prefix("*clef") {
            self.staves[part].is_percussion = clef.starts_with('X');
            glyph = token::clef(clef).map(Glyph::Clef);
        } else if token.starts_with("*k[") {
            glyph = Some(Glyph::Key(token::key_signature(token)));
        } else if let Some(printed) = token.strip_prefix("*I\"").filter(|printed| !printed.is_empty()) {
            *name = text::name(printed);
        } else if let Some(code) = token.strip_prefix("*I").filter(|code| code.starts_with(char::is_lowercase)) {
            *name = if name.is_empty() { text::name(code) } else { std::mem::take(name) };
        } else if let Some(section) = token.strip_prefix("*>").filter(|it| !it.contains('[') && *it != self.section.0) {
            self.start_section(section);
        }
        glyph.map_or(Ok(()), |glyph| self.edition.add(Sign { part, measure, staff: 1, time, glyph }))
    }

    /// `A1` and `A2` are the endings of the section `A`, if that comes before them.
    fn start_section(&mut self, name: &str) {
        let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let (last, was_ending) = &self.section;
        let is_sequel = name[..stem(name)] == last[..stem(last)] && (*was_ending || stem(last) == last.len());
        let number = name[stem(name)..].parse().ok().filter(|_| is_sequel && !last.is_empty());
        if let Some(before) = self.edition.draft.measures.last_mut().filter(|_| *was_ending) {
            before.signs.closes = true;
        }
        (self.measure.signs.opens, self.section) = (number, (name.into(), number.is_some()));
    }

    fn barline(&mut self, token: &str) -> Result<()> {
        let number = WrittenMeasure::new(token.trim_start_matches('='), false).number;
        // What comes before the first numbered barline is the bar before that.
        if self.clock.measure == 0 && self.measure.number.is_none() && self.clock.has_started() {
            (self.measure.number, self.measure.is_implicit) = (number.map(|number| (number - 1).max(0)), true);
        }
        self.close_measure()?;
        if let Some(before) = self.edition.draft.measures.last_mut() {
            before.signs.repeats |= token.contains(":|") || token.contains(":!");
        }
        self.measure.signs.starts_repeat |= token.contains("|:") || token.contains("!:");
        self.measure.number = number.or(self.measure.number);
        Ok(())
    }

    /// Two barlines with no time between them are one.
    fn close_measure(&mut self) -> Result<()> {
        if !self.clock.has_started() || self.spines.iter().all(|spine| !spine.is_timed() || spine.end <= 0.0) {
            return Ok(());
        }
        self.measure.stated = Some(self.clock.close(&mut self.spines, self.signature.map(TimeSignature::quarters)));
        if self.spines.iter().any(|spine| spine.is_timed() && spine.end < 0.0 && differ(spine.end, 0.0)) {
            self.repair("rhythm", format_args!("a spine stops short of the barline; took the rest for silence"));
        }
        self.spines
            .iter_mut()
            .for_each(|spine| spine.end = if differ(spine.end.max(0.0), 0.0) { spine.end } else { 0.0 });
        self.signature = self.measure.later_signature().or(self.signature);
        self.edition.draft.add_measure(std::mem::take(&mut self.measure)).map(drop)
    }

    fn data(&mut self, tokens: &[&str]) -> Result<()> {
        let filled = self.spines.iter().zip(tokens).filter(|(spine, token)| spine.is_timed() && **token != ".");
        let filled = filled.map(|(&spine, _)| spine);
        let time = filled.clone().next().map(|first| {
            let next = self.clock.next(filled.clone()).or_else(|| self.clock.next(self.spines.iter().copied()));
            next.unwrap_or(first.end)
        });
        if time.is_some_and(|time| filled.clone().any(|spine| differ(spine.end, time))) {
            self.repair("rhythm", format_args!("the spines' durations disagree; went by the shortest"));
        }
        self.clock.add(self.line, time);
        self.clock.is_stopped &= time.is_none();
        let (mut voice, mut length) = (0, 0.0);
        for (column, &token) in tokens.iter().enumerate() {
            let Spine { kind, part, .. } = self.spines[column];
            let left = column.checked_sub(1).map(|left| self.spines[left]);
            voice = if left.is_some_and(|left| (left.kind, left.part) == (kind, part)) { voice % 64 + 1 } else { 1 };
            let record = self.clock.records.len() - 1;
            match (kind, time) {
                _ if token == "." => {}
                (Kind::Kern | Kind::Recip, Some(time)) => {
                    length = self.chord(self.spines[column], token, voice, time)?;
                    self.spines[column].end = time + length;
                    self.clock.is_stopped |= length == 0.0;
                    limit::check_quarters(time + length)?;
                }
                (Kind::Harm, _) => self.texts.push((record, TextKind::Harm, token.into(), 0.0)),
                (Kind::Text(verse), _) => {
                    self.texts.push((record, TextKind::Lyric { part, staff: 1, verse }, token.into(), length));
                    self.add_syllable(part, verse, token, time);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Returns its length, which is that of its first note.
    fn chord(&mut self, spine: Spine, text: &str, voice: u16, time: f64) -> Result<f64> {
        let (mut first, part) = (None::<(f64, f64, u8)>, spine.part);
        for word in text.split(' ').filter(|word| !word.is_empty() && *word != ".") {
            let Token { mut note, divisions, is_grace, is_known, is_out_of_range } = token::parse(word);
            if divisions.is_none() {
                if first.is_none() && !is_grace {
                    return Err(Error::malformed(format!(
                        "{} has no duration; write it like 4c or 8.dd#",
                        quoted(word)
                    )));
                }
                (note.length, note.plain, note.dots) = first.unwrap_or((0.0, 0.5, 0));
            }
            note.length = if is_grace { 0.0 } else { note.length };
            note.is_in_chord = first.is_some();
            first.get_or_insert((note.length, note.plain, note.dots));
            divisions.into_iter().for_each(|divisions| self.edition.draft.divide(divisions));
            if spine.kind != Kind::Kern || note.is_in_chord && is_known && note.pitch.is_none() {
                continue;
            }
            if !is_known || is_out_of_range {
                self.repair("note", format_args!("{} is no note that can be played; took it for a rest", quoted(word)));
            }
            let staff = &mut self.staves[part];
            staff.last_chord = if note.is_in_chord { staff.last_chord } else { Some(self.edition.signs.len()) };
            let exclusion = note.exclusion.or(staff.is_percussion.then_some(Exclusion::Unpitched));
            let glyph = Glyph::Note(EngravedNote { voice, exclusion, ..note });
            self.edition.add(Sign { part, measure: self.clock.measure, staff: 1, time, glyph })?;
        }
        Ok(first.map_or(0.0, |first| first.0))
    }

    fn add_syllable(&mut self, part: usize, verse: usize, token: &str, time: Option<f64>) {
        let sign = self.staves[part].last_chord.map(|place| &mut self.edition.signs[place]);
        if let Some(Sign { glyph: Glyph::Note(note), .. }) = sign.filter(|sign| Some(sign.time) == time) {
            let hyphens = [token.starts_with('-'), token.ends_with('-')];
            note.lyrics.push(Syllable { verse, text: token.trim_matches(['-', '_', '|']).into(), hyphens });
        }
    }

    fn finish(mut self) -> Result<(Edition, Vec<Record>)> {
        if self.staves.is_empty() {
            return Err(Error::malformed("this is Humdrum, but it has no spine of **kern, which holds the notes"));
        }
        if !self.spines.is_empty() {
            self.repair("end", format_args!("the spines have no *- at their end, so the file may be cut off"));
            self.close_measure()?;
        }
        let (mut edition, records, last) = (self.edition, self.clock.records, self.staves.len() - 1);
        for (record, kind, text, length) in self.texts {
            let Some(&Record { line, measure, time, .. }) = records.get(record) else { continue };
            edition.draft.has_numerals |= kind == TextKind::Harm && !text.ends_with(':');
            let (start, end, line) = (time, time + length, Some(line));
            edition.draft.annotations.push(PlacedAnnotation { measure, start, end, kind, text, line });
        }
        // The spine on the right is the top staff.
        edition.parts.reverse();
        edition.parts.iter_mut().zip(1..).for_each(|(part, track)| part.track = track);
        edition.signs.iter_mut().for_each(|sign| sign.part = last - sign.part);
        Ok((edition.closed()?, records))
    }
}
