//! `clausula corpus`: listing, fetching and checking corpora.

use std::path::{Path, PathBuf};

use crate::cli::output::OutputArgs;
use crate::cli::{Console, Stop};
use crate::report;
use crate::train::corpora::{Corpora, corpus};

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// List the public corpora, with their licences
    List(OutputArgs),
    /// Download public corpora into the cache (CLAUSULA_CORPORA, if set), verify them, and print their folders
    #[cfg(feature = "fetch")]
    Fetch {
        /// Names from `clausula corpus list`
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
        /// Download from URL/OWNER/REPOSITORY/COMMIT/PATH, not from GitHub
        #[arg(long, value_name = "URL")]
        mirror: Option<String>,
    },
    /// Read corpora, and report what they hold and what is wrong with them
    Check {
        #[command(flatten)]
        corpora: Corpora,
        /// List every label over time as it was read, with its fit to the notes
        #[arg(long)]
        labels: bool,
        #[command(flatten)]
        output: OutputArgs,
    },
}

pub(in crate::cli) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::List(output) => output.put(&[], &report::public_corpora(output.format())?, console),
        #[cfg(feature = "fetch")]
        Command::Fetch { names, mirror } => fetch(names, mirror.as_deref(), console),
        Command::Check { corpora, labels, output } => check(&corpora.corpora, *labels, output, console),
    }
}

#[cfg(feature = "fetch")]
fn fetch(names: &[String], mirror: Option<&str>, console: &mut Console) -> Result<(), Stop> {
    use crate::corpus::{Fetching, PublicCorpus, cache_folder};
    let known = crate::write::texts(PublicCorpus::all().iter().map(PublicCorpus::name)).join(", ");
    let unknown = |name| Stop::WrongCall(format!("there is no corpus \"{name}\"; use {known}"));
    let corpora = names.iter().map(|name| PublicCorpus::named(name).ok_or_else(|| unknown(name)));
    let corpora = corpora.collect::<Result<Vec<_>, _>>()?;
    let cache = cache_folder()?;
    for corpus in corpora {
        let progress = |news| match news {
            Fetching::Files { done, all } => console.progress(done, || all, "files"),
            Fetching::Waiting { cause, wait } => {
                console.warn([format!("{cause}; waiting {} s before trying again", wait.as_secs_f64())]);
            }
        };
        let fetched = corpus.fetch(&cache, mirror, progress);
        console.end_progress();
        match fetched {
            Ok(folder) => {
                console.note(crate::train::corpora::credit(corpus));
                crate::cli::output::print(format!("{}\n", folder.display()))?;
            }
            Err(error) => console.fail(error),
        }
    }
    Ok(())
}

fn check(names: &[PathBuf], lists_labels: bool, output: &OutputArgs, console: &mut Console) -> Result<(), Stop> {
    let (mut checks, mut files) = (Vec::new(), names.to_vec());
    for name in names {
        let Ok(corpus) = corpus(name).map_err(|error| console.fail(error)) else { continue };
        let check = console.during("checking", || corpus.check());
        console.warn(&check.warnings);
        check.errors.iter().for_each(|error| console.fail(error));
        files.extend(corpus.files().map(Path::to_owned));
        checks.push((name.display().to_string(), corpus.ids_with_chords().count(), check));
    }
    if checks.is_empty() {
        return Ok(());
    }
    let write = if lists_labels { report::checked_labels } else { report::checks };
    output.put(&files, &write(output.format(), &checks)?, console)
}
