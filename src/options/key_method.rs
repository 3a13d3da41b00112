//! The names of the key methods, and inferring the method from the options that are given.

use std::fmt;

use serde::Deserialize;

use super::ChromaOverrides;
use crate::error::{Error, Result};
use crate::key::KeyModelKind;

/// A way to find keys. It prints as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum KeyMethod {
    /// The most accurate: the flagship's keys for notes, and a network of its own for recordings
    Auto,
    /// Nápoles López's hidden Markov model, by default in his best setting
    Hmm,
    /// Templates of the two scales
    Binary,
    /// Krumhansl and Schmuckler's correlation with key profiles
    Profile,
    /// Templates of the two scales, with their notes' partials
    Harmonic,
    /// Templates that are learnt from a corpus
    Learnt,
    /// A Gaussian hidden Markov model for each key (Barkai and others)
    Gaussian,
    /// A key and a mode for each section (Lupker and Turkel)
    Sections,
}

const LEARNING: [(KeyMethod, KeyModelKind); 4] = [
    (KeyMethod::Auto, KeyModelKind::Audio),
    (KeyMethod::Learnt, KeyModelKind::Learnt),
    (KeyMethod::Gaussian, KeyModelKind::Gaussian),
    (KeyMethod::Sections, KeyModelKind::Sections),
];

impl KeyMethod {
    /// The methods that score each key over a window.
    pub const WINDOWED: &[Self] = &[Self::Binary, Self::Profile, Self::Harmonic, Self::Learnt, Self::Gaussian];

    /// The kind of model that it learns, if any.
    pub fn kind(self) -> Option<KeyModelKind> {
        LEARNING.into_iter().find(|&(method, _)| method == self).map(|(_, kind)| kind)
    }

    pub(crate) fn of(kind: KeyModelKind) -> Self {
        LEARNING.into_iter().find(|&(_, own)| own == kind).map_or(Self::Auto, |(method, _)| method)
    }
}

impl fmt::Display for KeyMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// A flag, whether it is given, and the methods that have a use for it.
pub type Need<'a> = (&'a str, bool, &'a [KeyMethod]);

/// The method that is `named`, or else the one that the flags point to. It fails if a flag is of no use to it.
pub(crate) fn choose(named: Option<KeyMethod>, needs: &[Need<'_>]) -> Result<KeyMethod> {
    let given = || needs.iter().filter(|(_, is_given, _)| *is_given);
    let implied = given().find(|(.., methods)| methods.len() <= 2).map(|(.., methods)| methods[0]);
    let method = named.or(implied).unwrap_or(KeyMethod::Auto);
    let Some((flag, _, methods)) = given().find(|(.., methods)| !methods.contains(&method)) else { return Ok(method) };
    let names = Vec::from_iter(methods.iter().map(KeyMethod::to_string)).join(" or ");
    Err(Error::invalid_option(format!("{flag} is of no use to the method {method}; it needs --method {names}")))
}

impl ChromaOverrides {
    pub(crate) fn needs(&self) -> [Need<'static>; 2] {
        use KeyMethod::*;
        let all_but_auto = &[Hmm, Binary, Profile, Harmonic, Learnt, Gaussian, Sections];
        [("--chroma", self.chroma.is_some(), all_but_auto), ("--compression", self.compression.is_some(), all_but_auto)]
    }
}
