//! The list of commands, and running the one that is called.

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, value_parser};

use super::batch::Batch;
#[cfg(feature = "train")]
use super::training;
use super::{Call, Console, Stop, analyze, compare, find, help, key, listings, manual, model, output, stats};
use crate::write::save::printable_lines;
use crate::write::{self, Listing};

/// A harmony analyser: keys, chords and Roman numerals from MIDI and scores, and keys from audio
#[derive(Parser)]
#[command(name = "clausula", bin_name = "clausula", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", display_order = 100, value_parser = value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// Print no warnings or progress
    #[arg(short, long, global = true, display_order = 100)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Find keys, chords and Roman numerals over time
    #[command(alias = "analyse")]
    Analyze(analyze::Args),
    /// List the ends of phrases, each with its cadence and key
    Cadences(analyze::ListArgs),
    /// List every note with its role: its place in the chord, or its kind of non-chord tone
    Notes(analyze::ListArgs),
    /// Find each piece's key, or its key regions, in MIDI, a score, audio or a table of chroma
    Key(key::Args),
    /// Write the strength of each pitch class over time, as CSV, for audio, MIDI or a score
    Chroma(listings::ChromaArgs),
    /// List the events that chord models label: pitch classes, bass and accent
    Events(listings::EventArgs),
    /// List beats and downbeats, from the file's grid or estimated
    Beats(Batch),
    /// List each file's parts, say which are left out and why, and what becomes of its grid
    Info(Batch),
    /// Mark a student's or an annotator's labels, against the notes and the analysis or an answer
    Compare(compare::Args),
    /// Count the chords, progressions, modulations and cadences of a collection, or write their graph
    Stats(stats::Args),
    /// List every place where a progression occurs, in any key
    Find(find::Args),
    /// Learn a model from a corpus
    #[cfg(feature = "train")]
    #[command(subcommand)]
    Train(training::train::Command),
    /// Score a model against a corpus
    #[cfg(feature = "train")]
    #[command(subcommand)]
    Eval(training::eval::Command),
    /// List the built-in models, or show one's card and weights
    #[command(subcommand)]
    Model(model::Command),
    /// List, download or validate corpora
    #[cfg(feature = "train")]
    #[command(subcommand)]
    Corpus(training::corpus::Command),
    /// Print the script that completes these commands in a shell
    Completions {
        /// Whose script to print
        #[arg(value_enum, ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for man
    Man,
    /// Print the JSON Schema of what `analyze --format json` writes
    Schema,
}

/// More threads than this only wait for each other.
pub const MAX_JOBS: usize = 256;

fn command() -> clap::Command {
    help::with_examples(Cli::command())
}

/// Runs the command line `words`, and returns its exit status.
pub fn run(words: Vec<OsString>) -> u8 {
    let mut parser = command();
    let parsed = parser.try_get_matches_from_mut(&words);
    let (cli, call) = match parsed.and_then(|given| Ok((Cli::from_arg_matches(&given)?, Call::new(&parser, &given)))) {
        Ok(parsed) => parsed,
        Err(error) => {
            // It may quote a file's name.
            let plain = error.render().to_string();
            let is_safe = words.iter().all(|word| !word.to_string_lossy().contains(char::is_control));
            let _ = if is_safe { error.print() } else { write!(io::stderr(), "{}", printable_lines(&plain)) };
            return error.exit_code() as u8;
        }
    };
    let console = &mut Console::new(cli.quiet);
    let result = use_threads(cli.jobs).and_then(|()| match cli.command {
        Command::Analyze(args) => analyze::run(&args, call, console),
        Command::Cadences(args) => args.run(Listing::Cadences, call, console, &write::cadences),
        Command::Notes(args) => args.run(Listing::Notes, call, console, &write::notes),
        Command::Key(args) => key::run(&args, call, console),
        Command::Chroma(args) => listings::chroma(&args, call, console),
        Command::Events(args) => listings::events(&args, call, console),
        Command::Beats(args) => args.run(Listing::Beats, call, console, &write::beats),
        Command::Info(args) => args.run(Listing::Parts, call, console, &write::parts),
        Command::Compare(args) => compare::run(&args, console),
        Command::Stats(args) => stats::run(&args, console),
        Command::Find(args) => find::run(&args, call, console),
        #[cfg(feature = "train")]
        Command::Train(command) => training::train::run(&command, console),
        #[cfg(feature = "train")]
        Command::Eval(command) => training::eval::run(&command, console),
        Command::Model(command) => model::run(&command, console),
        #[cfg(feature = "train")]
        Command::Corpus(command) => training::corpus::run(&command, console),
        Command::Completions { shell } => manual::completions(shell, command()),
        Command::Man => manual::page(command()),
        Command::Schema => output::print(include_str!("../../docs/analysis.schema.json")),
    });
    console.exit(result)
}

fn use_threads(jobs: Option<u16>) -> Result<(), Stop> {
    let Some(jobs) = jobs else { return Ok(()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(usize::from(jobs).min(MAX_JOBS));
    let pool = if jobs == 1 { pool.use_current_thread() } else { pool };
    pool.build_global().map_err(|error| Stop::Failed(format!("cannot start {jobs} threads: {error}")))
}
