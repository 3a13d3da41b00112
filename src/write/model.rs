//! A model's card and weights.

use std::io::{self, Write};

use clausula::chord::{Card, ChordModel};
use serde::Serialize;

use super::{Cell, Format, Sheet, counted, json_document, printable};

/// Writes the weights as Radicioni and Esposito's Table 2 has them: class, number, name and weight.
pub(crate) fn show(out: &mut dyn Write, format: Format, model: &ChordModel) -> io::Result<()> {
    #[derive(Serialize)]
    struct Shown<'a> {
        kind: String,
        card: &'a Card,
        weights: Sheet,
    }
    let weights = model.weights();
    let rows = weights.iter().enumerate().map(|(index, weight)| {
        let for_people = format == Format::Table;
        let repeats = for_people && index > 0 && weights[index - 1].class == weight.class;
        let value = if for_people { Cell::Figure(format!("{:.3}", weight.value)) } else { Cell::Number(weight.value) };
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
            writeln!(out, "{}", printable(&description(model)))?;
            model.card().credit.iter().try_for_each(|credit| writeln!(out, "Credit: {}", printable(credit)))?;
            writeln!(out)?;
            weights.write_text(out)
        }
        Format::Csv => weights.write_csv(out),
        Format::Json => {
            json_document(out, "weights", &Shown { kind: model.kind().to_string(), card: model.card(), weights })
        }
    }
}

/// What training made: the card in a line, and the features that count most for and against a label.
pub(crate) fn summary(out: &mut dyn Write, file: &str, model: &ChordModel) -> io::Result<()> {
    const EACH_WAY: usize = 2;
    let mut weights = model.weights();
    weights.sort_by(|a, b| b.value.total_cmp(&a.value));
    let extremes = weights[..EACH_WAY].iter().chain(&weights[weights.len() - EACH_WAY..]);
    let rows = extremes.map(|weight| vec![Cell::text(&weight.feature), Cell::Figure(format!("{:.3}", weight.value))]);
    writeln!(out, "{}: {}", printable(file), printable(&description(model)))?;
    Sheet::new(&[format!("highest and lowest of {}", weights.len()), "weight".into()], rows).write_text(out)
}

pub(crate) fn description(model: &ChordModel) -> String {
    let card = model.card();
    format!(
        "{}, trained on {} of {} ({}{}, seed {})",
        model.kind(),
        counted(card.pieces.len(), "piece"),
        card.sources.join(", "),
        counted(card.epochs as usize, "epoch"),
        if card.continued { " from earlier weights" } else { "" },
        card.seed
    )
}
