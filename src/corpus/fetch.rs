//! Downloading a public corpus, file by file, from the commits that `corpora/sources.csv` names.
//!
//! Files gather in a hidden folder, which takes the corpus's name only when each has matched its checksum. A
//! download that stops goes on from there the next time.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::PublicCorpus;
use super::download::{Downloader, Fetching};
use crate::error::{Error, ErrorKind, Result};
use crate::read::{self, table};

const GITHUB: &str = "https://raw.githubusercontent.com";

static SOURCES: LazyLock<Vec<table::Row>> = LazyLock::new(|| table::parse(include_str!("../../corpora/sources.csv")));

/// What this project holds of a corpus: its files' checksums, and one table of facts that its source lacks.
struct Inventory {
    name: &'static str,
    checksums: &'static str,
    facts_file: &'static str,
    facts: &'static str,
}

macro_rules! inventory {
    ($name:literal, $facts:literal) => {
        Inventory {
            name: $name,
            checksums: include_str!(concat!("../../corpora/public/", $name, "/SHA256SUMS")),
            facts_file: $facts,
            facts: include_str!(concat!("../../corpora/public/", $name, "/", $facts)),
        }
    };
}

const INVENTORIES: [Inventory; 12] = [
    inventory!("bach-choral-harmony", "folds.csv"),
    inventory!("preludes-24-keys", "keys.csv"),
    inventory!("dcml", "splits.csv"),
    inventory!("when-in-rome", "splits.csv"),
    inventory!("pop909-cl", "splits.csv"),
    inventory!("rwc-pop", "splits.csv"),
    inventory!("asap", "splits.csv"),
    inventory!("dcml-more", "splits.csv"),
    inventory!("textbooks", "splits.csv"),
    inventory!("tavern", "splits.csv"),
    inventory!("billboard", "splits.csv"),
    inventory!("jazz-treebank", "splits.csv"),
];

impl PublicCorpus {
    /// Downloads the corpus into a folder of `cache`, and returns that folder. If it is there already, this
    /// only verifies it.
    ///
    /// A `mirror` stands in for GitHub, and serves `MIRROR/OWNER/REPOSITORY/COMMIT/PATH`. `progress` is told how
    /// many files are done, and of each wait for a server that is busy or does not answer.
    pub fn fetch(&self, cache: &Path, mirror: Option<&str>, progress: impl Fn(Fetching) + Sync) -> Result<PathBuf> {
        let inventory =
            INVENTORIES.iter().find(|inventory| inventory.name == self.name()).expect("each corpus has an inventory");
        let folder = cache.join(inventory.name);
        // Two downloads of one corpus take turns, and the second then finds the folder.
        let lock = (!folder.exists()).then(|| lock(cache)).transpose();
        let _lock = lock.map_err(|error| Error::from(error).in_file(cache))?;
        if folder.exists() {
            return inventory.verify(folder);
        }
        let staging = cache.join(format!(".{}.partial", inventory.name));
        inventory.download(&staging, mirror.unwrap_or(GITHUB).trim_end_matches('/'), &progress)?;
        save(&staging.join(inventory.facts_file), inventory.facts.as_bytes())?;
        let [holds, credit, licence, source] = [self.holds(), self.credit(), self.licence(), self.source()];
        let credit = format!("{holds}\n\nCredit: {credit}\nLicence: {licence}\nSource: {source}\n");
        save(&staging.join("README.md"), credit.as_bytes())?;
        fs::rename(&staging, &folder).map_err(|error| Error::from(error).in_file(&folder))?;
        Ok(folder)
    }
}

impl Inventory {
    /// Each file's checksum and path.
    fn files(&self) -> Vec<(&'static str, &'static str)> {
        self.checksums.lines().filter_map(|line| line.split_once("  ")).collect()
    }

    fn verify(&self, folder: PathBuf) -> Result<PathBuf> {
        let files = self.files();
        let damaged = files.par_iter().find_first(|(checksum, file)| !is_intact(&folder.join(file), checksum));
        let missing_facts = (!folder.join(self.facts_file).is_file()).then_some(self.facts_file);
        let Some(file) = damaged.map(|&(_, file)| file).or(missing_facts) else { return Ok(folder) };
        let cause = format!("missing or changed; remove {} and fetch it again", folder.display());
        Err(Error::new(ErrorKind::Download, cause).in_file(folder.join(file)))
    }

    fn download(&self, staging: &Path, host: &str, progress: &(dyn Fn(Fetching) + Sync)) -> Result<()> {
        let downloader = Downloader::new(progress)?;
        let (files, done) = (self.files(), AtomicUsize::new(0));
        let fetch = |&(checksum, file): &(&str, &str)| -> Result<()> {
            let path = staging.join(file);
            if !is_intact(&path, checksum) {
                let source = source(&format!("{}/{file}", self.name)).expect("each listed file has a source");
                let url = format!("{host}/{source}");
                let Some(bytes) = downloader.get(&url)? else { return Ok(()) };
                if sha256(&bytes) != checksum {
                    return Err(Error::new(ErrorKind::Download, "what arrived does not match its checksum").at(url));
                }
                save(&path, &bytes)?;
            }
            progress(Fetching::Files { done: done.fetch_add(1, Ordering::Relaxed) + 1, all: files.len() });
            Ok(())
        };
        let failure = files.par_iter().find_map_first(|file| fetch(file).inspect_err(|_| downloader.give_up()).err());
        failure.map_or(Ok(()), Err)
    }
}

/// `OWNER/REPOSITORY/COMMIT/PATH` for a file of the cache, by the first row of sources that fits it.
fn source(file: &str) -> Option<String> {
    SOURCES.iter().skip(1).find_map(|row| {
        let wild = match row.cell(0).split_once('*') {
            Some((before, after)) => file.strip_prefix(before)?.strip_suffix(after)?,
            None => (row.cell(0) == file).then_some("")?,
        };
        Some(format!("{}/{}/{}", row.cell(1), row.cell(2), percent_encoded(&row.cell(3).replace('*', wild))))
    })
}

fn percent_encoded(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-_.~".contains(&byte);
    path.bytes().map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn is_intact(path: &Path, checksum: &str) -> bool {
    read::bytes(path).is_ok_and(|bytes| sha256(&bytes) == checksum)
}

fn lock(cache: &Path) -> std::io::Result<File> {
    fs::create_dir_all(cache)?;
    let file = File::create(cache.join(".lock"))?;
    file.lock()?;
    Ok(file)
}

fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, bytes));
    written.map_err(|error| Error::from(error).in_file(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manifest_holds_the_checksum_of_each_list_and_each_listed_file_has_a_source() {
        let manifest = table::parse(include_str!("../../corpora/manifest.csv"));
        let column = manifest[0].column(&["sha256"]).unwrap();
        assert_eq!(manifest.len() - 1, INVENTORIES.len());
        for (row, inventory) in manifest[1..].iter().zip(&INVENTORIES) {
            assert_eq!((row.cell(0), row.cell(column)), (inventory.name, &*sha256(inventory.checksums.as_bytes())));
            assert_eq!(inventory.files().len(), inventory.checksums.lines().count());
            for (_, file) in inventory.files() {
                assert!(source(&format!("{}/{file}", inventory.name)).is_some(), "{file}");
            }
        }
    }

    #[test]
    fn the_first_row_that_fits_gives_the_source_with_its_signs_encoded() {
        let chorale = "when-in-rome/Corpus/Early_Choral/Bach,_Johann_Sebastian/Chorales/002";
        let score = source(&format!("{chorale}/score.mxl")).unwrap();
        assert!(score.starts_with("MarkGotham/Chorale-Corpus/"), "{score}");
        assert!(score.ends_with("/Bach%2C_Johann_Sebastian/Chorales/002/short_score.mxl"), "{score}");
        assert!(source(&format!("{chorale}/analysis.txt")).unwrap().starts_with("MarkGotham/When-in-Rome/"));
        assert!(source("preludes-24-keys/midi/op11_10_c#.mid").unwrap().ends_with("/features/op11_10_c%23.mid"));
    }
}
