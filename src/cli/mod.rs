//! The command line: the only place that prints, and that decides the exit status.

mod analyze;
mod batch;
mod beats;
mod chroma;
mod console;
mod corpus;
mod eval;
mod events;
mod info;
mod key;
mod key_learning;
mod key_method;
mod metre;
mod model;
mod output;
mod parts;
mod train;

use std::process::ExitCode;

use clap::{Parser, Subcommand, value_parser};

use console::{Console, Stop};

/// A harmony analyser: keys, chords and Roman numerals from MIDI or MusicXML, and keys from audio
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 if every input was analysed, 1 if any failed, 2 for a wrong call.")]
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
    /// Find each piece's key, or its key regions, in MIDI, MusicXML, audio or a table of chroma
    Key(key::Args),
    /// Write the strength of each pitch class over time, as CSV, for audio, MIDI or MusicXML
    Chroma(chroma::Args),
    /// List the events that chord models hear: pitch classes, bass and accent
    Events(events::Args),
    /// List beats and downbeats, from the file's grid or estimated
    Beats(beats::Args),
    /// List each file's parts, say which are left out and why, and what becomes of its grid
    Info(info::Args),
    /// Learn a model from a corpus
    #[command(subcommand)]
    Train(train::Command),
    /// Score a model against a corpus
    #[command(subcommand)]
    Eval(eval::Command),
    /// List the built-in models, or show one's card and weights
    #[command(subcommand)]
    Model(model::Command),
    /// List, download or validate corpora
    #[command(subcommand)]
    Corpus(corpus::Command),
}

/// More threads than this only wait for each other.
const MAX_JOBS: usize = 256;

pub(crate) fn run() -> ExitCode {
    let cli = Cli::parse();
    let console = &mut Console::new(cli.quiet);
    let result = use_threads(cli.jobs).and_then(|()| match cli.command {
        Command::Analyze(args) => analyze::run(&args, console),
        Command::Key(args) => key::run(&args, console),
        Command::Chroma(args) => chroma::run(&args, console),
        Command::Events(args) => events::run(&args, console),
        Command::Beats(args) => beats::run(&args, console),
        Command::Info(args) => info::run(&args, console),
        Command::Train(command) => train::run(&command, console),
        Command::Eval(command) => eval::run(&command, console),
        Command::Model(command) => model::run(&command),
        Command::Corpus(command) => corpus::run(&command, console),
    });
    console.exit(result)
}

fn use_threads(jobs: Option<u16>) -> Result<(), Stop> {
    let Some(jobs) = jobs else { return Ok(()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(usize::from(jobs).min(MAX_JOBS));
    pool.build_global().map_err(|error| Stop::Failed(format!("cannot start {jobs} threads: {error}")))
}
