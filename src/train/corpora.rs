//! Opening corpora by their paths, or by the names of fetched ones.

use std::path::{Path, PathBuf};

use super::Provenance;
use crate::corpus::{Corpus, PublicCorpus, cache_folder};
use crate::error::{Error, ErrorKind, Result};
use crate::options::models::as_file;

/// The corpora to learn from or to score against.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct Corpora {
    /// A folder of music with labels, a table of labels, or the name of a fetched corpus
    #[cfg_attr(feature = "cli", arg(required = true, value_name = "CORPUS"))]
    pub corpora: Vec<PathBuf>,
}

impl Corpora {
    /// All of them as one.
    pub fn open(&self) -> Result<Corpus> {
        self.corpora.iter().try_fold(Corpus::default(), |joined, name| joined.join(corpus(name)?))
    }

    /// The credit and licences of the public corpora that are named or lie on these paths, with any `more` credit.
    pub fn provenance(&self, more: &[String]) -> Provenance {
        let named = |path: &PathBuf| path.iter().rev().find_map(|name| PublicCorpus::named(name.to_str()?));
        let public = || self.corpora.iter().filter_map(named);
        let credit = public().map(credit).chain(more.iter().cloned()).collect();
        Provenance { credit, licences: public().map(|corpus| corpus.licence().into()).collect(), command: None }
    }
}

/// A public corpus's name, authors, licence and source, in a line.
pub(crate) fn credit(corpus: &PublicCorpus) -> String {
    format!("{}: {}. {}. {}", corpus.name(), corpus.credit(), corpus.licence(), corpus.source())
}

/// One corpus. A path that exists wins over a name.
pub(crate) fn corpus(name: &Path) -> Result<Corpus> {
    Corpus::open(as_file(&fetched(name)?, "corpus", PublicCorpus::all().iter().map(PublicCorpus::name))?)
}

/// The folder of the public corpus that has this name. Any other path stays as it is.
pub(crate) fn fetched(name: &Path) -> Result<PathBuf> {
    let Some(public) = name.to_str().filter(|_| !name.exists()).and_then(PublicCorpus::named) else {
        return Ok(name.to_owned());
    };
    let (name, folder) = (public.name(), cache_folder()?.join(public.name()));
    if !folder.exists() {
        return Err(Error::new(ErrorKind::Io, format!("{name}: not fetched yet; run clausula corpus fetch {name}")));
    }
    Ok(folder)
}
