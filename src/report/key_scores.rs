//! What `eval key` reports. CSV is the table of pieces alone.

use std::io::{self, Write};

use clausula::eval::{KeyFigures, KeyReport, KeyVerdict, Share};
use clausula::theory::{Key, Mode};
use serde::Serialize;

use super::keys::name;
use super::{Cell, Format, Sheet, counted, json_document};

const SEGMENTATIONS: [&str; 4] = ["over", "under", "combined", "mean"];

#[derive(Serialize)]
struct Headline {
    accuracy: Option<f64>,
    correct: Cell,
    total: Cell,
    weighted_score: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    segmentation: Option<std::collections::BTreeMap<&'static str, Option<f64>>>,
}

#[derive(Serialize)]
struct Confusion {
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

    fn share(self, share: Share) -> Cell {
        share.accuracy().map_or(Cell::Empty, |share| if self.for_people { Cell::percent(share) } else { share.into() })
    }

    fn columns<'a>(self, first: &[&'a str]) -> Vec<&'a str> {
        [first, &["correct", "total", "accuracy", "weighted_score"], if self.is_local { &SEGMENTATIONS } else { &[] }]
            .concat()
    }

    fn row(self, first: impl IntoIterator<Item = Cell>, figures: KeyFigures) -> Vec<Cell> {
        let shares = [figures.raw, figures.weighted]
            .into_iter()
            .chain(segmentations(figures).into_iter().filter(|_| self.is_local));
        let amounts = [figures.raw.correct, figures.raw.total].map(|amount| self.amount(amount));
        first.into_iter().chain(amounts).chain(shares.map(|share| self.share(share))).collect()
    }

    fn pieces(self, pieces: &[KeyVerdict]) -> Sheet {
        let place = |piece: &KeyVerdict| {
            [piece.group.clone().filter(|_| !self.for_people).into(), piece.fold.map(i64::from).into()]
        };
        if self.is_local {
            let row = |piece: &KeyVerdict| {
                self.row([Cell::Path(piece.id.clone())].into_iter().chain(place(piece)), piece.figures)
            };
            return Sheet::new(&self.columns(&["piece", "group", "fold"]), pieces.iter().map(row));
        }
        let row = |piece: &KeyVerdict| {
            let found = (!piece.has_failed).then(|| name(piece.found));
            let cells = [
                Cell::Path(piece.id.clone()),
                name(piece.reference).into(),
                found.into(),
                piece.figures.weighted.correct.into(),
            ];
            cells.into_iter().chain(place(piece)).collect()
        };
        Sheet::new(&["piece", "reference", "found", "score", "group", "fold"], pieces.iter().map(row))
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
            let tonic = name(key).split(' ').next().unwrap_or_default().to_owned();
            if key.is_some_and(|key| key.mode() == Mode::Minor) { tonic.to_lowercase() } else { tonic }
        };
        let occurs = |&(index, _): &(usize, String)| {
            (0..report.confusion.len())
                .any(|other| report.confusion[index][other] + report.confusion[other][index] > 0.0)
        };
        let keys: Vec<_> = all_keys().map(short).enumerate().filter(occurs).collect();
        let row = |(row, key): &(usize, String)| {
            let amounts = keys.iter().map(|&(column, _)| report.confusion[*row][column]);
            [Cell::text(key)]
                .into_iter()
                .chain(amounts.map(|amount| if amount > 0.0 { self.amount(amount) } else { Cell::Figure(".".into()) }))
                .collect()
        };
        Sheet::new(
            &Vec::from_iter(["found:"].into_iter().chain(keys.iter().map(|(_, key)| &**key))),
            keys.iter().map(row),
        )
    }
}

fn all_keys() -> impl Iterator<Item = Option<Key>> {
    Key::all().map(Some).chain([None])
}

pub(crate) fn write(out: &mut dyn Write, format: Format, report: &KeyReport) -> io::Result<()> {
    #[derive(Serialize)]
    struct Scores {
        #[serde(flatten)]
        headline: Headline,
        #[serde(skip_serializing_if = "Option::is_none")]
        baseline: Option<Headline>,
        groups: Sheet,
        confusion: Confusion,
        pieces: Sheet,
    }
    let (style, figures) = (Style { is_local: report.is_local, for_people: format == Format::Table }, report.figures);
    let groups = report.groups.iter().map(|(name, &figures)| style.row([Cell::text(name)], figures));
    let (groups, pieces) = (Sheet::new(&style.columns(&["group"]), groups), style.pieces(&report.pieces));
    match format {
        Format::Csv => pieces.write_csv(out),
        Format::Json => {
            let matrix = report.confusion.iter().map(|row| row.map(|amount| style.amount(amount)).into()).collect();
            let (headline, baseline) =
                (style.headline(figures), report.baseline.map(|figures| style.headline(figures)));
            let confusion = Confusion { keys: all_keys().map(name).collect(), matrix };
            json_document(out, "key-scores", &Scores { headline, baseline, groups, confusion, pieces })
        }
        Format::Table => {
            for sheet in
                [pieces, style.confusion(report)].into_iter().chain((!report.groups.is_empty()).then_some(groups))
            {
                sheet.write_text(out)?;
                writeln!(out)?;
            }
            if let Some(baseline) = report.baseline {
                writeln!(
                    out,
                    "naive baseline: {} (weighted {})",
                    style.share(baseline.raw),
                    style.share(baseline.weighted)
                )?;
            }
            if report.is_local {
                let shares = SEGMENTATIONS
                    .iter()
                    .zip(segmentations(figures))
                    .map(|(name, share)| format!("{name} {}", style.share(share)));
                writeln!(out, "segmentation: {}", Vec::from_iter(shares).join(", "))?;
            }
            writeln!(out, "weighted score: {}", style.share(figures.weighted))?;
            let (accuracy, pieces) = (style.share(figures.raw), counted(report.pieces.len(), "piece"));
            match report.is_local {
                true => writeln!(out, "accuracy: {accuracy} of the time in {pieces}"),
                false => writeln!(out, "accuracy: {accuracy} ({} of {pieces})", style.amount(figures.raw.correct)),
            }
        }
    }
}
