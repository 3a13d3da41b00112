//! Key finding: one key for a whole piece, and its key regions.
//!
//! ```
//! use clausula::key::{HmmOptions, KeyFinder};
//!
//! let prelude = clausula::read::from_path("corpora/examples/bwv846.mid")?;
//! let keys = KeyFinder::hmm(&HmmOptions::default())?.find(&prelude)?;
//! assert_eq!(keys.global().to_string(), "C major");
//! # Ok::<(), clausula::Error>(())
//! ```

mod distance;
mod hmm;
mod profile;

pub use hmm::{HmmOptions, Summary};
pub use profile::Profile;

use hmm::Hmm;

use crate::decode::Decoder;
use crate::error::{Error, Result};
use crate::score::{Moment, Note, Score};
use crate::theory::Key;

/// A method of finding keys, with its settings.
#[derive(Clone, Debug)]
pub struct KeyFinder {
    /// The model whose path is summarised as the piece's key.
    global: Hmm,
    /// The model whose path is the local key, if that is another one.
    local: Option<Hmm>,
    decoder: Decoder,
}

impl KeyFinder {
    /// The most accurate method that this release has.
    pub fn auto() -> Self {
        let options = HmmOptions { summary: Summary::Frequent, ..HmmOptions::default() };
        Self { global: Hmm::new(&options), local: None, decoder: Decoder::Viterbi }
    }

    /// The key HMM of Nápoles López.
    pub fn hmm(options: &HmmOptions) -> Result<Self> {
        options.check()?;
        Ok(Self { global: Hmm::new(options), local: None, decoder: Decoder::Viterbi })
    }

    /// The same method with another decoder, which changes the time taken and not the result.
    #[must_use]
    pub fn with_decoder(self, decoder: Decoder) -> Self {
        Self { decoder, ..self }
    }

    /// The keys of `score`. It fails if there are no pitched notes.
    pub fn find(&self, score: &Score) -> Result<Keys> {
        let notes: Vec<Note> = score.notes().collect();
        let end = notes.iter().map(|note| note.end()).max().ok_or_else(Error::no_notes)?;
        let classes: Vec<_> = notes.iter().map(|note| note.pitch().class()).collect();
        let path = self.global.path(&classes, self.decoder);
        let global = self.global.summarise(&path);
        let path = self.local.as_ref().map_or(path, |local| local.path(&classes, self.decoder));

        // The path may turn within a chord. The key that it leaves the chord in holds from the chord's onset.
        let mut changes: Vec<(u64, Key)> = Vec::new();
        for (index, (note, &key)) in notes.iter().zip(&path).enumerate() {
            let ends_chord = notes.get(index + 1).is_none_or(|next| next.start() > note.start());
            if ends_chord && changes.last().is_none_or(|&(_, last)| last != key && note.start() < end) {
                changes.push((note.start(), key));
            }
        }
        let ends = changes.iter().skip(1).map(|&(tick, _)| tick).chain([end]);
        let regions = changes.iter().zip(ends).map(|(&(start, key), end)| KeyRegion {
            start: score.moment(start),
            end: score.moment(end),
            key: key.spelt_near(global),
        });
        Ok(Keys { global, regions: regions.collect() })
    }
}

/// The keys of one piece.
#[derive(Clone, Debug, PartialEq)]
pub struct Keys {
    global: Key,
    regions: Vec<KeyRegion>,
}

impl Keys {
    /// The key of the whole piece.
    pub fn global(&self) -> Key {
        self.global
    }

    /// The local keys, without gaps from the first onset to the last offset.
    pub fn regions(&self) -> &[KeyRegion] {
        &self.regions
    }

    /// The local key at `moment`. The first region reaches back before its start, and the last one on past its end.
    pub fn at(&self, moment: Moment) -> Key {
        self.regions[self.region_index(moment)].key
    }

    /// The local key that holds longest between two moments.
    pub(crate) fn prevailing(&self, start: Moment, end: Moment) -> Key {
        let mut ticks = [0; Key::COUNT];
        let mut best = self.at(start);
        let overlapping = self.regions[self.region_index(start)..].iter();
        for region in overlapping.take_while(|region| region.start.tick() < end.tick()) {
            let overlap = region.end.tick().min(end.tick()).saturating_sub(region.start.tick().max(start.tick()));
            ticks[region.key.index()] += overlap;
            if ticks[region.key.index()] > ticks[best.index()] {
                best = region.key;
            }
        }
        best
    }

    fn region_index(&self, moment: Moment) -> usize {
        self.regions.partition_point(|region| region.start.tick() <= moment.tick()).saturating_sub(1)
    }
}

/// A stretch of time in one key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyRegion {
    start: Moment,
    end: Moment,
    key: Key,
}

impl KeyRegion {
    /// When it starts.
    pub fn start(&self) -> Moment {
        self.start
    }

    /// When it ends.
    pub fn end(&self) -> Moment {
        self.end
    }

    /// Its key.
    pub fn key(&self) -> Key {
        self.key
    }
}
