//! SHA-256 checksums of files. Times and sizes prove nothing: a copy changes the one, and an edit may keep both.

use std::fmt;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The first half of a SHA-256, which is written in hexadecimal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Checksum(u128);

impl Checksum {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self::finish(Sha256::new_with_prefix(bytes))
    }

    /// `None` unless it is an ordinary file that can be read.
    pub(crate) fn of_file(path: &Path) -> Option<Self> {
        let file = path.is_file().then(|| File::open(path).ok())??;
        let (mut reader, mut hasher) = (BufReader::with_capacity(1 << 16, file), Sha256::new());
        while let block @ [_, ..] = reader.fill_buf().ok()? {
            hasher.update(block);
            let length = block.len();
            reader.consume(length);
        }
        Some(Self::finish(hasher))
    }

    /// Of a relative path, whichever sign parts its folders.
    pub(crate) fn of_name(path: &Path) -> Self {
        Self::of(&Vec::from_iter(path.iter().map(|part| part.as_encoded_bytes())).join(&b'/'))
    }

    fn finish(hasher: Sha256) -> Self {
        Self(hasher.finalize()[..16].iter().fold(0, |above, &byte| above << 8 | u128::from(byte)))
    }
}

impl fmt::Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:032x}", self.0))
    }
}

impl From<Checksum> for String {
    fn from(checksum: Checksum) -> Self {
        checksum.to_string()
    }
}

impl TryFrom<String> for Checksum {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u128::from_str_radix(&text, 16).map(Self)
    }
}
