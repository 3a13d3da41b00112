//! The results of `model list` and `model show`: a model's card and, for a perceptron, its weights.

use serde::Serialize;

use super::piece::heading;
use crate::breve::Weight;
use crate::error::{OneLine, Result};
use crate::model::{Card, Validation};
use crate::options::AnyModel;
use crate::write::{Cell, Format, Sheet, counted, row, texts, versioned};

#[derive(Default, Serialize)]
struct ModelRow {
    name: &'static str,
    auto: bool,
    description: String,
    licence: Option<String>,
}

#[derive(Serialize)]
struct CardRecord<'a> {
    kind: String,
    size: usize,
    licence: Option<String>,
    card: &'a Card,
    weights: Vec<WeightRow>,
}

/// As in Radicioni and Esposito's Table 2.
#[derive(Default, Serialize)]
struct WeightRow {
    class: &'static str,
    number: usize,
    feature: String,
    weight: f64,
}

/// The list of the built-in models.
pub fn models(format: Format) -> Result<String> {
    let row = |(name, model): (_, AnyModel)| ModelRow {
        name,
        auto: model.is_default(),
        description: description(&model),
        licence: record(&model).licence,
    };
    Sheet::of(AnyModel::built_in().map(row)).render(format, "models")
}

/// A model's card, and a perceptron's weights. CSV has the weights alone.
pub fn model(format: Format, model: &AnyModel) -> Result<String> {
    let CardRecord { kind, size, licence, card, weights } = record(model);
    match format {
        Format::Csv => Ok(Sheet::of(weights).csv()),
        Format::Json => Ok(versioned("weights", &CardRecord { kind, size, licence, card, weights })),
        Format::Table => {
            let mut lines = vec![description(model)];
            lines.extend(card.credit.iter().map(|credit| format!("Credit: {credit}")));
            let licences = Some(&card.licences).filter(|licences| !licences.is_empty());
            lines.extend(licences.map(|licences| format!("Licences of its data: {}", licences.join(" | "))));
            lines.extend(card.command.iter().map(|command| format!("Command: {command}")));
            lines.extend(card.validation.map(|figures| format!("Figures: {}", validation(figures))));
            let terms = licence.map_or(String::new(), |licence| format!(", under {licence}"));
            lines.push(format!("Weights: {size}{terms}"));
            lines.extend((!weights.is_empty()).then(String::new));
            let rows = weights.iter().enumerate().map(|(index, row)| {
                let class = if index > 0 && weights[index - 1].class == row.class { "" } else { row.class };
                row![class, row.number, &row.feature, Cell::Fixed(row.weight, 3)]
            });
            let table = Sheet::new(["class", "number", "feature", "weight"], rows);
            Ok(String::from_iter(lines.iter().map(|line| format!("{}\n", OneLine(line)))) + &table.to_string())
        }
        _ => Err(format.refusal()),
    }
}

/// A new model's card in a line, and a perceptron's two highest and two lowest weights.
pub fn model_summary(file: &str, model: &AnyModel) -> String {
    let CardRecord { card, mut weights, .. } = record(model);
    weights.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let extremes = weights.iter().take(2).chain(&weights[weights.len().saturating_sub(2)..]);
    let rows = extremes.map(|row| row![&row.feature, Cell::Fixed(row.weight, 3)]);
    let table = Sheet::new([&format!("highest and lowest of {}", weights.len()), "weight"], rows);
    let figures = card.validation.map_or(String::new(), |figures| validation(figures) + "\n");
    heading(file, &OneLine(&description(model)).to_string(), None) + &figures + &table.to_string()
}

fn record(model: &AnyModel) -> CardRecord<'_> {
    let (kind, size, licence, card, weights) = match model {
        AnyModel::Chords(model) => {
            (model.kind().to_string(), model.size(), model.licence(), model.card(), model.weights())
        }
        AnyModel::Cadences(model) => ("cadences".into(), model.size(), model.licence(), model.card(), Vec::new()),
        AnyModel::Beats(model) => ("beats".into(), model.size(), model.licence(), model.card(), Vec::new()),
        AnyModel::Keys(model) => (model.kind().to_string(), model.size(), model.licence(), model.card(), Vec::new()),
    };
    let row = |(Weight { class, feature, value }, number)| WeightRow { class, number, feature, weight: value };
    CardRecord { kind, size, licence, card, weights: weights.into_iter().zip(1..).map(row).collect() }
}

fn description(model: &AnyModel) -> String {
    let CardRecord { kind, card, .. } = record(model);
    let (pieces, epochs) = (counted(card.pieces.len(), "piece"), counted(card.epochs as usize, "epoch"));
    let start = if card.continued { " from earlier weights" } else { "" };
    format!("{kind}, trained on {pieces} of {} ({epochs}{start}, seed {})", card.sources.join(", "), card.seed)
}

pub(crate) fn validation(figures: Validation) -> String {
    let share = |name: &str, share: Option<f64>| Some(format!("{name} {}", Cell::Share(share?)));
    let measure = |name: &str, measure: Option<f64>| Some(format!("{name} {:.3}", measure?));
    let Validation { chord, key, beats, downbeats, cadences, phrase_ends, pieces, .. } = figures;
    let all = [
        share("chord", chord),
        share("key", key),
        measure("beats", beats),
        measure("downbeats", downbeats),
        measure("cadences", cadences),
        measure("phrase ends", phrase_ends),
    ];
    format!("{} on {}", texts(all.iter().flatten()).join(", "), counted(pieces, "validation piece"))
}
