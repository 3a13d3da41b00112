//! Comparing someone's chord labels with an analysis, label by label.
//!
//! Neither side is taken as the reference. Where they differ, the notes decide whether the label is [another name for
//! the same chord, a plausible reading, or wrong](Verdict). If the analysis is [pinned](crate::analysis::Pins) to a
//! second set of labels, those are the answer, and only their places are compared.
//!
//! ```
//! use clausula::analysis::Analyzer;
//! use clausula::compare::{Comparison, Verdict};
//!
//! let (music, labels) = ("corpora/examples/bwv269.mid", "docs/homework.rntxt");
//! let analysis = Analyzer::default().analyze(&clausula::read::from_path(music)?)?;
//! let comparison = Comparison::new(&analysis, music, labels)?;
//! let wrong: Vec<_> = comparison.places().iter().filter(|place| place.verdict == Verdict::Against).collect();
//! assert_eq!((wrong[0].start.measure(), &*wrong[0].label), (Some(3), "ii"));
//! # Ok::<(), clausula::Error>(())
//! ```

mod cadences;
mod chords;
mod gaps;
mod keys;
mod mark;
mod place;

use std::path::{Path, PathBuf};

pub use mark::Mark;
pub use place::{CadenceVerdict, Place, Verdict};

use chords::Judge;

use crate::analysis::{Analysis, PhraseEnd, Stretch};
use crate::error::{Error, Result, Warning};
use crate::labels::{self, ChordLabel, Label, LabelFile, Labels, PitchClassDurations};
use crate::theory::Named;

/// An analyst may take a chord that lasts less of a beat than this for passing notes.
const PASSING_BEATS: f64 = 0.9;
/// The same where there are no beats.
const PASSING_SECONDS: f64 = 0.5;

/// What one file of labels says of a piece, place by place.
#[derive(Clone, Debug)]
pub struct Comparison {
    path: PathBuf,
    places: Vec<Place>,
    unread: usize,
    /// Whose labels are the answer, and how many of its chords have no label.
    answer: Option<(String, usize)>,
    /// The share of the piece's time that has labels.
    coverage: f64,
    slips: Vec<String>,
    unnamed_cadences: Vec<PhraseEnd>,
    warnings: Vec<Warning>,
}

impl Comparison {
    /// Reads `labels`: RomanText, plain lines, a score that has labels in it, a `.lab` file, a table, DCML's harmonies,
    /// JAMS, or an analysis in JSON. `music` is the name of the analysed file, which picks its rows from a table of several.
    pub fn new(analysis: &Analysis, music: impl AsRef<Path>, labels: impl AsRef<Path>) -> Result<Self> {
        let (path, score) = (labels.as_ref(), analysis.score());
        let durations = PitchClassDurations::new(score);
        let mut labels = LabelFile::of_piece(path, music.as_ref())?.best_fit(
            score,
            &durations,
            Some(&|tick| analysis.key_at(tick)),
        )?;
        let mut causes = Vec::from_iter(labels.renumbering.take());
        causes.extend(gaps::open(&mut labels, analysis));
        let slips = labels::slips(&labels, score, &durations);
        causes.extend(slips.iter().map(|slip| slip.warning(score)));
        let slips = Vec::from_iter(slips.iter().map(|slip| slip.describe(score)));
        causes.extend(durations.suspicion(&labels).filter(|_| slips.is_empty()).map(Warning::new));
        causes.extend(labels.wrong_pivots());
        causes.extend(drop_stray_numerals(&mut labels.list));

        let (judge, mut places, mut outside) = (Judge::new(score, durations, &labels), Vec::new(), Vec::new());
        for label in labels.list.iter().filter(|label| label.chord != ChordLabel::Unknown) {
            let parts = parts(label, analysis);
            outside.extend(Some(label).filter(|_| parts.is_empty() && label.chord != ChordLabel::NoChord));
            places.extend(parts.into_iter().map(|(span, ours)| {
                let (verdict, reason) = judge.judge(label, ours, span);
                let [start, end] = span.map(|tick| score.moment(tick));
                let text = label.numeral.as_ref().unwrap_or(&label.text).clone();
                let (line, key, key_verdict, key_reason) = (label.line, label.key, None, String::new());
                Place {
                    start,
                    end,
                    line,
                    label: text,
                    key,
                    ours: ours.clone(),
                    verdict,
                    reason,
                    key_verdict,
                    key_reason,
                    cadence: None,
                }
            }));
        }
        let answer = analysis.label_source().map(|source| (source.to_owned(), unlabelled(analysis, &labels)));
        let count = places.len();
        places.retain(|place| answer.is_none() || place.ours.is_chord_pinned());
        let cause = format!("the answer has no chord for some labels (places left out: {})", count - places.len());
        causes.extend((count > places.len()).then(|| Warning::new(cause)));
        keys::judge(&mut places, analysis, &judge.durations);
        let unnamed_cadences = cadences::judge(&mut places, &labels, analysis);
        if places.is_empty() {
            let fault = labels.faults.into_iter().next();
            return Err(fault.unwrap_or_else(|| Error::malformed("no label falls on the music").in_file(path)));
        }
        let cause = format!("it lies before the first note or after the last (labels left out: {})", outside.len());
        causes.extend(outside.first().map(|label| label.warning(cause)));
        let warnings = labels.warnings().chain(causes).map(|warning| warning.in_file(path)).collect();
        let time: u64 = places.iter().map(|place| place.end.tick() - place.start.tick()).sum();
        let coverage = time as f64
            / analysis.stretches().iter().map(|it| it.end().tick() - it.start().tick()).sum::<u64>().max(1) as f64;
        Ok(Self {
            path: path.to_owned(),
            places,
            unread: labels.faults.len(),
            answer,
            coverage,
            slips,
            unnamed_cadences,
            warnings,
        })
    }

    /// What the labels earn.
    pub fn mark(&self) -> Mark {
        let unearned = if self.answer.is_some() { self.missing().max(self.unread) } else { self.unread };
        let unnamed = self.unnamed_cadences.iter().filter(|end| end.is_pinned).count();
        Mark::new(&self.places, unearned + unnamed, self.answer.is_some())
    }

    /// Whose labels are the answer, if they are not the model's.
    pub fn answer(&self) -> Option<&str> {
        self.answer.as_ref().map(|(source, _)| source.as_str())
    }

    /// How many chords of that answer have no label that can be read.
    pub fn missing(&self) -> usize {
        self.answer.as_ref().map_or(0, |&(_, missing)| missing)
    }

    /// The share of the piece's time that was compared, from 0 to 1.
    pub fn coverage(&self) -> f64 {
        self.coverage
    }

    /// A sentence for each run of labels that seems to have slipped by a bar. They are among the warnings too.
    pub fn slips(&self) -> &[String] {
        &self.slips
    }

    /// If the labels name any cadence: those of the analysis that they leave without a name. Only an answer's own cost points.
    pub fn unnamed_cadences(&self) -> &[PhraseEnd] {
        &self.unnamed_cadences
    }

    /// The file of labels.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// In the order of time.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// How many places have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.places.iter().filter(|place| place.verdict == verdict).count()
    }

    /// How many labels could not be read, and so have no place.
    pub fn unread(&self) -> usize {
        self.unread
    }

    /// Labels that could not be read or placed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// How many pinned chords have no label over any part of them.
fn unlabelled(answer: &Analysis, labels: &Labels) -> usize {
    let is_bare = |own: &&Stretch| {
        let next = labels.list.get(labels.list.partition_point(|label| label.end <= own.start().tick()));
        next.is_none_or(|label| label.start >= own.end().tick() || label.chord == ChordLabel::Unknown)
    };
    answer.stretches().iter().filter(|own| own.is_chord_pinned() && own.chord().is_some()).filter(is_bare).count()
}

/// Where a row has both a chord and a numeral, the chord holds.
fn drop_stray_numerals(labels: &mut [Label]) -> Option<Warning> {
    let sound = |named: Named| (named.chord.pitch_classes(), named.chord.bass());
    let is_stray = |label: &&mut Label| {
        let numeral = label.numeral.as_ref().filter(|&numeral| *numeral != label.text).zip(label.key);
        numeral.is_some_and(|(numeral, key)| {
            let meanings = labels::typed::meanings(numeral, key).unwrap_or_default();
            meanings.iter().all(|meaning| Some(sound(meaning.0)) != label.chord.named().map(sound))
        })
    };
    let mut stray: Vec<&mut Label> = labels.iter_mut().filter(is_stray).collect();
    stray.iter_mut().for_each(|label| label.numeral = None);
    let cause = format!("the numeral is not that of the chord; went by the chord (rows like this: {})", stray.len());
    stray.first().map(|label| label.warning(cause))
}

/// The stretches that a label is compared with, each with its span in ticks: the longest under the label, any other
/// that is more than passing, and the first if the label starts a beat before those. A label holds through rests.
fn parts<'a>(label: &Label, analysis: &'a Analysis) -> Vec<([u64; 2], &'a Stretch)> {
    let score = analysis.score();
    let clipped = |ours: &'a Stretch| ([ours.start().tick().max(label.start), ours.end().tick().min(label.end)], ours);
    let under = Vec::from_iter(analysis.between(label.start, label.end).iter().map(clipped));
    let counts = |ours: &Stretch| ours.chord().is_some() || label.chord == ChordLabel::NoChord;
    let longest = under.iter().rev().max_by_key(|([start, end], ours)| (counts(ours), end - start)).map(|part| part.0);
    let lasts = |[start, end]: [u64; 2]| match score.metre().map(|metre| metre.beats_around(start)) {
        Some((before, after)) => (end - start) as f64 >= PASSING_BEATS * (after - before),
        None => score.seconds(end) - score.seconds(start) >= PASSING_SECONDS,
    };
    let mut parts: Vec<([u64; 2], &Stretch)> = Vec::new();
    for &([start, end], ours) in &under {
        if Some([start, end]) == longest || counts(ours) && lasts([start, end]) {
            let ([opening, _], first) = under[0];
            if parts.is_empty() && counts(first) && lasts([opening, start]) {
                parts.push(([opening, start], first));
            }
            parts.push(([if parts.is_empty() { opening } else { start }, end], ours));
        } else if let Some(([_, last_end], _)) = parts.last_mut() {
            *last_end = end;
        }
    }
    parts
}
