//! What a label may say besides its chord: a cadence, the start or end of a phrase, and the key that a pivot chord leaves.

use crate::error::quoted;
use crate::theory::{Cadence, Key};

/// The words of which cadences' names are made.
const WORDS: &str = "pac iac hc dc ec pc ac phc cad cadence perfect imperfect authentic half deceptive interrupted \
    plagal amen evaded phrygian pivot picardy third 3rd perf imperf auth dec semi";

/// A cadence as someone has named it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CadenceName {
    Exact(Cadence),
    /// `authentic`, or in Britain `perfect`: a PAC or an IAC.
    Authentic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Marks {
    pub(crate) cadence: Option<CadenceName>,
    pub(crate) ends_phrase: bool,
    pub(crate) starts_phrase: bool,
    pub(crate) pivot: Option<Key>,
    /// Whether its reading in that key is of other notes.
    pub(crate) is_pivot_wrong: bool,
}

impl Marks {
    /// From DCML's columns `cadence` and `phraseend`, or from a label that has both, as in `I|PAC}{`.
    pub(crate) fn of_dcml(cadence: &str, phrase: &str) -> Self {
        let kind = cadence.split(|c: char| !c.is_ascii_alphabetic()).next().and_then(|kind| kind.parse().ok());
        let (ends_phrase, starts_phrase) = (phrase.contains(['}', '\\']), phrase.contains('{'));
        Self { cadence: kind.map(CadenceName::Exact), ends_phrase, starts_phrase, ..Self::default() }
    }

    /// From our columns `cadence` and `pivot`. There are none if either holds something else.
    pub(crate) fn of_cells(cadence: &str, pivot: &str) -> Result<Self, String> {
        let left = pivot.split(':').next().and_then(|key| key.parse().ok());
        let name = CadenceName::of(cadence.split_whitespace());
        match (name, left) {
            (None, _) if cadence.contains(char::is_alphabetic) => {
                Err(format!("{} is not a cadence; left it out", quoted(cadence)))
            }
            (_, None) if pivot.contains(char::is_alphabetic) => {
                Err(format!("{} is not a pivot, such as C major: vi; left it out", quoted(pivot)))
            }
            _ => Ok(Self { cadence: name, pivot: left, ..Self::default() }),
        }
    }

    /// Its own, and any others of `other`.
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            cadence: self.cadence.or(other.cadence),
            ends_phrase: self.ends_phrase || other.ends_phrase,
            starts_phrase: self.starts_phrase || other.starts_phrase,
            pivot: self.pivot.or(other.pivot),
            is_pivot_wrong: self.is_pivot_wrong || other.is_pivot_wrong,
        }
    }
}

fn letters(word: &str) -> String {
    word.trim_matches(|c: char| !c.is_alphanumeric()).replace('.', "")
}

/// Whether a word may be part of a cadence's name, or of another remark on a chord.
pub(crate) fn is_remark(word: &str) -> bool {
    let letters = letters(word);
    // A capital `Cad` is the six-four.
    letters != "Cad" && WORDS.split(' ').any(|name| name.eq_ignore_ascii_case(&letters))
}

impl CadenceName {
    /// That which some words make, such as `PAC` or `half cadence`. Without `authentic`, `perfect` and `imperfect`
    /// are the British names of an authentic and a half cadence.
    pub(crate) fn of<'a>(words: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let words = Vec::from_iter(words.into_iter().map(|word| letters(word).to_lowercase()));
        let has = |names: &[&str]| words.iter().any(|word| names.contains(&&**word));
        let [is_perfect, is_imperfect] = [["perfect", "perf"], ["imperfect", "imperf"]].map(|names| has(&names));
        let is_authentic = has(&["authentic", "auth", "ac"]);
        let kind = words.iter().find_map(|word| word.parse().ok()).or(match () {
            () if is_authentic && is_perfect => Some(Cadence::PerfectAuthentic),
            () if is_authentic && is_imperfect => Some(Cadence::ImperfectAuthentic),
            () if is_imperfect || has(&["half", "semi", "phrygian", "phc"]) => Some(Cadence::Half),
            () if has(&["deceptive", "dec", "interrupted"]) => Some(Cadence::Deceptive),
            () if has(&["evaded"]) => Some(Cadence::Evaded),
            () => has(&["plagal", "amen"]).then_some(Cadence::Plagal),
        });
        kind.map(Self::Exact).or((is_authentic || is_perfect).then_some(Self::Authentic))
    }

    /// The kinds that it may mean.
    pub(crate) fn kinds(self) -> impl Iterator<Item = Cadence> + Clone {
        Cadence::ALL
            .into_iter()
            .filter(move |&kind| self == Self::Exact(kind) || self == Self::Authentic && kind.is_authentic())
    }
}

impl std::fmt::Display for CadenceName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Exact(kind) => kind.fmt(f),
            Self::Authentic => f.pad("authentic"),
        }
    }
}
