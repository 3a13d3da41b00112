//! `clausula find`: searching pieces for a progression of Roman numerals.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::batch::{Done, InputArgs};
use super::labels::{self, CorpusArgs};
use super::{Call, Console, Stop, analyze};
use crate::analysis::Analysis;
use crate::options::AnalysisOptions;
use crate::progression::{Inversions, Pattern};
use crate::write::{self, Format, Listing, counted};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Roman numerals, in quotes: "ii65 V7 I". A * is any one chord, and a cadence such as PAC may follow a numeral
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
    #[command(flatten)]
    labels: CorpusArgs,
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
    let mut reading = args.inputs.notes();
    let (labelling, inputs) = args.labels.labelling(&args.inputs.inputs, &mut reading, console)?;
    let (analyzer, mut plan) = analyze::plan(&args.analyzer, Listing::Occurrences, format, call)?;
    plan.settings.extend(labelling.files());
    let tally = Mutex::new(Tally::default());
    args.inputs.run_on(&inputs, reading, plan, console, &|piece| {
        let analysis = labels::to_count(labelling.analyze(&analyzer, &piece)?, &piece);
        let found = pattern.find(&analysis);
        tally.lock().unwrap_or_else(PoisonError::into_inner).add(&analysis, found.len());
        let is_shown = format != Format::Table || !found.is_empty();
        let text = if is_shown { write::occurrences(format, piece.name, &analysis, &found)? } else { "".into() };
        Ok(Done::after(text.into(), &analysis))
    })?;
    let Tally { places, with_any, sources, has_labels, model_cadences } =
        tally.into_inner().unwrap_or_else(PoisonError::into_inner);
    let pieces = sources.values().sum();
    if has_labels || format == Format::Table && (pieces > 1 || pieces > with_any) {
        let mut sources = Vec::from_iter(sources.iter().map(|(source, &pieces)| (source.as_str(), pieces)));
        sources.sort_by_key(|&(_, pieces)| std::cmp::Reverse(pieces));
        let (places, pieces) = (counted(places, "place"), counted(pieces, "piece"));
        console
            .note(format_args!("found {places} in {with_any} of {pieces}, {}", write::results::authorship(&sources)));
    }
    write::results::model_cadences(model_cadences)
        .filter(|_| pattern.has_cadence())
        .into_iter()
        .for_each(|it| console.note(it));
    Ok(())
}

#[derive(Default)]
struct Tally {
    places: usize,
    /// The pieces that have any.
    with_any: usize,
    /// How many pieces each has labelled.
    sources: BTreeMap<String, usize>,
    has_labels: bool,
    model_cadences: usize,
}

impl Tally {
    fn add(&mut self, analysis: &Analysis, places: usize) {
        self.places += places;
        self.with_any += usize::from(places > 0);
        *self.sources.entry(analysis.authorship()).or_default() += 1;
        self.model_cadences += usize::from(analysis.adds_cadences());
        self.has_labels |= analysis.label_source().is_some();
    }
}
