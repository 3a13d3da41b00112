//! Checking a corpus for unreadable files, and for labels that do not fit their notes.

use std::collections::HashSet;

use rayon::prelude::*;

use super::{AnnotatedScore, BeatPiece, Corpus, KeyPiece, PieceWithKeys, ScorePiece};
use crate::chroma::ChromaOptions;
use crate::error::{Error, Result, Warning, quoted};
use crate::labels::{ChordLabel, Label, PitchClassDurations};
use crate::score::Moment;
use crate::theory::{Chord, Key};

/// A label is suspect if less of the sound under it than this belongs to its chord.
const LEAST_OF_A_LABEL: f64 = 0.1;
/// A last label that takes over a third of the piece is suspect with less than this.
const RUNNING_ON: f64 = 0.7;
/// How many of a piece's ill-fitting labels its warning names.
const NAMED: usize = 3;

/// What [`Corpus::check`] found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Check {
    /// How many pieces have a key.
    pub pieces_with_keys: usize,
    /// How many have beats that are known: from a table, or from their own bars or chords.
    pub pieces_with_beats: usize,
    /// Every label over time, by piece.
    pub labels: Vec<CheckedLabel>,
    /// Labels that do not fit their notes, and what was repaired.
    pub warnings: Vec<Warning>,
    /// Files and labels that cannot be read.
    pub errors: Vec<Error>,
}

/// A label as it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckedLabel {
    /// The id of its piece.
    pub piece: String,
    /// Its line in its file.
    pub line: Option<usize>,
    /// As its file has it.
    pub text: String,
    /// When it starts.
    pub start: Moment,
    /// When it ends.
    pub end: Moment,
    /// Its chord, if it names one.
    pub chord: Option<Chord>,
    /// Whether it says that there is no chord.
    pub is_no_chord: bool,
    /// Its local key.
    pub key: Option<Key>,
    /// The share of the sound under it that belongs to its chord.
    pub fit: Option<f64>,
}

impl Corpus {
    /// Reads all the music and its labels.
    pub fn check(&self) -> Check {
        let mut jobs: Vec<Box<dyn Fn() -> Result<Check> + Sync + '_>> = Vec::new();
        self.key_pieces().for_each(|piece| jobs.push(Box::new(|| check_keys(piece))));
        self.scores.iter().for_each(|piece| jobs.push(Box::new(|| check_chords(piece))));
        self.with_beats.iter().for_each(|piece| jobs.push(Box::new(|| check_beats(piece))));
        let (pieces_with_beats, warnings) = (self.beat_pieces().len(), self.warnings.clone());
        let mut all = Check { pieces_with_beats, warnings, ..Check::default() };
        for result in jobs.par_iter().map(|job| job()).collect::<Vec<_>>() {
            let one = result.unwrap_or_else(|error| Check { errors: vec![error], ..Check::default() });
            all.pieces_with_keys += one.pieces_with_keys;
            all.labels.extend(one.labels);
            all.warnings.extend(one.warnings);
            all.errors.extend(one.errors);
        }
        // A file with both chords and beats is read twice.
        let mut told = HashSet::new();
        all.warnings.retain(|warning| told.insert(warning.to_string()));
        all.errors.retain(|error| told.insert(error.to_string()));
        all
    }
}

fn check_keys(piece: &KeyPiece) -> Result<Check> {
    let warnings = PieceWithKeys::Alone(piece).read(&ChromaOptions::default())?.warnings;
    Ok(Check { pieces_with_keys: 1, warnings, ..Check::default() })
}

fn check_beats(piece: &BeatPiece) -> Result<Check> {
    let written = piece.read_score().transpose()?.into_iter().flat_map(|score| score.warnings);
    Ok(Check { warnings: piece.read()?.warnings.into_iter().chain(written).collect(), ..Check::default() })
}

fn check_chords(piece: &ScorePiece) -> Result<Check> {
    let AnnotatedScore { score, labels, mut warnings } = piece.read()?;
    warnings.extend(labels.losses.iter().cloned());
    let durations = PitchClassDurations::new(&score);
    let checked = |label: &Label| CheckedLabel {
        piece: piece.id.clone(),
        line: label.line,
        text: label.text.clone(),
        start: score.moment(label.start),
        end: score.moment(label.end),
        chord: label.chord.named().map(|named| named.chord),
        is_no_chord: label.chord == ChordLabel::NoChord,
        key: label.key,
        fit: durations.fit([label]),
    };
    let checked: Vec<CheckedLabel> = labels.list.iter().map(checked).collect();
    let late = checked.iter().filter(|label| label.chord.is_some() && label.start.tick() >= score.end());
    let unfit = checked.iter().filter(|label| label.fit.is_some_and(|fit| fit < LEAST_OF_A_LABEL));
    let runs_on = checked.last().filter(|last| {
        3 * (last.end.tick() - last.start.tick()) > score.end() && last.fit.is_some_and(|fit| fit < RUNNING_ON)
    });
    let causes = [
        listing("labels that do not fit their notes", unfit),
        listing("labels after the last note", late),
        listing("the last label lasts through much other music (X ends the labels early)", runs_on.into_iter()),
    ];
    let causes = causes.into_iter().filter(|_| durations.suspicion(&labels).is_none());
    warnings.extend(causes.flatten().map(|cause| Warning::new(cause).in_file(piece.label_file())));
    let pieces_with_keys = labels.home.iter().count();
    Ok(Check { pieces_with_keys, pieces_with_beats: 0, labels: checked, warnings, errors: labels.faults })
}

fn listing<'a>(what: &str, labels: impl Iterator<Item = &'a CheckedLabel> + Clone) -> Option<String> {
    let name = |label: &CheckedLabel| match label.line {
        Some(line) => format!("{} on line {line}", quoted(&label.text)),
        None => format!("{} at {:.1} s", quoted(&label.text), label.start.seconds()),
    };
    let (count, first) = (labels.clone().count(), labels.take(NAMED).map(name).collect::<Vec<_>>().join(", "));
    let more = if count > NAMED { format!(" and {} more", count - NAMED) } else { String::new() };
    (count > 0).then(|| format!("{what}: {first}{more}"))
}
