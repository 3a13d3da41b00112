//! RomanText (Gotham, Tymoczko and Cuthbert 2019): a line for each bar, such as `m3 b1 G: I b3 V7`.
//!
//! Variant readings are skipped, and of a pivot's two readings the new key's holds. Scores and analysts may number
//! bars differently, so each [`Numbering`] is tried, and the one is taken under which the notes best fit their chords.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::fit::Sound;
use super::label::or_fault;
use super::measures::{Measures, Numbering};
use super::{Answer, Label, Labels};
use crate::error::{Error, Result, Warning, quoted};
use crate::limit;
use crate::read::table;
use crate::score::{Measure, Score, TimeSignature};
use crate::theory::{Key, Named};

/// How much better another numbering must fit than the printed one.
const CLEARLY_BETTER: f64 = 0.005;
/// The same in labels, since a few may fit the next bar by chance.
const CLEARLY_MORE: f64 = 0.5;

/// A bar's number, and which of a repeat's endings it is in.
type Number = (i64, usize);

/// A numeral where the analyst puts it.
struct Entry {
    bar: Number,
    beat: f64,
    metre: Option<Counting>,
    label: Label,
}

/// The analyst's bar: its quarter notes and its beats.
#[derive(Clone, Copy)]
struct Counting {
    quarters: f64,
    beats: f64,
}

#[derive(Default)]
struct Reader<'a> {
    key: Option<Key>,
    metre: Option<Counting>,
    /// What each bar's line says, for the repeats.
    bars: BTreeMap<i64, (usize, &'a str)>,
    /// The bytes of all the bars that were read or repeated.
    size: u64,
    entries: Vec<Entry>,
    faults: Vec<Error>,
    losses: Vec<Warning>,
}

pub(super) fn recognises(text: &str) -> bool {
    text.lines().any(|line| bar_line(line).is_some_and(|(_, rest)| rest.contains(['I', 'V', 'i', 'v'])))
}

pub(super) fn read(text: &str, score: &Score) -> Result<Labels> {
    let mut reader = Reader::default();
    for (line, number) in text.lines().zip(1..) {
        reader.line(line, number).map_err(|error| error.at(format!("line {number}")))?;
    }
    let quarter = score.steady_quarter().ok_or_else(|| Error::malformed("its music has no bars to place it in"))?;
    let sound = Sound::new(score);
    // An analyst's `m8a` and `m8b` may be a score's bars 8 and 9.
    let has_endings = reader.entries.iter().any(|entry| entry.bar.1 > 0);
    let ways = [false, true].into_iter().filter(|&in_turn| has_endings || !in_turn);
    let readings =
        ways.flat_map(|in_turn| Numbering::ALL.map(|numbering| (numbering, in_turn))).map(|(numbering, in_turn)| {
            let labels = reader.placed(&Measures::new(score, numbering), in_turn, quarter, score);
            let placed = labels.list.len() as f64 / reader.entries.len().max(1) as f64;
            (sound.placing(&labels).unwrap_or(0.0) * placed, labels)
        });
    let margin = CLEARLY_BETTER.max(CLEARLY_MORE / reader.entries.len() as f64);
    let best = readings.reduce(|best, other| if other.0 > best.0 + margin { other } else { best });
    Ok(best.map(|(_, labels)| labels).unwrap_or_default())
}

/// A bar's words. `G major:` is one, and so is `I 6/4`.
fn words(said: &str) -> Vec<Cow<'_, str>> {
    let mut words: Vec<Cow<'_, str>> = Vec::new();
    for word in said.split_whitespace().map(|word| word.trim_matches('"')) {
        let name = word.split_once(':').map_or(String::new(), |(name, _)| name.to_lowercase());
        let is_mode = matches!(&*name, "major" | "minor" | "maj" | "min");
        let is_figures = word.starts_with(|c| ('2'..='9').contains(&c)) && !word.contains(['.', ':']);
        match words.last_mut() {
            Some(last) if is_mode && !last.contains(':') => *last.to_mut() += &format!(" {word}"),
            Some(last) if is_figures && last.ends_with(['I', 'V', 'i', 'v', 'o', 'ø', '°', 'd']) => {
                *last.to_mut() += word
            }
            _ => words.push(word.into()),
        }
    }
    words
}

/// The number that a bar's line starts with, and the rest of it.
fn bar_line(line: &str) -> Option<(i64, &str)> {
    number(line.trim().trim_start_matches('"').strip_prefix(['m', 'M'])?.trim_start_matches(['.', ' ']))
}

fn number(text: &str) -> Option<(i64, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse::<i32>().ok()?.into(), rest))
}

/// `5` or `5-8`, with or without an `m` before either.
fn range(text: &str) -> Option<[i64; 2]> {
    let bare = |text| number(str::trim(text).trim_start_matches(['m', 'M'])).map(|(number, _)| number);
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    Some([bare(first)?, bare(last)?])
}

/// `2.5`; `1.66` is two thirds after the beat, and `1.66.5` half a third later.
fn beat(text: &str) -> Option<f64> {
    // `1.1875` is meant as it stands.
    let slack = if text.split('.').nth(1).is_some_and(|decimals| decimals.len() > 2) { 0.001 } else { 0.04 };
    let exact = |beat: f64| Some((beat * 6.0).round() / 6.0).filter(|near| (near - beat).abs() < slack).unwrap_or(beat);
    let beat = match text.rsplit_once('.').filter(|(first, _)| first.contains('.')) {
        Some((first, more)) => exact(table::number(first)?) + table::number(&format!("0.{more}"))? / 3.0,
        None => exact(table::number(text)?),
    };
    (1.0..1000.0).contains(&beat).then_some(beat)
}

impl Counting {
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches('?').to_lowercase();
        let (pace, figures) =
            text.split_once(' ').filter(|(pace, _)| matches!(*pace, "slow" | "fast")).unwrap_or(("", &text));
        let signature = TimeSignature::parse(match figures {
            "c" | "common" => "4/4",
            "cut" | "c|" => "2/2",
            figures => figures,
        })?;
        let count = signature.numerator();
        let is_compound = count.is_multiple_of(3) && pace != "slow" && (count > 3 || pace == "fast");
        Some(Self { quarters: signature.quarters(), beats: f64::from(if is_compound { count / 3 } else { count }) })
    }

    /// An analyst's bar that is not the score's is taken for it if both have as many beats.
    fn beat(self, measure: Measure, quarter: f64) -> f64 {
        let is_scaled = (measure.length / measure.beat - self.beats).abs() < 0.01;
        if is_scaled { measure.beat } else { self.quarters * quarter / self.beats }
    }
}

impl<'a> Reader<'a> {
    fn line(&mut self, text: &'a str, line: usize) -> Result<()> {
        let Some((bar, rest)) = bar_line(text) else {
            let is_metre = |(tag, _): &(&str, &str)| tag.to_lowercase().replace(' ', "") == "timesignature";
            if let Some((_, value)) = text.split_once(':').filter(is_metre) {
                let unknown = || Error::malformed(format!("{} is not a time signature", quoted(value.trim())));
                self.metre = Some(Counting::parse(value).ok_or_else(unknown)?);
            }
            let mut words = text.split_whitespace();
            let is_numbered =
                words.next().is_some_and(|word| word.len() < 6 && word.ends_with(|c: char| c.is_ascii_digit()));
            if is_numbered && self.key.is_some_and(|key| words.any(|word| Named::from_numeral(word, key).is_ok())) {
                self.faults.push(
                    Error::malformed("a bar's line starts like m12; left this one out").at(format!("line {line}")),
                );
            }
            return Ok(());
        };
        if rest.trim_start().starts_with("var") {
            return Ok(());
        }
        if let Some((here, there)) = text.split_once('=') {
            let unknown = || Error::malformed("this is not a repeat; write it like m5-8 = m1-4");
            let ([first, last], [source, _]) =
                range(here).zip(range(there)).filter(|(here, _)| here[0] <= here[1]).ok_or_else(unknown)?;
            let earlier: Vec<_> =
                self.bars.range(source..=source + last - first).map(|(&bar, &said)| (bar, said)).collect();
            return earlier
                .into_iter()
                .try_for_each(|(bar, (line, said))| self.bar((bar + first - source, 0), said, line));
        }
        let (ending, rest) = match rest.as_bytes() {
            [letter @ b'a'..=b'd', after, ..] if after.is_ascii_whitespace() => {
                (usize::from(letter - b'a'), &rest[1..])
            }
            _ => (0, rest),
        };
        self.bar((bar, ending), rest, line)
    }

    fn bar(&mut self, bar: Number, said: &'a str, line: usize) -> Result<()> {
        self.size += said.len() as u64 + 1;
        limit::check_bytes(self.size, limit::FILE_BYTES)?;
        self.bars.entry(bar.0).or_insert((line, said));
        let mut beat = 1.0;
        for word in words(said).iter().map(|word| &**word) {
            let refuse = |what: &str| Error::malformed(format!("{} is not {what}", quoted(word)));
            if word.chars().all(|c| "|:".contains(c)) {
                continue;
            }
            if let Some(count) =
                word.strip_prefix(['b', 'B']).filter(|count| count.starts_with(|c: char| c.is_ascii_digit()))
            {
                beat = self::beat(count).ok_or_else(|| refuse("a beat; write it like b2 or b3.5"))?;
                continue;
            }
            let numeral = match word.split_once(':') {
                Some((key, numeral)) => {
                    self.key =
                        Some(key.replace('-', "b").parse().map_err(|_| refuse("a key; write it like Bb: or f#:"))?);
                    numeral
                }
                None => word,
            };
            if numeral.is_empty() {
                continue;
            }
            let key = self
                .key
                .ok_or_else(|| Error::malformed("no key comes before the first chord; write one like C: or a:"))?;
            // `N` is the Neapolitan here.
            let word = Answer::from_word(numeral).filter(|_| numeral != "N");
            let answer = word.map_or_else(|| Named::from_numeral(numeral, key).map(Answer::Chord), Ok);
            let answer = or_fault(answer, line, &mut self.faults);
            let (text, said) = (numeral.to_owned(), Some(numeral.to_owned()));
            let label = Label { start: 0, end: 0, answer, key: Some(key), text, numeral: said, line: Some(line) };
            let is_rival = |last: &&Entry| {
                (last.bar, last.beat, last.label.key, last.label.line) == (bar, beat, Some(key), Some(line))
            };
            if let Some(last) = self.entries.last().filter(is_rival).filter(|last| last.label.answer != answer) {
                // A remark, such as `(PAC)`, does not unsay the chord before it.
                if answer == Answer::Unknown {
                    continue;
                }
                let cause = format!(
                    "{} and {} are on one beat; give the second its own, like b3",
                    quoted(&last.label.text),
                    quoted(numeral)
                );
                self.losses.push(Warning::new(cause).at(format!("line {line}")));
            }
            self.entries.push(Entry { bar, beat, metre: self.metre, label });
        }
        Ok(())
    }

    /// With `in_turn`, the bars of a later ending are numbered on from those of the one before.
    fn placed(&self, measures: &Measures, in_turn: bool, quarter: f64, score: &Score) -> Labels {
        let (mut list, mut lost, mut renumbering) = (Vec::new(), Vec::new(), None);
        let (mut shift, mut last) = (0, (0, 0));
        for entry in &self.entries {
            if entry.bar.1 > last.1 {
                shift += last.0 + 1 - entry.bar.0;
            }
            last = entry.bar;
            let (number, ending) = if in_turn { (entry.bar.0 + shift, 0) } else { entry.bar };
            let Some(measure) = measures.get(number, ending) else {
                lost.push(entry);
                continue;
            };
            if measure.number != entry.bar.0 && renumbering.is_none() {
                let (theirs, ours) = (entry.bar.0, measure.number);
                let cause =
                    format!("the bars are numbered otherwise, by the notes; read bar {theirs} as the music's {ours}");
                renumbering = Some(Warning::new(cause).at(format!("line {}", entry.label.line.unwrap_or(1))));
            }
            let beat = entry.metre.map_or(measure.beat, |metre| metre.beat(measure, quarter));
            let start = score.tick_at_steady(measure.downbeat + (entry.beat - 1.0) * beat);
            list.push(Label { start, end: score.end(), ..entry.label.clone() });
        }
        let lost = lost.first().map(|first| {
            let ending = if first.bar.1 > 0 { "second " } else { "" };
            let cause = format!("the music has no {ending}bar {} (labels left out: {})", first.bar.0, lost.len());
            Warning::new(cause).at(format!("line {}", first.label.line.unwrap_or(1)))
        });
        let losses = self.losses.iter().cloned().chain(lost).collect();
        Labels { losses, renumbering, ..Labels::new(list, self.faults.clone()) }
    }
}
