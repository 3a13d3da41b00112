//! `clausula compare`: checking files of labels against the analysis of one piece.

use std::path::{Path, PathBuf};

use super::batch::{Done, Files, InputPiece, Reading};
use super::format::COMPARISONS;
use super::output::OutputArgs;
use super::{Console, Stop, analyze};
use crate::analysis::LabelSource;
use crate::compare::Comparison;
use crate::labels::naming;
use crate::options::{AnalysisOptions, PartOptions};
use crate::read::{self, PassedOver, Wanted, has_extension};
use crate::write::{self, Document, Format};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A MIDI file or a score, or - for standard input
    #[arg(value_name = "INPUT")]
    input: PathBuf,
    /// Its labels, as plain lines, RomanText, a score that has some, .lab, CSV, DCML's harmonies, JAMS or a saved analysis; or a folder of such files [default: those in the score]
    #[arg(value_name = "LABELS")]
    labels: Vec<PathBuf>,
    /// Take these labels as the answer, in place of the model's
    #[arg(long, value_name = "FILE")]
    answer: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs<COMPARISONS>,
    #[command(flatten)]
    analyzer: AnalysisOptions,
    #[command(flatten)]
    parts: PartOptions,
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let labels = if args.labels.is_empty() { std::slice::from_ref(&args.input) } else { &args.labels };
    let music = labels.iter().find(|labels| read::holds_music(labels) && !read::is_score(labels));
    if let Some(path) =
        music.or(Some(&args.input).filter(|input| input.is_dir() || args.labels.is_empty() && !read::is_score(input)))
    {
        return Err(Stop::WrongCall(format!("{}: give one file of music, and then its labels", path.display())));
    }
    let format = args.output.format();
    let (analyzer, maker) = analyze::analyzer(&args.analyzer, format)?;
    let mut files = Vec::new();
    let answer = args.answer.as_ref().map(|path| LabelSource::open(path)?.labels_of(&args.input)).transpose()?;
    let lacking = |path: &PathBuf| Stop::Failed(format!("{}: found no labels of the music's name", path.display()));
    let answer =
        answer.zip(args.answer.as_ref()).map(|(found, path)| found.ok_or_else(|| lacking(path))).transpose()?;
    let not_handed_in =
        Vec::from_iter(args.answer.iter().chain([&args.input]).filter_map(|path| path.canonicalize().ok()));
    for labels in labels {
        match label_files(labels, &not_handed_in, console) {
            Ok(found) => files.extend(found),
            Err(cause) => console.fail(format_args!("{}: {cause}", labels.display())),
        }
    }
    let inputs =
        files.iter().chain([&args.input]).chain(&args.answer).map(PathBuf::as_path).chain(args.analyzer.files());
    let output = args.output.open(&mut inputs.map(PathBuf::from))?;

    let job = |piece: InputPiece<'_>| {
        let analysis = match &answer {
            Some(answer) => analyzer.analyze_with(piece.score(), answer)?,
            None => analyzer.analyze(piece.score())?,
        };
        Ok(Done::after(analysis.clone(), &analysis))
    };
    let (reading, mut found) = (Reading::notes(&args.parts), None);
    let input = Files::new(std::slice::from_ref(&args.input), reading.wanted)?;
    reading.each(&input, console, &job, &mut |analysis, _| {
        found = Some(analysis);
        Ok(())
    })?;
    let Some(analysis) = found else { return Ok(()) };
    let mut comparisons = Vec::new();
    for file in &files {
        console.warn(args.labels.contains(file).then(|| naming::other_copy(file, &files)).flatten());
        let compared = Comparison::new(&analysis, &args.input, file);
        let Ok(comparison) = compared.map_err(|error| console.fail(error)) else { continue };
        console.warn(comparison.warnings());
        comparisons.push(comparison);
    }
    if comparisons.is_empty() {
        return Ok(());
    }
    let name = args.input.to_string_lossy();
    let bytes = match format {
        Format::Html => Document::new(&name, &analysis).with_comparisons(&comparisons).render(format),
        _ => write::comparisons(format, &name, &comparisons, maker.as_ref()).map(String::into_bytes),
    };
    console.finish(output, bytes.map_err(|error| error.in_file(&args.input))?)
}

/// The file itself or, in sorted order, those that a folder holds, but for the `others`.
fn label_files(path: &Path, others: &[PathBuf], console: &Console) -> Result<Vec<PathBuf>, String> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let is_hidden = |file: &PathBuf| {
        file.file_name().is_some_and(|name| matches!(name.as_encoded_bytes(), [b'.', ..] | [b'~', b'$', ..]))
    };
    let is_hidden = |file: &PathBuf| is_hidden(file) || file.canonicalize().is_ok_and(|file| others.contains(&file));
    let holds_labels = |file: &PathBuf| has_extension(file, &naming::EXTENSIONS) || read::is_named_as_score(file);
    let entries = path.read_dir().map_err(|error| crate::Error::from(error).to_string())?;
    let (mut files, others): (Vec<_>, Vec<_>) =
        entries.flatten().map(|entry| entry.path()).filter(|file| !is_hidden(file)).partition(holds_labels);
    let is_other = |file: &PathBuf| file.is_file() && file.extension().is_some() && !Wanted::Recordings.takes(file);
    let others: PassedOver = others.into_iter().filter(is_other).collect();
    console.warn((!others.is_empty()).then(|| format!("{}: {others}", path.display())));
    files.sort();
    if files.is_empty() {
        return Err(format!("no labels in this folder (looked for .{}, and scores)", naming::EXTENSIONS.join(", .")));
    }
    Ok(files)
}
