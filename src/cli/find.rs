//! `clausula find`: searching pieces for a progression of Roman numerals.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::batch::{Done, InputArgs};
use super::{Call, Console, Stop, analyze};
use crate::options::AnalysisOptions;
use crate::progression::{Inversions, Pattern};
use crate::write::{self, Format, Listing, counted};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Roman numerals, in quotes: "ii65 V7 I". A * is any one chord
    #[arg(value_name = "PROGRESSION")]
    progression: String,
    /// Take no late sevenths: without this, "ii65 V7 I" also finds ii65 V V7 I
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    inversions: InversionArgs,
    #[command(flatten)]
    inputs: InputArgs,
    #[command(flatten)]
    analyzer: AnalysisOptions,
}

#[derive(clap::Args)]
pub(super) struct InversionArgs {
    /// Take a chord's inversions for one chord
    #[arg(long)]
    any_inversion: bool,
}

impl InversionArgs {
    pub(super) fn inversions(&self) -> Inversions {
        if self.any_inversion { Inversions::Together } else { Inversions::Apart }
    }
}

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
    let pattern = args.progression.parse::<Pattern>()?.with_inversions(args.inversions.inversions());
    let pattern = if args.exact { pattern.exact() } else { pattern };
    let format = args.inputs.output.format();
    let (analyzer, plan) = analyze::plan(&args.analyzer, Listing::Occurrences, format, call)?;
    // Places, the pieces that have any, and all pieces.
    let sums = [0; 3].map(AtomicUsize::new);
    args.inputs.run(args.inputs.notes(), plan, console, &|piece| {
        let analysis = analyzer.analyze(piece.score())?;
        let found = pattern.find(&analysis);
        for (sum, count) in sums.iter().zip([found.len(), usize::from(!found.is_empty()), 1]) {
            sum.fetch_add(count, Ordering::Relaxed);
        }
        let is_shown = format != Format::Table || !found.is_empty();
        let text = if is_shown { write::occurrences(format, piece.name, analysis.score(), &found)? } else { "".into() };
        Ok(Done::with(text.into(), analysis.score()))
    })?;
    let [places, with_any, pieces] = sums.map(AtomicUsize::into_inner);
    if format == Format::Table && (pieces > 1 || pieces > with_any) {
        console.note(format_args!("found {} in {with_any} of {}", counted(places, "place"), counted(pieces, "piece")));
    }
    Ok(())
}
