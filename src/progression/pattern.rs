//! Finding a sequence of Roman numerals in any key, by matching backward from each chord.

use std::str::FromStr;

use super::Inversions;
use super::steps::{Step, steps};
use crate::analysis::{Analysis, Stretch};
use crate::error::{Error, Result};
use crate::labels::typed;
use crate::score::Moment;
use crate::theory::{Cadence, Chord, Interval, Key, Named, Numeral};

const LONGEST: usize = 64;
const ANY: &str = "*";

/// A progression to look for. It parses from Roman numerals such as `ii65 V7 I`, where `*` is any one chord. A cadence
/// after a numeral must arrive on that chord, as in `ii6 V7 I PAC`; by itself, it may arrive on any.
///
/// Chords match by their notes, so a progression is found across the pivot of a modulation too. A seventh may come
/// late, so `ii65 V7 I` also finds `ii65 V V7 I`. Added notes count only where they are asked for, so `V7` finds `V13`.
/// The numerals may be RomanText or [readable](Numeral::readable) ones, so `I7` finds either seventh on the tonic.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// For each key and each of its words, the chords that it may mean. A wildcard has none.
    readings: Vec<Vec<Vec<Named>>>,
    /// For each word, the cadence that it asks for.
    cadences: Vec<Option<Cadence>>,
    inversions: Inversions,
    is_exact: bool,
}

/// One place that has a progression.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Occurrence {
    /// When its first chord starts.
    pub start: Moment,
    /// When its last chord ends.
    pub end: Moment,
    /// The key in which it is that progression: the local key of one of its chords.
    pub key: Key,
    /// The stretch with which each of its chords starts.
    pub stretches: Vec<Stretch>,
    /// Their numerals in that key.
    pub numerals: Vec<Numeral>,
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let spaced = text.replace("->", " ").replace([',', ';', '|', '>', '→', '–', '—'], " ");
        let (mut words, mut cadences) = (Vec::new(), Vec::new());
        for word in spaced.split_whitespace().flat_map(parted) {
            match (word.trim_matches(['(', ')']).parse().ok(), cadences.last_mut()) {
                (Some(kind), Some(last @ None)) => *last = Some(kind),
                (kind, _) => {
                    words.push(if kind.is_some() { ANY } else { word });
                    cadences.push(kind);
                }
            }
        }
        if words.len() > LONGEST || words.iter().zip(&cadences).all(|(&word, kind)| word == ANY && kind.is_none()) {
            let cause = format!("a progression has 1 to {LONGEST} Roman numerals, like \"ii65 V7 I\"");
            return Err(Error::invalid_option(cause));
        }
        let reading = |key| words.iter().map(|&word| meanings(word, key)).collect();
        let readings = Key::all().map(reading).collect::<Result<_>>();
        let readings = readings.map_err(|error| Error::invalid_option(error.to_string()))?;
        Ok(Self { readings, cadences, inversions: Inversions::Apart, is_exact: false })
    }
}

impl Pattern {
    /// With [`Inversions::Together`], `ii7 V7 I` also finds `ii65 V7 V65 I`.
    #[must_use]
    pub fn with_inversions(self, inversions: Inversions) -> Self {
        Self { inversions, ..self }
    }

    /// Finds a seventh chord only where it has its seventh from the start.
    #[must_use]
    pub fn exact(self) -> Self {
        Self { is_exact: true, ..self }
    }

    /// Whether it asks for a cadence.
    pub fn has_cadence(&self) -> bool {
        self.cadences.iter().any(Option::is_some)
    }

    /// Every place that has it, in the order of their last chords. They may overlap.
    pub fn find(&self, analysis: &Analysis) -> Vec<Occurrence> {
        let steps = steps(analysis, self.inversions);
        let ending_with = |last: &Step<'_>| {
            let back = std::iter::successors(Some(last), |step| Some(&steps[step.before?]));
            let mut run: Vec<&Step<'_>> = back.take(2 * self.readings[0].len()).collect();
            let mut keys =
                run.iter().zip(1..).flat_map(|(step, count)| [(step.stretch.key(), count), (step.last_key, count)]);
            let (key, length) =
                keys.find_map(|(key, count)| Some((key, self.length(key, &run).filter(|&length| length >= count)?)))?;
            run.truncate(length);
            run.reverse();
            let numeral = |step: &&Step<'_>| match step.stretch.numeral() {
                Some(own) if step.stretch.key() == key => own.clone(),
                _ => Numeral::new(step.stretch.chord().unwrap_or(step.chord), key),
            };
            let [start, end] = [run[0].start, last.end].map(|tick| analysis.score().moment(tick));
            let stretches = run.iter().map(|step| step.stretch.clone()).collect();
            Some(Occurrence { start, end, key, stretches, numerals: run.iter().map(numeral).collect() })
        };
        steps.iter().filter_map(ending_with).collect()
    }

    /// How many of `run`, which goes backward, it takes up in `key`, if it ends there.
    fn length(&self, key: Key, run: &[&Step<'_>]) -> Option<usize> {
        let mut length = 0;
        for (wanted, cadence) in self.readings[key.index()].iter().zip(&self.cadences).rev() {
            let fits = |step: &&Step<'_>| {
                (wanted.is_empty() || wanted.iter().any(|&named| self.matches(named, step)))
                    && cadence.is_none_or(|kind| step.cadence == Some((kind, key)))
            };
            let step = run.get(length)?;
            let is_late_seventh = !self.is_exact && length > 0 && grows_into(step.chord, run[length - 1].chord);
            length += 1 + usize::from(is_late_seventh && !fits(step));
            run.get(length - 1).filter(|step| fits(step))?;
        }
        Some(length)
    }

    fn matches(&self, wanted: Named, step: &Step<'_>) -> bool {
        let (chord, is_cadential) = (step.chord, step.stretch.is_cadential());
        let needs_bass = self.inversions == Inversions::Apart || is_cadential;
        let whole = step.stretch.chord().map_or(chord, |whole| whole.over(chord.bass()));
        let (key, notes) = (step.stretch.key(), wanted.chord.pitch_classes());
        let readable = |chord| Numeral::new(chord, key).readable();
        // `F/G` is `V9sus4`, though it has no D.
        let is_named_so = || {
            let named = Named::from_readable(&readable(chord), key).map(|named| named.chord);
            readable(wanted.chord) == readable(chord) || named.map(Chord::core) == Some(wanted.chord)
        };
        let has_tensions = || {
            let fifth = chord.root() + Interval::FIFTH;
            notes.iter().all(|note| note == fifth || whole.has(note))
                || readable(wanted.chord.over(chord.bass())) == readable(whole)
        };
        let is_extended = wanted.chord != wanted.chord.core() && wanted.chord.core().over(chord.bass()) == chord;
        let has_notes = [chord, whole].map(Chord::pitch_classes).contains(&notes)
            || !chord.has(chord.bass()) && is_named_so()
            || is_extended && has_tensions()
            || chord.shape().len() == 2 && readable(chord) == readable(wanted.chord) + "5";
        (!needs_bass || wanted.chord.bass() == chord.bass())
            && has_notes
            && wanted.chord.is_augmented_sixth() == chord.is_augmented_sixth()
            && (is_cadential || !wanted.is_cadential)
    }
}

/// A hyphen parts two numerals, unless it is the flat of `-VI` or of `V7[add-9]`, or the minor of `ii-7`.
fn parted(word: &str) -> Vec<&str> {
    if word.starts_with('-') && word != "-" || word.contains('[') {
        return vec![word];
    }
    let is_between = |at: &usize| !word[at + 1..].starts_with(|next: char| next.is_ascii_digit());
    let ends = word.match_indices('-').map(|(at, _)| at).filter(is_between).chain([word.len()]);
    let parts = ends.scan(0, |start, end| Some(&word[std::mem::replace(start, end + 1)..end]));
    parts.filter(|part| !part.is_empty()).collect()
}

/// As RomanText, and as a readable numeral. An altered tension is counted from the chord's root, and never from the key.
fn meanings(word: &str, key: Key) -> Result<Vec<Named>> {
    match (Named::from_numeral(word, key), Named::from_readable(word, key)) {
        _ if word == ANY => Ok(Vec::new()),
        (Err(_), None) => Ok(typed::meanings(word, key)?.into_iter().map(|meaning| meaning.0).collect()),
        (_, Some(readable)) if ["b9", "#9", "#11", "b13"].iter().any(|it| word.contains(it)) => Ok(vec![readable]),
        (roman, readable) => Ok(roman.into_iter().chain(readable).collect()),
    }
}

/// Whether `later` is `triad` with one more note, over the same bass.
fn grows_into(triad: Chord, later: Chord) -> bool {
    let (own, more) = (triad.pitch_classes(), later.pitch_classes());
    (triad.root(), triad.bass(), own.len(), more.len()) == (later.root(), later.bass(), 3, 4) && more.holds(own)
}
