//! The result of `eval key`: accuracy, the weighted score, segmentation, and the confusion matrix.

use std::collections::BTreeMap;

use serde::Serialize;

use super::scores::Scores;
use crate::error::Result;
use crate::eval::{KeyFigures, KeyReport, KeyVerdict, Share};
use crate::theory::{Key, Mode};
use crate::write::results::key_name;
use crate::write::{Cell, Format, Sheet, counted, row, texts};

const SEGMENTATIONS: [&str; 4] = ["over", "under", "combined", "mean"];

#[derive(Serialize)]
struct KeyScores {
    #[serde(flatten)]
    headline: Headline,
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline: Option<Headline>,
    groups: Sheet,
    confusion: ConfusionMatrix,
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
        let id = |piece: &KeyVerdict| Cell::Path(piece.id.clone());
        let group = |piece: &KeyVerdict| piece.group.clone().filter(|_| !self.for_people);
        if self.is_local {
            let rows = pieces.iter().map(|piece| (row![id(piece), group(piece), piece.fold], piece.figures));
            return self.figures(&["piece", "group", "fold"], rows);
        }
        let rows = pieces.iter().map(|piece| {
            let (reference, estimate) = (key_name(piece.reference), (!piece.has_failed).then(|| key_name(piece.found)));
            row![id(piece), reference, estimate, piece.figures.weighted.correct, group(piece), piece.fold]
        });
        Sheet::new(["piece", "reference", "found", "score", "group", "fold"], rows)
    }

    fn headline(self, figures: KeyFigures) -> Headline {
        let shares = SEGMENTATIONS.into_iter().zip(segmentations(figures).map(Share::accuracy));
        Headline {
            accuracy: figures.raw.accuracy(),
            correct: self.amount(figures.raw.correct),
            total: self.amount(figures.raw.total),
            weighted_score: figures.weighted.accuracy(),
            segmentation: self.is_local.then(|| shares.collect()),
        }
    }

    /// With only the keys that occur, minor ones in lower case.
    fn confusion(self, report: &KeyReport) -> Sheet {
        let short = |key: Option<Key>| {
            let tonic = key_name(key).split(' ').next().unwrap_or_default().to_owned();
            if key.is_some_and(|key| key.mode() == Mode::Minor) { tonic.to_lowercase() } else { tonic }
        };
        let matrix = &report.confusion;
        let occurs = |&(key, _): &(usize, String)| (0..matrix.len()).any(|to| matrix[key][to] + matrix[to][key] > 0.0);
        let keys: Vec<_> = all_keys().map(short).enumerate().filter(occurs).collect();
        let cell = |amount: f64| if amount > 0.0 { self.amount(amount) } else { Cell::Figure(".".into()) };
        let rows = keys.iter().map(|(row, key)| {
            let cells = keys.iter().map(|&(column, _)| cell(matrix[*row][column]));
            [key.into()].into_iter().chain(cells).collect()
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

    let mut table = format!("{pieces}\n{}\n", style.confusion(report));
    table.extend((!report.groups.is_empty()).then(|| format!("{groups}\n")));
    if let Some(KeyFigures { raw, weighted, .. }) = report.baseline {
        table += &format!("naive baseline: {} (weighted {})\n", Cell::from(raw), Cell::from(weighted));
    }
    let all = counted(report.pieces.len(), "piece");
    let extent = if report.is_local {
        let shares = SEGMENTATIONS.iter().zip(segmentations(figures).map(Cell::from));
        let shares = texts(shares.map(|(name, share)| format!("{name} {share}")));
        table += &format!("segmentation: {}\n", shares.join(", "));
        format!("of the time in {all}")
    } else {
        format!("({} of {all})", style.amount(figures.raw.correct))
    };
    let [weighted, accuracy] = [figures.weighted, figures.raw].map(Cell::from);
    table += &format!("weighted score: {weighted}\naccuracy: {accuracy} {extent}\n");

    let matrix = report.confusion.iter().map(|row| row.map(|amount| style.amount(amount)).into()).collect();
    let confusion = ConfusionMatrix { keys: all_keys().map(key_name).collect(), matrix };
    let baseline = report.baseline.map(|figures| style.headline(figures));
    let figures = KeyScores { headline: style.headline(figures), baseline, groups, confusion };
    Scores { figures, sheets: [].into(), pieces }.render(format, "key-scores", table)
}
