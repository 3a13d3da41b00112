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

mod auto;
mod distance;
mod hmm;
mod profile;

pub use hmm::{HmmOptions, Summary};
pub use profile::Profile;

use hmm::Hmm;

use crate::decode::Decoder;
use crate::error::Result;
use crate::score::{Moment, Note, Score};
use crate::theory::Key;

/// A method of finding keys, with its settings.
#[derive(Clone, Debug)]
pub struct KeyFinder {
    hmm: Hmm,
    /// The paper's way from a path to one key, or `None` for our own.
    summary: Option<Summary>,
    decoder: Decoder,
}

impl KeyFinder {
    /// The most accurate method that this release has.
    pub fn auto() -> Self {
        Self { hmm: Hmm::new(&auto::options()), summary: None, decoder: Decoder::default() }
    }

    /// The key HMM of Nápoles López.
    pub fn hmm(options: &HmmOptions) -> Result<Self> {
        options.check()?;
        Ok(Self { hmm: Hmm::new(options), summary: Some(options.summary), decoder: Decoder::default() })
    }

    /// The same method with another decoder, which changes the time taken and not the result.
    #[must_use]
    pub fn with_decoder(self, decoder: Decoder) -> Self {
        Self { decoder, ..self }
    }

    /// The keys of `score`. It fails if there are no pitched notes.
    pub fn find(&self, score: &Score) -> Result<Keys> {
        let classes: Vec<_> = score.notes().map(|note| note.pitch().class()).collect();
        let path = self.hmm.path(&classes, self.decoder);
        let mut regions = regions(score, &path);
        let global = match self.summary {
            Some(summary) => summary.of(&path),
            None => {
                auto::absorb_picardy_third(&mut regions);
                auto::summarise(&regions)
            }
        };
        let global = global.ok_or_else(|| score.no_notes())?;
        Ok(spelt(score, global, regions))
    }
}

/// Keys take their names from a score's notes or, for MIDI, from the piece's key.
fn spelt(score: &Score, global: Key, mut regions: Vec<KeyRegion>) -> Keys {
    let written: Vec<_> = score.notes().filter_map(|note| Some((note.start(), note.name()?))).collect();
    let names = |region: &KeyRegion| {
        let [first, after] =
            [region.start, region.end].map(|edge| written.partition_point(|note| note.0 < edge.tick()));
        written[first..after].iter().map(|note| note.1)
    };
    let at_home = global.spelt_for(regions.iter().filter(|region| region.key == global).flat_map(names));
    let global = at_home.or_else(|| global.spelt_for(written.iter().map(|note| note.1))).unwrap_or(global);
    for region in &mut regions {
        region.key = region.key.spelt_for(names(region)).unwrap_or_else(|| region.key.spelt_near(global));
    }
    Keys { global, regions }
}

/// `path` has a key for each note. It may turn within a chord; the key that it leaves the chord in then holds from
/// the chord's onset.
fn regions(score: &Score, path: &[Key]) -> Vec<KeyRegion> {
    let end = score.notes().map(Note::end).max().unwrap_or(0);
    let mut changes: Vec<(u64, Key)> = Vec::new();
    let mut onsets = score.notes().map(Note::start).zip(path).peekable();
    while let Some((tick, &key)) = onsets.next() {
        let ends_chord = onsets.peek().is_none_or(|&(next, _)| next > tick);
        if ends_chord && changes.last().is_none_or(|&(_, last)| last != key && tick < end) {
            changes.push((tick, key));
        }
    }
    let ends = changes.iter().skip(1).map(|&(tick, _)| tick).chain([end]);
    let region = |(&(start, key), end)| KeyRegion { start: score.moment(start), end: score.moment(end), key };
    changes.iter().zip(ends).map(region).collect()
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
