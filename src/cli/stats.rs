//! `clausula stats`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clausula::progression::{Count, Counts, Tallied};

use super::batch::Piece;
use super::batch::{Done, Files};
use super::find::InversionArgs;
use super::options::analyzer::AnalyzerArgs;
use super::options::format::CountFormat;
use super::options::parts::PartArgs;
use super::output::OutputArgs;
use super::{Console, Stop};
use crate::report::{self, Format};

/// How many of each kind and mode a table and a graph have, unless they are told.
const IN_A_TABLE: usize = 10;
const IN_A_GRAPH: usize = 25;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Count only these
    #[arg(long, value_enum, ignore_case = true, value_name = "KIND")]
    only: Option<Kind>,
    /// Write only the commonest of each kind, in each mode [default: 10 in a table, 25 in a graph, and else all]
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
    #[command(flatten)]
    inversions: InversionArgs,
    /// Files, folders to search for them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs<CountFormat>,
    #[command(flatten)]
    parts: PartArgs,
    #[command(flatten)]
    analyzer: AnalyzerArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    Chords,
    Progressions,
    Modulations,
}

const KINDS: [(Kind, Tallied); 3] = [
    (Kind::Chords, Tallied::Chords),
    (Kind::Progressions, Tallied::Progressions),
    (Kind::Modulations, Tallied::Modulations),
];

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let (format, reading) = (args.output.format(), args.parts.reading());
    if format == CountFormat::Dot && args.only == Some(Kind::Chords) {
        return Err(Stop::WrongCall("chords alone make no graph; give --only progressions or modulations".into()));
    }
    let (analyzer, maker) = args.analyzer.analyzer(format == CountFormat::Json)?;
    let files = Files::new(&args.inputs, reading.wanted)?;
    let output = args.output.open(files.and(&args.analyzer.files()))?;
    let job = |piece: Piece<'_>| {
        let analysis = analyzer.analyze(piece.score())?;
        Ok(Done::with(Counts::of(&analysis, args.inversions.inversions()), analysis.score()))
    };
    let mut all = Counts::default();
    reading.each(&files, console, job, |counts, _| {
        all.add(counts);
        Ok(())
    })?;
    if all.pieces() == 0 {
        return Ok(());
    }

    let usual = match format {
        CountFormat::Table => IN_A_TABLE,
        CountFormat::Dot => IN_A_GRAPH,
        CountFormat::Csv | CountFormat::Json => usize::MAX,
    };
    let most = args.top.map_or(usual, NonZeroUsize::get);
    let commonest = |list: Vec<Count>| {
        list.chunk_by(|a, b| a.mode == b.mode).flat_map(|same| same.iter().take(most)).cloned().collect()
    };
    let kinds = KINDS.into_iter().filter(|&(kind, _)| args.only.is_none_or(|only| only == kind));
    let lists: Vec<(Tallied, Vec<Count>)> = kinds.map(|(_, kind)| (kind, commonest(all.list(kind)))).collect();
    let format = match format {
        CountFormat::Table => Format::Table,
        CountFormat::Csv => Format::Csv,
        CountFormat::Json => Format::Json,
        CountFormat::Dot => {
            return output.finish(console, |out| out.write_all(clausula::write::dot(&lists).as_bytes()));
        }
    };
    output.finish(console, |out| report::counts::write(out, format, all.pieces(), &lists, maker))
}
