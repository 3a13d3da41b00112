//! Chord charts as text, such as the McGill Billboard project's: bars between `|`, and no notes.
//!
//! ```text
//! # key: A minor
//! # metre: 4/4
//! Verse: | Am | F . . G | (2/4) C | E7 | x2
//! ```
//!
//! A bar's words share it equally. Billboard's `# tonic:` has no mode, so the tonic chords' thirds give one.

use super::cells::is_not;
use super::label::or_fault;
use super::{ChordLabel, Label, Labels};
use crate::error::{Error, Result, Warning, quoted};
use crate::limit;
use crate::score::{Bar, TimeSignature};
use crate::theory::{Key, Mode, Named, NoteName, PitchClass, Triad};

/// A tonic has a mode if this share of its chords' time agrees on the third.
const AGREEMENT: f64 = 0.8;
/// What holds the chord before.
const HOLDS: [&str; 4] = [".", "/", "-", "%"];
/// What a heading may name. The last few only end the value before them.
const FIELDS: [&str; 10] =
    ["key:", "key of ", "tonic:", "metre:", "meter:", "time signature:", "time:", "tempo:", "capo:", "style:"];
/// These name a section even without a colon.
const SECTIONS: [&str; 9] = ["intro", "verse", "pre-chorus", "chorus", "bridge", "solo", "interlude", "outro", "coda"];

/// Bars and labels, in ticks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub(crate) bars: Vec<Bar>,
    pub(crate) labels: Labels,
}

impl Chart {
    pub(crate) const QUARTER: u32 = 5040;

    pub(crate) fn end(&self) -> u64 {
        self.bars.last().map_or(0, |bar| bar.start + bar.length)
    }

    pub(crate) fn add_bar(&mut self, signature: TimeSignature) -> Bar {
        let (length, number) = ((signature.quarters() * f64::from(Self::QUARTER)) as u64, self.bars.len() as i64 + 1);
        self.bars.push(Bar { start: self.end(), length, missing: 0, number, signature });
        self.bars[self.bars.len() - 1]
    }
}

/// Whether most of the words between a text's barlines are chords.
pub(crate) fn recognises(text: &str) -> bool {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let words = Vec::from_iter(lines.flat_map(|line| bars(line).0).flatten().filter(|word| !HOLDS.contains(word)));
    words.len() > 1 && 2 * words.iter().filter(|word| chord(word).is_ok()).count() > words.len()
}

pub(crate) fn read(text: &str) -> Result<Chart> {
    let mut reader = Reader::default();
    for (line, number) in text.lines().zip(1..) {
        reader.line(line.trim(), number).map_err(|error| error.at(format!("line {number}")))?;
    }
    let Reader { chart, mut list, tonics, faults, doubts, sections, .. } = reader;
    for tonic in PitchClass::all() {
        let is_under = |place: &usize| tonics[*place] == Some(tonic);
        let places = Vec::from_iter((0..list.len()).filter(is_under));
        let key = mode(tonic, places.iter().map(|&place| &list[place])).map(|mode| Key::new(tonic, mode));
        places.into_iter().for_each(|place| list[place].key = key);
    }
    Ok(Chart { labels: Labels { losses: doubts, sections, ..Labels::new(list, faults) }, ..chart })
}

#[derive(Default)]
struct Reader {
    chart: Chart,
    list: Vec<Label>,
    /// For each label, its tonic if that came without a mode.
    tonics: Vec<Option<PitchClass>>,
    faults: Vec<Error>,
    doubts: Vec<Warning>,
    sections: Vec<u64>,
    metre: Option<TimeSignature>,
    key: Option<Key>,
    tonic: Option<PitchClass>,
    /// How many words have been read, without repeats and with them.
    words: [usize; 2],
}

impl Reader {
    fn line(&mut self, line: &str, number: usize) -> Result<()> {
        if let Some(heading) = line.strip_prefix('#') {
            return self.heading(heading.trim_start_matches('#'));
        }
        let (mut bars, times) = bars(line);
        if let Some(metre) = bars.first().filter(|first| first.len() == 1).and_then(|first| signature(first[0])) {
            self.metre = Some(metre);
            bars.remove(0);
        }
        let doubt = self.doubt(line, &bars);
        self.doubts.extend(doubt.map(|doubt| Warning::new(doubt).at(format!("line {number}"))));
        self.sections.extend(opens_section(line).then(|| self.chart.end()));
        if !line.contains('|') {
            return self.heading(line);
        }
        let count: usize = bars.iter().map(Vec::len).sum();
        self.words = [self.words[0] + count, self.words[1].saturating_add(count.saturating_mul(times))];
        limit::check_repeated(self.words[1], self.words[0], "labels")?;
        limit::check_count(self.words[1], limit::LABELS, "labels")?;
        let faults = self.faults.len() + bars.iter().flatten().filter(|word| is_faulty(word)).count();
        bars.iter().cycle().take(times * bars.len()).for_each(|words| self.bar(words, number));
        self.faults.truncate(faults);
        Ok(())
    }

    /// Any other text is a title, a section's name or the words of the song.
    fn heading(&mut self, line: &str) -> Result<()> {
        for (name, value) in fields(&line.trim().replace(" :", ":")) {
            match (name, TimeSignature::parse(value)) {
                ("tonic:", _) if let Ok(note) = value.parse::<NoteName>() => {
                    (self.key, self.tonic) = (None, Some(note.class()));
                }
                ("key:" | "tonic:", _) => (self.key, self.tonic) = (Some(key(value)?), None),
                ("key of " | "", None) if let Ok(key) = key(value) => (self.key, self.tonic) = (Some(key), None),
                (_, Some(metre)) => self.metre = Some(metre),
                ("metre:" | "meter:" | "time signature:", None) => return Err(is_not(value, "a time signature")),
                _ => {}
            }
        }
        Ok(())
    }

    /// What may not mean what it is read as.
    fn doubt(&self, line: &str, bars: &[Vec<&str>]) -> Option<String> {
        let words = Vec::from_iter(line.split_whitespace().skip_while(|word| is_heading(word)));
        let is_chord = |word: &&str| word.starts_with(char::is_uppercase) && Named::from_symbol(word).is_ok();
        let is_in_four = self.metre.is_none_or(|metre| metre.beats() == 4);
        match (line.split_once('|').map(|(first, _)| first.trim()), bars.iter().find(|bar| bar.len() == 3)) {
            (None, _) if words.len() > 1 && words.iter().all(is_chord) => {
                Some("these chords have no barlines, so they are left out".into())
            }
            (Some(first @ ("A" | "B")), _) if line.ends_with('|') => {
                Some(format!("took {first} for a chord; write {first}: for a section"))
            }
            (_, Some(bar)) if is_in_four && signature(bar[0]).is_none() && bar.iter().any(|it| *it != bar[0]) => {
                Some(format!("{} share their bar equally; write a dot for a held beat", quoted(&bar.join(" "))))
            }
            _ => None,
        }
    }

    fn bar(&mut self, words: &[&str], line: usize) {
        let own = words.first().and_then(|word| signature(word));
        let words = &words[usize::from(own.is_some())..];
        let bar = self.chart.add_bar(own.or(self.metre).unwrap_or(TimeSignature::COMMON));
        if let (["%"], &[.., before, _]) = (words, &self.chart.bars[..]) {
            let first = self.list.partition_point(|label| label.start < before.start);
            let moved = |tick: u64| bar.start + (tick - before.start) * bar.length / before.length;
            for place in first..self.list.len() {
                let label = self.list[place].clone();
                self.push(Label { start: moved(label.start), end: moved(label.end), line: Some(line), ..label });
            }
            return;
        }
        for (place, word) in words.iter().enumerate() {
            let parts = word.split('~').count();
            for (part, text) in word.split('~').enumerate() {
                let tick =
                    |part: usize| bar.start + bar.length * (place * parts + part) as u64 / (words.len() * parts) as u64;
                let (start, end) = (tick(part), tick(part + 1));
                match self.list.last_mut().filter(|_| HOLDS.contains(&text)) {
                    Some(last) if start > bar.start => last.end = end,
                    Some(last) => {
                        let held = Label { start, end, line: Some(line), ..last.clone() };
                        self.push(held);
                    }
                    None => {
                        let label = Label::new(start, end, or_fault(chord(text), line, &mut self.faults), None);
                        self.push(Label { text: text.into(), line: Some(line), ..label });
                    }
                }
            }
        }
    }

    fn push(&mut self, label: Label) {
        self.list.push(Label { key: self.key, ..label });
        self.tonics.push(self.tonic);
    }
}

/// The words of each bar of a line, and how many times it is played. Before its bars may stand a time or a number, and
/// a section's name that ends in a comma or a colon; after them, a comma and a remark.
fn bars(line: &str) -> (Vec<Vec<&str>>, usize) {
    let Some(((before, _), (_, after))) = line.split_once('|').zip(line.rsplit_once('|')) else { return (vec![], 1) };
    let remark = after.find(',').filter(|&comma| !after[..comma].contains('(')).map_or(0, |comma| after.len() - comma);
    let mut bars = Vec::from_iter(line[..line.len() - remark].split('|').map(words));
    bars[0]
        .drain(..before.split_whitespace().zip(1..).filter(|(word, _)| is_heading(word)).last().map_or(0, |it| it.1));
    let mut times = 1;
    bars.last_mut().into_iter().for_each(|last| {
        last.retain(|word| repeats(word).inspect(|&count| times = count).is_none() && *word != "->");
    });
    // A repeat sign adds no chords.
    bars.iter_mut().flatten().for_each(|word| *word = word.trim_matches(':'));
    bars.iter_mut().for_each(|bar| bar.retain(|word| !word.is_empty()));
    bars.retain(|bar| !bar.is_empty());
    (bars, times)
}

/// Each slash after a chord is a word of its own, as in `C///`.
fn words(bar: &str) -> Vec<&str> {
    let parts = bar.split_whitespace().map(|word| word.split_at(word.trim_end_matches('/').len()));
    parts.flat_map(|(chord, slashes)| [chord].into_iter().chain(slashes.matches('/'))).collect()
}

/// Whether it starts with a section's letter, as in `A',` after Billboard's time, or with a name such as `[Verse 2]`.
fn opens_section(line: &str) -> bool {
    let first = line.split('|').next().unwrap_or("").split_whitespace().find(|word| word.parse::<f64>().is_err());
    let Some(word) = first.filter(|word| is_heading(word) || word.starts_with('[')) else { return false };
    let name = word.trim_matches([',', ':', '[', ']', '\'']);
    name.len() == 1 && name.starts_with(char::is_uppercase)
        || !word.ends_with(',') && SECTIONS.contains(&&*name.to_lowercase())
}

fn is_heading(word: &str) -> bool {
    word.ends_with([',', ':', ']']) || word.parse::<f64>().is_ok() || SECTIONS.contains(&&*word.to_lowercase())
}

/// Each of the [`FIELDS`] of a line that starts with one. In another, a metre needs no name, nor does a key before it.
fn fields(line: &str) -> Vec<(&'static str, &str)> {
    let lower = line.to_ascii_lowercase();
    let mut names = Vec::from_iter(FIELDS.into_iter().filter_map(|name| Some((lower.find(name)?, name))));
    names.sort_unstable();
    if names.first().is_none_or(|&(start, _)| start > 0) {
        let (key, metre) = line.split_once(',').unwrap_or(("", line));
        return if TimeSignature::parse(metre).is_some() { vec![("", key), ("", metre)] } else { Vec::new() };
    }
    let ends = names.iter().skip(1).map(|&(start, _)| start).chain([line.len()]);
    let value = |start: usize, end: usize| line[start.min(end)..end].trim_matches([' ', '\t', ',', ';']);
    names.iter().zip(ends).map(|(&(start, name), end)| (name, value(start + name.len(), end))).collect()
}

/// A church mode or a blues is major or minor by its third.
fn key(text: &str) -> Result<Key> {
    let (tonic, mode) = text.rsplit_once(' ').unwrap_or((text, ""));
    match &*mode.to_lowercase() {
        "ionian" | "lydian" | "mixolydian" | "blues" => format!("{tonic} major").parse(),
        "aeolian" | "dorian" | "phrygian" => format!("{tonic} minor").parse(),
        _ => text.parse(),
    }
}

fn repeats(word: &str) -> Option<usize> {
    let word = word.trim_matches(['(', ')']);
    word.strip_prefix(['x', 'X', '×']).or(word.strip_suffix(['x', 'X', '×']))?.parse().ok()
}

fn signature(word: &str) -> Option<TimeSignature> {
    TimeSignature::parse(word.trim_matches(['(', ')']))
}

fn is_faulty(word: &str) -> bool {
    signature(word).is_none() && word.split('~').any(|text| !HOLDS.contains(&text) && chord(text).is_err())
}

fn chord(word: &str) -> Result<ChordLabel> {
    match word {
        "*" => Ok(ChordLabel::Unknown),
        "&pause" => Ok(ChordLabel::NoChord),
        _ if let Some(inner) = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) => {
            Named::from_symbol(inner).map(ChordLabel::Chord)
        }
        _ => ChordLabel::from_word(word).map_or_else(|| Named::from_symbol(word).map(ChordLabel::Chord), Ok),
    }
}

fn mode<'a>(tonic: PitchClass, labels: impl Iterator<Item = &'a Label>) -> Option<Mode> {
    let mut times = [0.0; 2];
    for label in labels {
        let triad =
            label.chord.named().filter(|named| named.chord.root() == tonic).and_then(|named| named.chord.triad());
        triad
            .into_iter()
            .for_each(|triad| times[usize::from(triad == Triad::Minor)] += (label.end - label.start) as f64);
    }
    let agrees = |time: f64| time > 0.0 && time >= AGREEMENT * (times[0] + times[1]);
    [Mode::Major, Mode::Minor].into_iter().zip(times).find(|&(_, time)| agrees(time)).map(|(mode, _)| mode)
}
