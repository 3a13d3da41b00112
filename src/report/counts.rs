//! What `stats` says of a collection.

use std::io::{self, Write};

use clausula::progression::{Count, Tallied};
use serde::Serialize;

use super::analysis::Maker;
use super::{Cell, Format, Sheet, counted, json_document};

const COLUMNS: [&str; 7] = ["kind", "mode", "from", "to", "count", "pieces", "share"];

pub(crate) fn write(
    out: &mut dyn Write,
    format: Format,
    pieces: usize,
    lists: &[(Tallied, Vec<Count>)],
    maker: Option<Maker>,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Collection {
        #[serde(flatten)]
        maker: Option<Maker>,
        pieces: usize,
        counts: Sheet,
    }
    let row = |kind: &Tallied, item: &Count| {
        let names = [Cell::text(kind), Cell::text(item.mode), Cell::text(&item.from), item.to.clone().into()];
        names.into_iter().chain([item.count.into(), item.pieces.into(), item.share.into()]).collect()
    };
    let counts =
        Sheet::new(&COLUMNS, lists.iter().flat_map(|(kind, list)| list.iter().map(move |item| row(kind, item))));
    match format {
        Format::Csv => counts.write_csv(out),
        Format::Json => json_document(out, "counts", &Collection { maker, pieces, counts }),
        Format::Table => {
            writeln!(out, "{}", counted(pieces, "piece"))?;
            for (kind, same) in lists
                .iter()
                .flat_map(|(kind, list)| list.chunk_by(|a, b| a.mode == b.mode).map(move |same| (kind, same)))
            {
                let row = |item: &Count| {
                    let name = item.to.as_ref().map_or_else(|| item.from.clone(), |to| format!("{} > {to}", item.from));
                    vec![name.into(), item.count.into(), Cell::percent(item.share), item.pieces.into()]
                };
                writeln!(out)?;
                Sheet::new(
                    &[&*format!("{kind}s in {}", same[0].mode), "count", "share", "pieces"],
                    same.iter().map(row),
                )
                .write_text(out)?;
            }
            Ok(())
        }
    }
}
