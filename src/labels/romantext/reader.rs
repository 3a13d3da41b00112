//! Parsing the lines of RomanText into numerals on the analyst's own bars and beats.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::counting::{self, Counting};
use super::words::{self, Number};
use crate::error::{Error, Result, Warning, quoted};
use crate::labels::{
    ChordLabel, Label,
    cells::is_not,
    label::{name_cadence, or_fault, without_chords},
    typed,
};
use crate::limit;
use crate::marks::{CadenceName, is_remark};
use crate::theory::{Key, MinorDegree, MinorDegrees, Named};

/// A numeral where the analyst puts it.
pub(super) struct Entry {
    pub(super) bar: Number,
    pub(super) beat: f64,
    pub(super) metre: Option<Rc<Counting>>,
    pub(super) label: Label,
}

impl Entry {
    pub(super) fn needs_slow(&self) -> bool {
        self.metre.as_ref().is_some_and(|metre| metre.needs_slow(self.beat))
    }
}

#[derive(Default)]
pub(super) struct Reader<'a> {
    key: Option<Key>,
    metre: Option<Rc<Counting>>,
    minor: MinorDegrees,
    /// Whether a movement has started since the last bar.
    is_new_movement: bool,
    /// What each bar's line says, for the repeats.
    bars: BTreeMap<Number, (usize, &'a str)>,
    /// How much is written out, and how much the repeats stand for, in [labels](weight).
    written: usize,
    repeated: usize,
    pub(super) analyst: Option<String>,
    pub(super) entries: Vec<Entry>,
    pub(super) faults: Vec<Error>,
    pub(super) losses: Vec<Warning>,
}

/// The most labels that a bar's line may hold: each takes a letter and a space.
fn weight(said: &str) -> usize {
    1 + said.len() / 2
}

impl<'a> Reader<'a> {
    pub(super) fn line(&mut self, text: &'a str, line: usize) -> Result<()> {
        let Some((bar, rest)) = words::bar_line(text) else { return self.other_line(text, line) };
        let (ending, said) = words::ending(rest);
        if rest.trim_start_matches(|c| ('a'..='h').contains(&c)).trim_start().starts_with("var") {
            return Ok(());
        }
        if std::mem::take(&mut self.is_new_movement) && self.entries.last().is_some_and(|last| bar < last.bar.0) {
            return Err(Error::malformed("another movement starts here; give each movement a file of its own"));
        }
        if let Some((here, there)) = text.split_once('=') {
            return self.repeat(here, there);
        }
        self.written += weight(said);
        self.bar((bar, ending), said, line)
    }

    /// A line such as `Time Signature: 3/4`. Most tags say nothing of the harmony.
    fn other_line(&mut self, text: &str, line: usize) -> Result<()> {
        let (tag, value) = text.split_once(':').unwrap_or_default();
        let refuse = |what| is_not(value.trim(), what);
        let degree = |harmonic| match &*value.trim().to_lowercase() {
            "cautionary" | "courtesy" => Ok(MinorDegree::Cautionary),
            "quality" => Ok(MinorDegree::ByCase),
            "flat" | "lowered" => Ok(MinorDegree::Lowered),
            "sharp" | "raised" => Ok(MinorDegree::Raised),
            "harmonic" => Ok(harmonic),
            _ => Err(refuse("one of cautionary, quality, flat, sharp and harmonic")),
        };
        match &*tag.to_lowercase().replace(' ', "") {
            "timesignature" => {
                self.metre = Some(Counting::parse(value).ok_or_else(|| refuse("a time signature"))?.into())
            }
            "sixthminor" => self.minor.sixth = degree(MinorDegree::Lowered)?,
            "seventhminor" => self.minor.seventh = degree(MinorDegree::Raised)?,
            "analyst" if !value.trim().is_empty() => self.analyst = Some(crate::read::text::name(value)),
            "note" => self.note(value),
            "movement" => self.is_new_movement = true,
            _ => {}
        }
        let mut words = text.split_whitespace().skip_while(|word| matches!(&*word.to_lowercase(), "bar" | "measure"));
        let is_numbered =
            words.next().is_some_and(|word| word.len() < 6 && word.ends_with(|c: char| c.is_ascii_digit()));
        if is_numbered && self.key.is_some_and(|key| words.any(|word| Named::from_numeral(word, key).is_ok())) {
            let fault = Error::malformed("a bar's line starts like m12; left this one out");
            self.faults.push(fault.at(format!("line {line}")));
        }
        Ok(())
    }

    /// `Note: PAC at m4 b3` names the cadence of the chord there. Any other note is prose.
    fn note(&mut self, text: &str) {
        let [kind, "at", bar, ref beat @ ..] = Vec::from_iter(text.split_whitespace())[..] else { return };
        let (Ok(kind), Some((bar, _))) = (kind.parse(), words::bar_line(bar)) else { return };
        let beat = beat.first().and_then(|beat| counting::beat(beat.strip_prefix('b')?)).unwrap_or(1.0);
        let mut earlier = self.entries.iter_mut().rev().take(64);
        let own = earlier.find(|entry| (entry.bar.0, entry.beat) <= (bar, beat));
        own.into_iter().for_each(|entry| entry.label.marks.cadence = Some(CadenceName::Exact(kind)));
    }

    /// `m5-8 = m1-4`. Of the endings that share a number, the first is copied unless another is named.
    fn repeat(&mut self, here: &str, there: &str) -> Result<()> {
        let unknown = || Error::malformed("this is not a repeat; write it like m5-8 = m1-4");
        let ranges = words::range(here).zip(words::range(there));
        let ((first, last), (source, _)) = ranges.filter(|&((first, last), _)| first.0 <= last).ok_or_else(unknown)?;
        let within = Vec::from_iter(self.bars.range((source.0, 0)..(source.0 + last - first.0 + 1, 0)));
        self.repeated += within.iter().map(|(_, (_, said))| weight(said)).sum::<usize>();
        limit::check_repeated(self.repeated, self.written, "labels")?;
        let copies = within.chunk_by(|a, b| a.0.0 == b.0.0).map(|endings| {
            let (&(bar, _), &said) = *endings.iter().find(|(bar, _)| bar.1 == source.1).unwrap_or(&endings[0]);
            ((bar + first.0 - source.0, first.1), said)
        });
        Vec::from_iter(copies).into_iter().try_for_each(|(bar, (line, said))| self.bar(bar, said, line))
    }

    fn bar(&mut self, bar: Number, said: &'a str, line: usize) -> Result<()> {
        self.bars.entry(bar).or_insert((line, said));
        let (mut beat, mut is_optional, before) = (1.0, false, (self.entries.len(), self.key));
        if let Some(name) = CadenceName::of(said.split_whitespace()).filter(|_| said.split_whitespace().all(is_remark))
        {
            let mut earlier =
                Vec::from_iter(self.entries.iter_mut().rev().take(1024).skip_while(|it| it.bar.0 > bar.0).take(32));
            earlier.reverse();
            let first = earlier.partition_point(|entry| entry.bar.0 < bar.0);
            self.faults.extend(earlier.is_empty().then(|| without_chords().at(format!("line {line}"))));
            name_cadence(&mut Vec::from_iter(earlier.into_iter().map(|entry| &mut entry.label)), first, name);
            return Ok(());
        }
        let mut remarks = Vec::new();
        for word in &words::words(said) {
            let word = &**word;
            is_optional |= words::is_optional_key(word);
            remarks.drain(..if is_remark(word) { remarks.len().saturating_sub(2) } else { remarks.len() });
            remarks.extend(is_remark(word).then(|| word.to_owned()));
            if let Some(Entry { label, .. }) = self.entries.last_mut() {
                label.marks.ends_phrase |= word == "||";
                label.marks.cadence = CadenceName::of(remarks.iter().map(String::as_str)).or(label.marks.cadence);
            }
            if words::is_sign(word) || words::is_optional_key(word) || is_remark(word) {
                continue;
            }
            let is_number = |count: &&str| count.starts_with(|c: char| c.is_ascii_digit());
            if let Some(count) = word.strip_prefix(['b', 'B']).filter(is_number) {
                beat = counting::beat(count).ok_or_else(|| is_not(word, "a beat; write it like b2 or b3.5"))?;
                continue;
            }
            let numeral = match word.split_once(':') {
                Some((key, numeral)) => {
                    // `G;:` sets the key signature too.
                    let key = key.trim_end_matches(';').replace('-', "b").parse();
                    self.key = Some(key.map_err(|_| is_not(word, "a key; write it like Bb: or f#:"))?);
                    is_optional = false;
                    numeral
                }
                None => word,
            };
            let is_second_reading = self.entries.last().is_some_and(|last| (last.bar, last.beat) == (bar, beat));
            if !(numeral.is_empty() || is_optional && is_second_reading) {
                self.add(bar, beat, numeral, line)?;
            }
        }
        // A bar may name only its key.
        if self.entries.len() == before.0 && self.key != before.1 {
            self.add(bar, beat, "", line)?;
        }
        Ok(())
    }

    fn add(&mut self, bar: Number, beat: f64, numeral: &str, line: usize) -> Result<()> {
        limit::check_count(self.entries.len().max(self.faults.len()) + 1, limit::LABELS, "labels")?;
        let key =
            self.key.ok_or_else(|| Error::malformed("no key comes before the first chord; write one like C: or a:"))?;
        // `N` is the Neapolitan here.
        let word = ChordLabel::from_word(numeral).filter(|_| numeral != "N");
        let named = || {
            let as_typed = |error| typed::meanings(numeral, key).map(|meanings| meanings[0].0).map_err(|_| error);
            Named::from_numeral_with(numeral, key, self.minor).or_else(as_typed).map(ChordLabel::Chord)
        };
        let chord = word.map_or_else(named, Ok);
        let label = Label::new(0, 0, or_fault(chord, line, &mut self.faults), Some(key));
        let label = Label { text: numeral.into(), numeral: Some(numeral.into()), line: Some(line), ..label };
        if let Some(last) = self.entries.last()
            && (last.bar, last.beat, last.label.key, last.label.line) == (bar, beat, label.key, label.line)
            && last.label.chord != label.chord
        {
            // A remark, such as `(PAC)`, does not replace the chord before it.
            if label.chord == ChordLabel::Unknown {
                return Ok(());
            }
            let (first, second) = (quoted(&last.label.text), quoted(numeral));
            let cause = format!("{first} and {second} are on one beat; give the second its own, like b3");
            self.losses.push(label.warning(cause));
        }
        self.entries.push(Entry { bar, beat, metre: self.metre.clone(), label });
        Ok(())
    }
}
