//! `clausula corpus`, and finding a corpus by name or path.

use std::path::{Path, PathBuf};

use clausula::corpus::{Corpus, PublicCorpus, cache_folder};
use clausula::train::Provenance;

use super::output::OutputArgs;
use super::{Console, Stop, model};
use crate::report::{self, Cell, Format, Sheet};

#[derive(clap::Subcommand)]
pub(super) enum Command {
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

#[derive(clap::Args)]
pub(crate) struct Corpora {
    /// A folder of music with labels, a table of labels, or the name of a fetched corpus
    #[arg(required = true, value_name = "CORPUS")]
    pub(crate) corpora: Vec<PathBuf>,
}

impl Corpora {
    pub(super) fn open(&self, console: &Console) -> Result<Corpus, Stop> {
        self.joined().inspect(|corpus| console.warn(corpus.warnings()))
    }

    /// All of them as one.
    pub(crate) fn joined(&self) -> Result<Corpus, Stop> {
        self.corpora.iter().try_fold(Corpus::default(), |joined, name| Ok(joined.join(open(name)?)?))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &Path> {
        self.corpora.iter().map(PathBuf::as_path)
    }

    /// The public corpora that are given by name, or that have given their names to folders on the way to these.
    fn public(&self) -> impl Iterator<Item = &'static PublicCorpus> {
        self.names().filter_map(|path| path.iter().rev().find_map(|name| PublicCorpus::named(name.to_str()?)))
    }

    /// The credit that is due to those, with any `more`, and their licences.
    pub(crate) fn provenance(&self, more: &[String]) -> Provenance {
        let mut provenance = Provenance::default();
        provenance.credit = self.public().map(credit).chain(more.iter().cloned()).collect();
        provenance.licences = self.public().map(|corpus| corpus.licence().to_owned()).collect();
        provenance
    }
}

pub(super) fn run(command: &Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::List(output) => list(output, console),
        #[cfg(feature = "fetch")]
        Command::Fetch { names, mirror } => fetch(names, mirror.as_deref(), console),
        Command::Check { corpora, labels, output } => check(&corpora.corpora, *labels, output, console),
    }
}

/// The public corpus that `name` stands for, unless it is a path.
fn public(name: &Path) -> Option<&'static PublicCorpus> {
    PublicCorpus::named(name.to_str().filter(|_| !name.exists())?)
}

fn credit(corpus: &PublicCorpus) -> String {
    format!("{}: {}. {}. {}", corpus.name(), corpus.credit(), corpus.licence(), corpus.source())
}

fn open(name: &Path) -> Result<Corpus, Stop> {
    let Some(public) = public(name) else {
        let known = PublicCorpus::all().iter().map(PublicCorpus::name);
        return Ok(Corpus::open(model::as_file(name, "corpus", known)?)?);
    };
    let (name, folder) = (public.name(), cache_folder()?.join(public.name()));
    if !folder.exists() {
        return Err(Stop::Failed(format!("{name}: not fetched yet; run clausula corpus fetch {name}")));
    }
    Ok(Corpus::open(folder)?)
}

fn list(output: &OutputArgs, console: &Console) -> Result<(), Stop> {
    let cache = cache_folder().ok();
    let for_people = output.format() == Format::Table;
    let rows = PublicCorpus::all().iter().map(|corpus| {
        let fetched = cache.as_ref().is_some_and(|cache| cache.join(corpus.name()).is_dir());
        let mut row = vec![Cell::text(corpus.name()), Cell::Flag(fetched)];
        row.extend([corpus.holds(), corpus.licence()].map(Cell::text));
        row.extend(
            [corpus.credit(), corpus.source()].map(|long| if for_people { Cell::Empty } else { Cell::text(long) }),
        );
        row
    });
    let sheet = Sheet::new(&["name", "fetched", "holds", "licence", "credit", "source"], rows);
    output.open(None::<&Path>)?.finish(console, |out| report::listing(out, output.format(), "corpora", &sheet))
}

#[cfg(feature = "fetch")]
fn fetch(names: &[String], mirror: Option<&str>, console: &mut Console) -> Result<(), Stop> {
    let known = || PublicCorpus::all().iter().map(PublicCorpus::name).collect::<Vec<_>>().join(", ");
    let named = |name: &String| {
        PublicCorpus::named(name)
            .ok_or_else(|| Stop::WrongCall(format!("there is no corpus \"{name}\"; use {}", known())))
    };
    let corpora = names.iter().map(named).collect::<Result<Vec<_>, _>>()?;
    let (cache, mut output) = (cache_folder()?, super::output::Output::standard());
    for corpus in corpora {
        let progress = |news| match news {
            clausula::corpus::Fetching::Files { done, all } => console.progress(done, || all, "files"),
            clausula::corpus::Fetching::Waiting { cause, wait } => {
                console.warn([format!("{cause}; waiting {} s before trying again", wait.as_secs_f64())]);
            }
            _ => {}
        };
        let fetched = corpus.fetch(&cache, mirror, progress);
        console.end_progress();
        match fetched {
            Ok(folder) => {
                console.note(credit(corpus));
                output.write(|out| writeln!(out, "{}", folder.display()))?;
            }
            Err(error) => console.fail(error),
        }
    }
    Ok(())
}

fn check(names: &[PathBuf], lists_labels: bool, output: &OutputArgs, console: &mut Console) -> Result<(), Stop> {
    let (mut checks, mut files) = (Vec::new(), names.to_vec());
    for name in names {
        let corpus = match open(name) {
            Ok(corpus) => corpus,
            Err(Stop::Failed(cause) | Stop::WrongCall(cause)) => {
                console.fail(cause);
                continue;
            }
            Err(stop) => return Err(stop),
        };
        let check = console.during("checking", || corpus.check());
        console.warn(&check.warnings);
        check.errors.iter().for_each(|error| console.fail(error));
        files.extend(corpus.files().map(Path::to_owned));
        checks.push((name.display().to_string(), corpus.ids_with_chords().count(), check));
    }
    if checks.is_empty() {
        return Ok(());
    }
    let (name, sheet) = if lists_labels {
        ("labels", report::checks::labels(&checks))
    } else {
        ("checks", report::checks::counts(&checks))
    };
    output
        .open(files.iter().map(PathBuf::as_path))?
        .finish(console, |out| report::listing(out, output.format(), name, &sheet))
}
