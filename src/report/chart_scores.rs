//! The result of `eval charts`.

use indexmap::IndexMap;

use crate::error::Result;
use crate::eval::{ChartReport, Detection, Share};
use crate::write::{Cell, Format, Sheet, counted, row, versioned};

/// The scores of charts. CSV has a row for each figure.
pub fn chart_scores(format: Format, report: &ChartReport) -> Result<String> {
    let ChartReport { on_one_page, printed, off_the_beat, chart, analysis, boundaries, baseline, .. } = report;
    let (share, measure) = (|share: &Share| share.accuracy(), Detection::f_measure);
    let figures = [
        ("charts on one page", Some(on_one_page.accuracy())),
        ("bars that are printed", Some(printed.accuracy())),
        ("bars with a chord off the beat", Some(off_the_beat.accuracy())),
        ("root, in the chart", share(&chart[0])),
        ("root, in the full analysis", share(&analysis[0])),
        ("chord, in the chart", share(&chart[1])),
        ("chord, in the full analysis", share(&analysis[1])),
        ("sections, at the bar (F)", measure(&boundaries[0])),
        ("sections, within a bar (F)", measure(&boundaries[1])),
        ("every eighth bar, at the bar (F)", measure(&baseline[0])),
        ("every eighth bar, within a bar (F)", measure(&baseline[1])),
    ];
    let rows = figures.iter().filter_map(|&(name, value)| Some(row![name, Cell::Fixed(value?, 3)]));
    let sheet = Sheet::new(["figure", "value"], rows);
    match format {
        Format::Table => Ok(format!("{}\n{sheet}", counted(on_one_page.total, "piece"))),
        Format::Csv => Ok(sheet.csv()),
        Format::Json => Ok(versioned("chart-scores", &IndexMap::from([("figures", sheet)]))),
        _ => Err(format.refusal()),
    }
}
