//! The public corpora that can be fetched, and where they are kept.

use std::path::PathBuf;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::error::{Error, ErrorKind, Result};

static CATALOGUE: LazyLock<Vec<PublicCorpus>> = LazyLock::new(|| {
    let mut manifest = csv::Reader::from_reader(&include_bytes!("../../corpora/manifest.csv")[..]);
    manifest.deserialize().collect::<Result<_, _>>().expect("the manifest has these columns")
});

/// A corpus that others have published.
#[derive(Clone, Debug, Deserialize)]
pub struct PublicCorpus {
    name: String,
    holds: String,
    licence: String,
    credit: String,
    source: String,
}

impl PublicCorpus {
    /// All that the manifest lists.
    pub fn all() -> &'static [Self] {
        &CATALOGUE
    }

    /// The one with this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().find(|corpus| corpus.name == name)
    }

    /// Its name, and that of its folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is in it.
    pub fn holds(&self) -> &str {
        &self.holds
    }

    /// The terms on which it is published.
    pub fn licence(&self) -> &str {
        &self.licence
    }

    /// Who made it.
    pub fn credit(&self) -> &str {
        &self.credit
    }

    /// Where it is published.
    pub fn source(&self) -> &str {
        &self.source
    }
}

/// The folder that holds fetched corpora: `CLAUSULA_CORPORA`, or else `clausula/corpora` in the user's cache.
pub fn cache_folder() -> Result<PathBuf> {
    let chosen = std::env::var_os("CLAUSULA_CORPORA").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen.or_else(|| Some(dirs::cache_dir()?.join("clausula").join("corpora"))).ok_or_else(|| {
        Error::new(ErrorKind::Io, "this user has no cache folder; set CLAUSULA_CORPORA to a folder for corpora")
    })
}
