//! `clausula stats`: counting a collection's chords, progressions and modulations.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::batch::{Done, Files, InputPiece, Reading};
use super::find::InversionArgs;
use super::format::COUNTS;
use super::output::OutputArgs;
use super::{Console, Stop, analyze};
use crate::options::{AnalysisOptions, PartOptions};
use crate::progression::{Counts, Tallied};
use crate::write::{self, Format};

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
    output: OutputArgs<COUNTS>,
    #[command(flatten)]
    parts: PartOptions,
    #[command(flatten)]
    analyzer: AnalysisOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    Chords,
    Progressions,
    Modulations,
}

/// In the order of `Kind`.
const KINDS: [Tallied; 3] = [Tallied::Chords, Tallied::Progressions, Tallied::Modulations];

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let (format, reading) = (args.output.format(), Reading::notes(&args.parts));
    if format == Format::Dot && args.only == Some(Kind::Chords) {
        return Err(Stop::WrongCall("chords alone make no graph; give --only progressions or modulations".into()));
    }
    let (analyzer, maker) = analyze::analyzer(&args.analyzer, format)?;
    let files = Files::new(&args.inputs, reading.wanted)?;
    let output = args.output.open(&mut files.and(&args.analyzer.files()))?;
    let job = |piece: InputPiece<'_>| {
        let analysis = analyzer.analyze(piece.score())?;
        Ok(Done::with(Counts::of(&analysis, args.inversions.inversions()), analysis.score()))
    };
    let mut all = Counts::default();
    reading.each(&files, console, &job, &mut |counts, _| {
        all.add(counts);
        Ok(())
    })?;
    if all.pieces() == 0 {
        return Ok(());
    }
    let kinds = args.only.map_or(&KINDS[..], |kind| &KINDS[kind as usize..][..1]);
    console.finish(output, write::counts(format, &all, kinds, args.top.map(usize::from), maker.as_ref())?)
}
