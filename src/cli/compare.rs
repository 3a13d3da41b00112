//! `clausula compare`.

use std::path::{Path, PathBuf};

use clausula::compare::Comparison;
use clausula::read::{PassedOver, Wanted};
use clausula::write::{self, Document};

use super::batch::{Done, Files, Piece};
use super::options::analyzer::AnalyzerArgs;
use super::options::format::ComparisonFormat;
use super::options::parts::PartArgs;
use super::output::OutputArgs;
use super::{Console, Stop};
use crate::report::{self, Format};

const LABEL_EXTENSIONS: [&str; 8] = ["rntxt", "txt", "lab", "csv", "tsv", "chords", "jams", "json"];

#[derive(clap::Args)]
pub(super) struct Args {
    /// A MIDI file or a score, or - for standard input
    #[arg(value_name = "INPUT")]
    input: PathBuf,
    /// Its labels, as RomanText, .lab, CSV, DCML's harmonies, JAMS or a saved analysis; or a folder of such files
    #[arg(required = true, value_name = "LABELS")]
    labels: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs<ComparisonFormat>,
    #[command(flatten)]
    analyzer: AnalyzerArgs,
    #[command(flatten)]
    parts: PartArgs,
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let music = args.labels.iter().find(|labels| clausula::read::holds_music(labels));
    if let Some(path) = music.or(Some(&args.input).filter(|input| input.is_dir())) {
        return Err(Stop::WrongCall(format!("{}: give one file of music, and then its labels", path.display())));
    }
    let format = args.output.format();
    let (analyzer, maker) = args.analyzer.analyzer(format == ComparisonFormat::Json)?;
    let mut files = Vec::new();
    for labels in &args.labels {
        files.extend(
            label_files(labels, console)
                .map_err(|cause| console.fail(format_args!("{}: {cause}", labels.display())))
                .unwrap_or_default(),
        );
    }
    let output =
        args.output.open(files.iter().chain([&args.input]).map(PathBuf::as_path).chain(args.analyzer.files()))?;

    let job = |piece: Piece<'_>| {
        analyzer.analyze(piece.score()).map(|analysis| Done::with(analysis.clone(), analysis.score()))
    };
    let mut found = None;
    let reading = args.parts.reading();
    reading.each(&Files::new(std::slice::from_ref(&args.input), reading.wanted)?, console, job, |analysis, _| {
        found = Some(analysis);
        Ok(())
    })?;
    let Some(analysis) = found else { return Ok(()) };
    let mut comparisons = Vec::new();
    for file in &files {
        let Ok(comparison) = Comparison::new(&analysis, &args.input, file).map_err(|error| console.fail(error)) else {
            continue;
        };
        console.warn(comparison.warnings());
        comparisons.push(comparison);
    }
    if comparisons.is_empty() {
        return Ok(());
    }
    let name = args.input.to_string_lossy();
    let format = match format {
        ComparisonFormat::Table => Format::Table,
        ComparisonFormat::Csv => Format::Csv,
        ComparisonFormat::Json => Format::Json,
        ComparisonFormat::Html => {
            let page = Document::new(&name, &analysis).with_comparisons(&comparisons).render(write::Format::Html);
            let page = page.map_err(|error| error.in_file(&args.input))?;
            return output.finish(console, |out| out.write_all(&page));
        }
    };
    output.finish(console, |out| report::comparison::write(out, format, &name, &comparisons, maker))
}

/// The file itself or, in sorted order, those that a folder holds.
fn label_files(path: &Path, console: &Console) -> Result<Vec<PathBuf>, String> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let is_hidden = |file: &PathBuf| {
        file.file_name().is_some_and(|name| matches!(name.as_encoded_bytes(), [b'.', ..] | [b'~', b'$', ..]))
    };
    let holds_labels = |file: &PathBuf| {
        file.extension().is_some_and(|end| LABEL_EXTENSIONS.iter().any(|known| end.eq_ignore_ascii_case(known)))
    };
    let entries = path.read_dir().map_err(|error| clausula::Error::from(error).to_string())?;
    let (mut files, others): (Vec<_>, Vec<_>) =
        entries.flatten().map(|entry| entry.path()).filter(|file| !is_hidden(file)).partition(holds_labels);
    let is_other = |file: &PathBuf| file.is_file() && file.extension().is_some() && !Wanted::Recordings.takes(file);
    let others: PassedOver = others.into_iter().filter(is_other).collect();
    console.warn((!others.is_empty()).then(|| format!("{}: {others}", path.display())));
    files.sort();
    if files.is_empty() {
        Err(format!("no labels in this folder (looked for .{})", LABEL_EXTENSIONS.join(", .")))
    } else {
        Ok(files)
    }
}
