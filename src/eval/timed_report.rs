//! Adding up the pieces' agreement with labels over time.

use super::agreement::Agreement;
use super::outcome::{Outcome, problems};
use super::{Segmentation, Share, groups};
use crate::corpus::ScorePiece;
use crate::error::{Error, Warning};
use crate::theory::Quality;

/// The five figures, and two of them again for analysts who ignore a pedal point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The local tonic and mode.
    pub key: Share,
    /// The root.
    pub root: Share,
    /// Root and quality.
    pub chord: Share,
    /// Root, quality and bass.
    pub full: Share,
    /// All of these.
    pub numeral: Share,
    /// `full`, if a pedal point that the labels mark may be the bass of each chord that has its note.
    pub full_either_bass: Share,
    /// `numeral`, in the same way.
    pub numeral_either_bass: Share,
}

/// The figures of one piece, or of a folder of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartScore {
    /// The piece's id, or the folder's name.
    pub name: String,
    /// The piece's fold, in a cross-validation.
    pub fold: Option<u32>,
    /// Its figures.
    pub figures: Figures,
}

/// How well one kind of chord was found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct QualityScore {
    /// A [`Quality`], or `Cad64`.
    pub name: String,
    /// Of the time for which it was the answer, how much had it, on that root.
    pub precision: Share,
    /// Of the time for which the reference has it, how much was found.
    pub recall: Share,
}

/// How analyses agree with a corpus's labels over time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TimedReport {
    /// Pooled over all the pieces.
    pub figures: Figures,
    /// Pooled within each corpus or, if there is one corpus, each of its folders.
    pub groups: Vec<PartScore>,
    /// Each piece, in the corpus's order.
    pub pieces: Vec<PartScore>,
    /// Each kind of chord.
    pub qualities: Vec<QualityScore>,
    /// Where the chords change.
    pub segmentation: Segmentation,
    /// How often the local key changes in the answers.
    pub key_changes: usize,
    /// How often it does in the reference.
    pub reference_key_changes: usize,
    /// The expected calibration error of `confidence`, in ten bins by duration, if the answers have one.
    pub calibration_error: Option<f64>,
    /// Why pieces got no answer.
    pub failures: Vec<Error>,
    /// What the reader of the report should know.
    pub warnings: Vec<Warning>,
}

pub(super) type TimedOutcome<'a> = Outcome<&'a ScorePiece, Agreement>;

fn figures(agreement: &Agreement) -> Figures {
    let [key, root, chord, full, numeral, full_either_bass, numeral_either_bass] = agreement.figures;
    Figures { key, root, chord, full, numeral, full_either_bass, numeral_either_bass }
}

fn pooled<'a>(outcomes: impl IntoIterator<Item = &'a TimedOutcome<'a>>) -> Agreement {
    outcomes.into_iter().fold(Agreement::default(), |sum, outcome| sum.merged(&outcome.agreement))
}

fn groups(outcomes: &[TimedOutcome<'_>]) -> Vec<PartScore> {
    let folders = groups::by_folder(&Vec::from_iter(outcomes.iter().map(|one| [&*one.piece.corpus, &one.piece.id])));
    let sorted = Vec::from_iter(folders.into_iter().zip(outcomes));
    let group = |run: &[(Option<&str>, &TimedOutcome<'_>)]| {
        let figures = figures(&pooled(run.iter().map(|&(_, outcome)| outcome)));
        Some(PartScore { name: run[0].0?.to_owned(), fold: None, figures })
    };
    sorted.chunk_by(|a, b| a.0 == b.0).filter_map(group).collect()
}

impl TimedReport {
    pub(super) fn new(outcomes: Vec<TimedOutcome<'_>>) -> Self {
        let all = pooled(&outcomes);
        let names = Quality::all().map(|quality| quality.to_string()).chain(["Cad64".into()]);
        let quality = |(name, [wanted, found, correct]): (String, [f64; 3])| QualityScore {
            name,
            precision: Share { correct, total: found },
            recall: Share { correct, total: wanted },
        };
        let time: f64 = all.bins.iter().map(|bin| bin[0]).sum();
        let miscalibration: f64 = all.bins.iter().map(|bin| (bin[1] - bin[2]).abs()).sum();
        let piece = |Outcome { piece, fold, agreement, .. }: &TimedOutcome<'_>| PartScore {
            name: piece.id.clone(),
            fold: *fold,
            figures: figures(agreement),
        };
        let (failures, warnings) = problems(&outcomes);
        Self {
            figures: figures(&all),
            groups: groups(&outcomes),
            pieces: outcomes.iter().map(piece).collect(),
            qualities: names.zip(all.qualities).map(quality).collect(),
            segmentation: all.segmentation,
            key_changes: all.key_changes[1],
            reference_key_changes: all.key_changes[0],
            calibration_error: (time > 0.0).then(|| miscalibration / time),
            failures,
            warnings,
        }
    }
}
