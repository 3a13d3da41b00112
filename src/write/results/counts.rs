//! The result of `stats`: how often each chord, progression, modulation and cadence occurs in a collection.

use serde::Serialize;

use super::{Maker, graph};
use crate::error::{OneLine, Result};
use crate::progression::{Count, Counts, Tallied};
use crate::write::{Cell, Format, Sheet, counted, rounded, row, texts, versioned};

/// A line names no more sources of labels than this.
const NAMED: usize = 4;

#[derive(Serialize)]
struct CountsRecord<'a, R> {
    #[serde(flatten)]
    maker: Option<&'a Maker>,
    pieces: usize,
    labelled_by: Vec<SourceRecord<'a>>,
    counts: Vec<R>,
}

#[derive(Serialize)]
struct SourceRecord<'a> {
    source: &'a str,
    pieces: usize,
}

#[derive(Default, Serialize)]
struct CountRow {
    kind: String,
    mode: String,
    from: String,
    to: Option<String>,
    count: usize,
    pieces: usize,
    share: f64,
}

#[derive(Default, Serialize)]
struct GroupRow<'a> {
    #[serde(flatten)]
    row: CountRow,
    group: &'a str,
}

type Lists = Vec<(Tallied, Vec<Count>)>;

/// The `top` commonest of each of these `kinds`, in each mode: by default 10 in a table, 25 in a graph, and else all.
pub fn counts(
    format: Format,
    all: &Counts,
    kinds: &[Tallied],
    top: Option<usize>,
    maker: Option<&Maker>,
) -> Result<String> {
    let lists = lists(format, all, kinds, top);
    match format {
        Format::Table => Ok(table(all, &lists)),
        Format::Dot => Ok(graph::dot(&lists)),
        _ => data(format, all, rows(lists).collect(), maker),
    }
}

/// The same for each of several named groups of pieces, which no graph can show.
pub fn counts_by_group(
    format: Format,
    groups: &[(String, Counts)],
    kinds: &[Tallied],
    top: Option<usize>,
    maker: Option<&Maker>,
) -> Result<String> {
    let each = groups.iter().map(|(group, own)| (group, own, lists(format, own, kinds, top)));
    if format == Format::Table {
        return Ok(
            texts(each.map(|(group, own, lists)| format!("{}: {}", OneLine(group), table(own, &lists)))).join("\n")
        );
    }
    let mut all = Counts::default();
    groups.iter().for_each(|(_, own)| all.add(own.clone()));
    let rows = each.flat_map(|(group, _, lists)| rows(lists).map(|row| GroupRow { row, group }));
    data(format, &all, rows.collect(), maker)
}

/// `labelled by` and each source, with its number of pieces if there are several.
pub(crate) fn authorship(sources: &[(&str, usize)]) -> String {
    let named = sources.iter().take(NAMED).map(|&(source, pieces)| match sources.len() {
        1 => OneLine(source).to_string(),
        _ => format!("{} ({})", OneLine(source), counted(pieces, "piece")),
    });
    let others = (sources.len() > NAMED).then(|| counted(sources.len() - NAMED, "other"));
    format!("labelled by {}", texts(named.chain(others)).join("; "))
}

/// What a reader should know where the labels of this many pieces name no cadences.
pub(crate) fn model_cadences(pieces: usize) -> Option<String> {
    (pieces > 0)
        .then(|| format!("the cadences of {} are model-labelled, from the labels' chords", counted(pieces, "piece")))
}

fn lists(format: Format, all: &Counts, kinds: &[Tallied], top: Option<usize>) -> Lists {
    let top = top.unwrap_or(match format {
        Format::Table => 10,
        Format::Dot => 25,
        _ => usize::MAX,
    });
    let mut lists = Lists::new();
    for &kind in kinds {
        for same in all.list(kind).chunk_by(|a, b| a.mode == b.mode) {
            lists.push((kind, same.iter().take(top).cloned().collect()));
        }
    }
    lists
}

fn rows(lists: Lists) -> impl Iterator<Item = CountRow> {
    lists.into_iter().flat_map(|(kind, list)| {
        list.into_iter().map(move |Count { mode, from, to, count, pieces, share }| {
            let (kind, mode) = (kind.to_string(), mode.to_string());
            CountRow { kind, mode, from, to, count, pieces, share: rounded(share, 6) }
        })
    })
}

fn data<R: Serialize + Default>(format: Format, all: &Counts, counts: Vec<R>, maker: Option<&Maker>) -> Result<String> {
    let labelled_by = all.sources().into_iter().map(|(source, pieces)| SourceRecord { source, pieces }).collect();
    match format {
        Format::Csv => Ok(Sheet::of(counts).csv()),
        Format::Json => Ok(versioned("counts", &CountsRecord { maker, pieces: all.pieces(), labelled_by, counts })),
        _ => Err(format.refusal()),
    }
}

fn table(all: &Counts, lists: &Lists) -> String {
    let part = |(kind, list): &(Tallied, Vec<Count>)| {
        let rows = list.iter().map(|item| {
            let link = if *kind == Tallied::Cadences { "in" } else { ">" };
            let name = item.to.as_ref().map_or_else(|| item.from.clone(), |to| format!("{} {link} {to}", item.from));
            row![name, item.count, Cell::Share(item.share), item.pieces]
        });
        let title = format!("{kind}s in {}", list.first()?.mode);
        Some(format!("\n{}", Sheet::new([&title, "count", "share", "pieces"], rows)))
    };
    let parts = String::from_iter(lists.iter().filter_map(part));
    format!("{}, {}\n{parts}", counted(all.pieces(), "piece"), authorship(&all.sources()))
}
