//! What `key` says of each piece.

use clausula::key::{Keys, Modality};
use clausula::theory::Key;

use super::piece::{Report, SPAN, probability, spanned, timed};
use super::{Cell, Sheet};

/// People are told the confidence of a key if it is under this.
const SURE: f64 = 0.5;

/// `X` is no key.
pub(super) fn name(key: Option<Key>) -> String {
    key.map_or("X".into(), |key| key.to_string())
}

fn mode(modality: Option<Modality>) -> Cell {
    modality.map(|modality| modality.to_string()).into()
}

/// The mode, where the key does not say it.
fn remark(modality: Option<Modality>) -> Option<Modality> {
    modality.filter(|modality| !matches!(modality, Modality::Major | Modality::Minor))
}

fn heading(keys: &Keys) -> String {
    let doubt =
        keys.confidence().filter(|&chance| chance < SURE).map(|chance| format!(" (only {:.0}% sure)", 100.0 * chance));
    let mode = remark(keys.modality()).map(|modality| format!(" ({modality})"));
    [name(keys.global())].into_iter().chain(mode).chain(doubt).collect()
}

fn fields(keys: &Keys) -> Vec<(&'static str, Cell)> {
    let mut fields = vec![("key", name(keys.global()).into())];
    fields.extend(keys.confidence().map(|chance| ("confidence", probability(chance))));
    fields.push(("mode", mode(keys.modality())));
    let scores: Vec<_> = keys.scores().map(|(key, score)| vec![Cell::text(key), score.into()]).collect();
    fields.extend((!scores.is_empty()).then(|| ("scores", Cell::Rows(Sheet::new(&["key", "score"], scores)))));
    fields
}

/// The key of a whole piece.
pub(crate) struct GlobalKey(pub(crate) Keys);

impl Report for GlobalKey {
    const FORMAT: &str = "keys";
    const ROWS: Option<&str> = None;

    fn columns() -> Vec<&'static str> {
        vec!["key", "confidence", "mode"]
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        vec![vec![name(self.0.global()).into(), self.0.confidence().map(probability).into(), mode(self.0.modality())]]
    }

    fn text(&self) -> (String, Option<Sheet>) {
        (heading(&self.0), None)
    }

    fn fields(&self) -> Vec<(&'static str, Cell)> {
        fields(&self.0)
    }

    fn warnings(&self) -> &[clausula::Warning] {
        self.0.warnings()
    }
}

/// Its key regions.
impl Report for Keys {
    const FORMAT: &str = "keys";
    const ROWS: Option<&str> = Some("regions");

    fn columns() -> Vec<&'static str> {
        [&SPAN[..], &["key", "confidence", "measure", "beat", "mode"]].concat()
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let rows = self.regions().iter().map(|region| {
            let (start, key, chance) = (region.start(), name(region.key()), region.confidence().map(probability));
            let cells =
                [key.into(), chance.into(), start.measure().into(), start.beat().into(), mode(region.modality())];
            spanned(start, region.end(), cells)
        });
        rows.collect()
    }

    fn text(&self) -> (String, Option<Sheet>) {
        let rows = self
            .regions()
            .iter()
            .map(|region| timed(region.start(), [name(region.key()).into(), mode(remark(region.modality()))]));
        (heading(self), Some(Sheet::new(&["bar", "beat", "quarter", "seconds", "key", "mode"], rows)))
    }

    fn fields(&self) -> Vec<(&'static str, Cell)> {
        fields(self)
    }

    fn warnings(&self) -> &[clausula::Warning] {
        self.warnings()
    }
}
