//! A model's card and weights.

use std::io::{self, Write};

use clausula::chord::{ChordModel, Weight};
use clausula::key::KeyModel;
use clausula::metre::BeatModel;
use clausula::model::{Card, Validation};
use serde::Serialize;

use super::{Cell, Format, Sheet, counted, json_document, printable};

/// What is shown of a model of any kind. Only a perceptron's weights have names.
pub(crate) struct Shown {
    kind: String,
    size: usize,
    card: Card,
    weights: Vec<Weight>,
}

impl From<&ChordModel> for Shown {
    fn from(model: &ChordModel) -> Self {
        Self {
            kind: model.kind().to_string(),
            size: model.size(),
            card: model.card().clone(),
            weights: model.weights(),
        }
    }
}

impl From<&BeatModel> for Shown {
    fn from(model: &BeatModel) -> Self {
        Self { kind: "beats".into(), size: model.size(), card: model.card().clone(), weights: Vec::new() }
    }
}

impl From<&KeyModel> for Shown {
    fn from(model: &KeyModel) -> Self {
        Self { kind: model.kind().to_string(), size: model.size(), card: model.card().clone(), weights: Vec::new() }
    }
}

impl Shown {
    /// Writes the card, and a perceptron's weights as Radicioni and Esposito's Table 2 has them: class, number, name and weight.
    pub(crate) fn show(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        #[derive(Serialize)]
        struct Document<'a> {
            kind: &'a str,
            size: usize,
            card: &'a Card,
            weights: Sheet,
        }
        let weights = &self.weights;
        let rows = weights.iter().enumerate().map(|(index, weight)| {
            let for_people = format == Format::Table;
            let repeats = for_people && index > 0 && weights[index - 1].class == weight.class;
            let value =
                if for_people { Cell::Figure(format!("{:.3}", weight.value)) } else { Cell::Number(weight.value) };
            vec![
                Cell::text(if repeats { "" } else { weight.class }),
                (index + 1).into(),
                Cell::text(&weight.feature),
                value,
            ]
        });
        let weights = Sheet::new(&["class", "number", "feature", "weight"], rows);
        match format {
            Format::Table => {
                writeln!(out, "{}", printable(&self.description()))?;
                let card = &self.card;
                card.credit.iter().try_for_each(|credit| writeln!(out, "Credit: {}", printable(credit)))?;
                if !card.licences.is_empty() {
                    writeln!(out, "Licences of its data: {}", printable(&card.licences.join(" | ")))?;
                }
                card.command.iter().try_for_each(|command| writeln!(out, "Command: {}", printable(command)))?;
                card.validation.iter().try_for_each(|&figures| writeln!(out, "Figures: {}", validation(figures)))?;
                writeln!(out, "Weights: {}", self.size)?;
                if !self.weights.is_empty() {
                    writeln!(out)?;
                }
                weights.write_text(out)
            }
            Format::Csv => weights.write_csv(out),
            Format::Json => json_document(
                out,
                "weights",
                &Document { kind: &self.kind, size: self.size, card: &self.card, weights },
            ),
        }
    }

    /// What training made: the card in a line, and a perceptron's features that count most for and against a label.
    pub(crate) fn summary(&self, out: &mut dyn Write, file: &str) -> io::Result<()> {
        const EACH_WAY: usize = 2;
        writeln!(out, "{}: {}", printable(file), printable(&self.description()))?;
        self.card.validation.iter().try_for_each(|&figures| writeln!(out, "{}", validation(figures)))?;
        let mut weights = self.weights.clone();
        if weights.is_empty() {
            return Ok(());
        }
        weights.sort_by(|a, b| b.value.total_cmp(&a.value));
        let extremes = weights[..EACH_WAY].iter().chain(&weights[weights.len() - EACH_WAY..]);
        let rows =
            extremes.map(|weight| vec![Cell::text(&weight.feature), Cell::Figure(format!("{:.3}", weight.value))]);
        Sheet::new(&[format!("highest and lowest of {}", weights.len()), "weight".into()], rows).write_text(out)
    }

    pub(crate) fn description(&self) -> String {
        let card = &self.card;
        format!(
            "{}, trained on {} of {} ({}{}, seed {})",
            self.kind,
            counted(card.pieces.len(), "piece"),
            card.sources.join(", "),
            counted(card.epochs as usize, "epoch"),
            if card.continued { " from earlier weights" } else { "" },
            card.seed
        )
    }
}

pub(crate) fn validation(figures: Validation) -> String {
    let shares = [("chord", figures.chord), ("key", figures.key)];
    let shares = shares.iter().filter_map(|(name, share)| Some(format!("{name} {}", Cell::percent((*share)?))));
    let measures = [("beats", figures.beats), ("downbeats", figures.downbeats)];
    let measures = measures.iter().filter_map(|(name, measure)| Some(format!("{name} {:.3}", (*measure)?)));
    let shares: Vec<_> = shares.chain(measures).collect();
    format!("{} on {}", shares.join(", "), counted(figures.pieces, "validation piece"))
}
