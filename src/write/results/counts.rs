//! The result of `stats`: how often each chord, progression and modulation occurs in a collection.

use serde::Serialize;

use super::{Maker, graph};
use crate::error::Result;
use crate::progression::{Count, Counts, Tallied};
use crate::write::{Cell, Format, Sheet, counted, rounded, row, versioned};

#[derive(Serialize)]
struct CountsRecord<'a> {
    #[serde(flatten)]
    maker: Option<&'a Maker>,
    pieces: usize,
    counts: Vec<CountRow>,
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

/// The `top` commonest of each of these `kinds`, in each mode: by default 10 in a table, 25 in a graph, and else all.
pub fn counts(
    format: Format,
    all: &Counts,
    kinds: &[Tallied],
    top: Option<usize>,
    maker: Option<&Maker>,
) -> Result<String> {
    let top = top.unwrap_or(match format {
        Format::Table => 10,
        Format::Dot => 25,
        _ => usize::MAX,
    });
    let mut lists: Vec<(Tallied, Vec<Count>)> = Vec::new();
    for &kind in kinds {
        for same in all.list(kind).chunk_by(|a, b| a.mode == b.mode) {
            lists.push((kind, same.iter().take(top).cloned().collect()));
        }
    }
    let rows = lists.iter().flat_map(|(kind, list)| {
        list.iter().cloned().map(|Count { mode, from, to, count, pieces, share }| {
            let (kind, mode) = (kind.to_string(), mode.to_string());
            CountRow { kind, mode, from, to, count, pieces, share: rounded(share, 6) }
        })
    });
    let table = |(kind, list): &(Tallied, Vec<Count>)| {
        let rows = list.iter().map(|item| {
            let name = item.to.as_ref().map_or_else(|| item.from.clone(), |to| format!("{} > {to}", item.from));
            row![name, item.count, Cell::Share(item.share), item.pieces]
        });
        let title = format!("{kind}s in {}", list.first()?.mode);
        Some(format!("\n{}", Sheet::new([&title, "count", "share", "pieces"], rows)))
    };
    match format {
        Format::Table => Ok(counted(all.pieces(), "piece") + "\n" + &String::from_iter(lists.iter().filter_map(table))),
        Format::Csv => Ok(Sheet::of(rows).csv()),
        Format::Json => Ok(versioned("counts", &CountsRecord { maker, pieces: all.pieces(), counts: rows.collect() })),
        Format::Dot => Ok(graph::dot(&lists)),
        _ => Err(format.refusal()),
    }
}
