//! `clausula stats`: counting a collection's chords, progressions, modulations and cadences.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::batch::{Done, Files, InputPiece, Reading};
use super::find::InversionArgs;
use super::format::COUNTS;
use super::labels::{self, CorpusArgs};
use super::output::OutputArgs;
use super::{Console, Stop, analyze};
use crate::options::{AnalysisOptions, PartOptions};
use crate::progression::{Counts, Tallied};
use crate::write::{self, Format, counted};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Count only these. CSV and JSON have the cadences only so
    #[arg(long, value_enum, ignore_case = true, value_name = "KIND")]
    only: Option<Kind>,
    /// Write only the commonest of each kind, in each mode [default: 10 in a table, 25 in a graph, and else all]
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
    /// Count each file, or each folder, apart
    #[arg(long, value_enum, ignore_case = true, value_name = "GROUP")]
    by: Option<Group>,
    #[command(flatten)]
    inversions: InversionArgs,
    /// Files, folders to search for them, annotated corpora, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs<COUNTS>,
    #[command(flatten)]
    parts: PartOptions,
    #[command(flatten)]
    analyzer: AnalysisOptions,
    #[command(flatten)]
    labels: CorpusArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Group {
    File,
    Folder,
}

impl Group {
    /// A folder that holds one piece, or only DCML's tables of one kind, counts with the one above it.
    fn of(self, piece: &InputPiece<'_>) -> String {
        let is_general = piece.file.file_stem().is_some_and(|name| name == "score" || name == "salami_chords");
        let is_inner = |folder: &&Path| is_general || folder.ends_with("harmonies");
        let folder = piece.file.parent().filter(is_inner).unwrap_or(piece.file).parent().filter(|folder| *folder != "");
        match self {
            Self::File => piece.name.into(),
            Self::Folder => folder.map_or(".".into(), |folder| folder.display().to_string()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    Chords,
    Progressions,
    Modulations,
    Cadences,
}

/// In the order of `Kind`.
const KINDS: [Tallied; 4] = [Tallied::Chords, Tallied::Progressions, Tallied::Modulations, Tallied::Cadences];

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let (format, mut reading) = (args.output.format(), Reading::notes(&args.parts));
    if format == Format::Dot && matches!(args.only, Some(Kind::Chords | Kind::Cadences)) {
        return Err(Stop::WrongCall(
            "chords or cadences alone make no graph; give --only progressions or modulations".into(),
        ));
    }
    if format == Format::Dot && args.by.is_some() {
        return Err(Stop::WrongCall("a graph shows one group; with --by, write a table, CSV or JSON".into()));
    }
    let (analyzer, maker) = analyze::analyzer(&args.analyzer, format)?;
    let (labelling, inputs) = args.labels.labelling(&args.inputs, &mut reading, console)?;
    let files = Files::new(&inputs, reading.wanted)?;
    let output =
        args.output.open(&mut files.and(&args.analyzer.files()).chain(labelling.files().map(PathBuf::from)))?;
    let job = |piece: InputPiece<'_>| {
        let analysis = labels::to_count(labelling.analyze(&analyzer, &piece)?, &piece);
        let (group, has_labels) =
            (args.by.map(|by| by.of(&piece)).unwrap_or_default(), analysis.label_source().is_some());
        Ok(Done::after((group, has_labels, Counts::of(&analysis, args.inversions.inversions())), &analysis))
    };
    let (mut all, mut groups, mut has_labels) = (Counts::default(), IndexMap::<String, Counts>::new(), false);
    reading.each(&files, console, &job, &mut |(group, has_own, counts), _| {
        if args.by.is_some() {
            groups.entry(group).or_default().add(counts.clone());
        }
        all.add(counts);
        has_labels |= has_own;
        Ok(())
    })?;
    if all.pieces() == 0 {
        return Ok(());
    }
    // The other formats say so themselves.
    if has_labels && matches!(format, Format::Csv | Format::Dot) {
        console.note(format_args!(
            "counted {}, {}",
            counted(all.pieces(), "piece"),
            write::results::authorship(&all.sources())
        ));
    }
    let usual = if format == Format::Table { &KINDS[..] } else { &KINDS[..Kind::Cadences as usize] };
    let (kinds, top) = (args.only.map_or(usual, |kind| &KINDS[kind as usize..][..1]), args.top.map(usize::from));
    if let Some(note) =
        write::results::model_cadences(all.pieces_with_model_cadences()).filter(|_| kinds.contains(&Tallied::Cadences))
    {
        console.note(note);
    }
    let text = match args.by {
        Some(_) => write::counts_by_group(format, &Vec::from_iter(groups), kinds, top, maker.as_ref())?,
        None => write::counts(format, &all, kinds, top, maker.as_ref())?,
    };
    console.finish(output, text)
}
