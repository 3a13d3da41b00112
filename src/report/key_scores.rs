//! The result of `eval key`: accuracy, the weighted score, segmentation, and the confusion matrix.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::error::Result;
use crate::eval::{KeyFigures, KeyReport, KeyVerdict, Share};
use crate::theory::{Key, Mode};
use crate::write::results::key_name;
use crate::write::{Cell, Format, Sheet, counted, row, texts, versioned};

const SEGMENTATIONS: [&str; 4] = ["over", "under", "combined", "mean"];

#[derive(Serialize)]
struct KeyScores {
    #[serde(flatten)]
    headline: Headline,
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline: Option<Headline>,
    groups: Sheet,
    confusion: ConfusionMatrix,
    pieces: Sheet,
}

#[derive(Serialize)]
struct Headline {
    accuracy: Option<f64>,
    correct: Cell,
    total: Cell,
    weighted_score: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    segmentation: Option<BTreeMap<&'static str, Option<f64>>>,
}

#[derive(Serialize)]
struct ConfusionMatrix {
    keys: Vec<String>,
    matrix: Vec<Vec<Cell>>,
}

/// How the numbers of one report are written.
#[derive(Clone, Copy)]
struct Style {
    is_local: bool,
    for_people: bool,
}

fn segmentations(figures: KeyFigures) -> [Share; 4] {
    let all = figures.segmentation;
    [all.over, all.under, all.combined, all.mean()]
}

impl Style {
    /// Of pieces, or of time.
    fn amount(self, amount: f64) -> Cell {
        if self.is_local && !self.for_people { amount.into() } else { (amount.round() as i64).into() }
    }

    /// A row for each of these names and figures.
    fn figures(self, first: &[&str], rows: impl Iterator<Item = (Vec<Cell>, KeyFigures)>) -> Sheet {
        let more = if self.is_local { SEGMENTATIONS.len() } else { 0 };
        let rows = rows.map(|(names, figures @ KeyFigures { raw, weighted, .. })| {
            let own = row![self.amount(raw.correct), self.amount(raw.total), raw, weighted];
            [&names, &own, &segmentations(figures).map(Cell::from)[..more]].concat()
        });
        Sheet::new([first, &["correct", "total", "accuracy", "weighted_score"], &SEGMENTATIONS[..more]].concat(), rows)
    }

    fn pieces(self, pieces: &[KeyVerdict]) -> Sheet {
        let place = |piece: &KeyVerdict| (piece.group.clone().filter(|_| !self.for_people), piece.fold.map(i64::from));
        let rows = pieces.iter().map(|piece| (piece, Cell::Path(piece.id.clone()), place(piece)));
        if self.is_local {
            let rows = rows.map(|(piece, id, (group, fold))| (row![id, group, fold], piece.figures));
            return self.figures(&["piece", "group", "fold"], rows);
        }
        let rows = rows.map(|(piece, id, (group, fold))| {
            let estimate = (!piece.has_failed).then(|| key_name(piece.found));
            row![id, key_name(piece.reference), estimate, piece.figures.weighted.correct, group, fold]
        });
        Sheet::new(["piece", "reference", "found", "score", "group", "fold"], rows)
    }

    fn headline(self, figures: KeyFigures) -> Headline {
        Headline {
            accuracy: figures.raw.accuracy(),
            correct: self.amount(figures.raw.correct),
            total: self.amount(figures.raw.total),
            weighted_score: figures.weighted.accuracy(),
            segmentation: self
                .is_local
                .then(|| SEGMENTATIONS.into_iter().zip(segmentations(figures).map(Share::accuracy)).collect()),
        }
    }

    /// With only the keys that occur, minor ones in lower case.
    fn confusion(self, report: &KeyReport) -> Sheet {
        let short = |key: Option<Key>| {
            let tonic = key_name(key).split(' ').next().unwrap_or_default().to_owned();
            if key.is_some_and(|key| key.mode() == Mode::Minor) { tonic.to_lowercase() } else { tonic }
        };
        let occurs = |&(index, _): &(usize, String)| {
            (0..report.confusion.len())
                .any(|other| report.confusion[index][other] + report.confusion[other][index] > 0.0)
        };
        let keys: Vec<_> = all_keys().map(short).enumerate().filter(occurs).collect();
        let cell = |amount: f64| if amount > 0.0 { self.amount(amount) } else { Cell::Figure(".".into()) };
        let rows = keys.iter().map(|(row, key)| {
            [key.into()]
                .into_iter()
                .chain(keys.iter().map(|&(column, _)| cell(report.confusion[*row][column])))
                .collect()
        });
        Sheet::new(["found:"].into_iter().chain(keys.iter().map(|(_, key)| &**key)), rows)
    }
}

fn all_keys() -> impl Iterator<Item = Option<Key>> {
    Key::all().map(Some).chain([None])
}

/// The scores of a key method, for whole pieces or over time.
pub fn key_scores(format: Format, report: &KeyReport) -> Result<String> {
    let (style, figures) = (Style { is_local: report.is_local, for_people: format == Format::Table }, report.figures);
    let groups = style.figures(&["group"], report.groups.iter().map(|(name, &figures)| (row![name], figures)));
    let pieces = style.pieces(&report.pieces);
    match format {
        Format::Csv => Ok(pieces.csv()),
        Format::Json => {
            let matrix = report.confusion.iter().map(|row| row.map(|amount| style.amount(amount)).into()).collect();
            let confusion = ConfusionMatrix { keys: all_keys().map(key_name).collect(), matrix };
            let baseline = report.baseline.map(|figures| style.headline(figures));
            Ok(versioned(
                "key-scores",
                &KeyScores { headline: style.headline(figures), baseline, groups, confusion, pieces },
            ))
        }
        Format::Table => {
            let mut text = format!("{pieces}\n{}\n", style.confusion(report));
            text.extend((!report.groups.is_empty()).then(|| format!("{groups}\n")));
            if let Some(KeyFigures { raw, weighted, .. }) = report.baseline {
                text += &format!("naive baseline: {} (weighted {})\n", Cell::from(raw), Cell::from(weighted));
            }
            let (accuracy, pieces) = (Cell::from(figures.raw), counted(report.pieces.len(), "piece"));
            let extent = if report.is_local {
                let shares = SEGMENTATIONS.iter().zip(segmentations(figures).map(Cell::from));
                text += &format!(
                    "segmentation: {}\n",
                    texts(shares.map(|(name, share)| format!("{name} {share}"))).join(", ")
                );
                format!("of the time in {pieces}")
            } else {
                format!("({} of {pieces})", style.amount(figures.raw.correct))
            };
            Ok(format!("{text}weighted score: {}\naccuracy: {accuracy} {extent}\n", Cell::from(figures.weighted)))
        }
        _ => Err(format.refusal()),
    }
}
