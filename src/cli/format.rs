//! The formats that each command offers to `--format`, with their help.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::write::Format::{self, *};

/// Places in `OFFERS`.
pub(super) const TABLES: usize = 0;
pub(super) const ANALYSES: usize = 1;
pub(super) const COMPARISONS: usize = 2;
pub(super) const COUNTS: usize = 3;

pub(super) const OFFERS: [&[(Format, &str)]; 4] = [
    &[(Table, "Aligned text, for reading"), (Csv, "Comma-separated values, with a header"), (Json, "One JSON object")],
    &[
        (Table, "Chords over numerals, bar by bar, for reading"),
        (Csv, "Comma-separated values, with a header"),
        (Json, "One JSON object, with runners-up, warnings and the model's identity"),
        (Html, "A page on which to see, hear and correct the analysis"),
        (Chart, "A chart to play from: the form, and the changes of each section"),
        (Lab, "Start, end and chord, for mir_eval and Sonic Visualiser"),
        (Jams, "JAMS, with chords, keys, numerals and beats"),
        (RomanText, "RomanText, for music21"),
        (Dcml, "DCML's table of harmonies (.tsv), for ms3"),
        (Midi, "The input as MIDI, with a marker for each chord"),
        (MusicXml, "The input's score with chord symbols and numerals; for MIDI, a chordal reduction"),
        (Mxl, "The same, compressed"),
        (Humdrum, "The input's Humdrum with a **harm spine (.krn); for other music, a chordal reduction"),
    ],
    &[
        (Table, "The places that differ, for reading"),
        (Csv, "Every place, as comma-separated values"),
        (Json, "Every place, in one JSON object"),
        (Html, "The page of `analyze`, with the labels under it"),
    ],
    &[
        (Table, "The commonest, for reading"),
        (Csv, "Comma-separated values: the graph's nodes and edges"),
        (Json, "One JSON object"),
        (Dot, "The graph of progressions and modulations, for Graphviz"),
    ],
];

pub(super) fn parser(offer: usize) -> impl TypedValueParser<Value = Format> {
    let values = OFFERS[offer].iter().map(|&(format, help)| {
        PossibleValue::new(format.names()[0]).aliases(format.names()[1..].iter().copied()).help(help)
    });
    PossibleValuesParser::new(values).map(|name| Format::named(&name).unwrap_or(Table))
}
