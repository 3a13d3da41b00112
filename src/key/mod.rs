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
mod steady;

pub use hmm::{HmmOptions, Summary};
pub use profile::Profile;

use hmm::Hmm;

use crate::chord::ChordModel;
use crate::decode::Decoder;
use crate::error::Result;
use crate::harmony::{Detail, Hearing};
use crate::metre::MetreFinder;
use crate::score::{Cut, Moment, Note, Score};
use crate::theory::Key;

/// A method of finding keys, with its settings.
#[derive(Clone, Debug)]
pub struct KeyFinder {
    method: Method,
    decoder: Decoder,
}

#[derive(Clone, Debug)]
enum Method {
    /// With the paper's way from a path to one key, or `None` for our own.
    Hmm(Box<Hmm>, Option<Summary>),
    Flagship(ChordModel),
}

impl KeyFinder {
    /// The most accurate method that this release has: the keys of [`ChordModel::auto`].
    pub fn auto() -> Self {
        Self { method: Method::Flagship(ChordModel::auto()), decoder: Decoder::default() }
    }

    /// The method that goes with the perceptrons, which know no keys.
    pub(crate) fn steady() -> Self {
        Self { method: Method::Hmm(Hmm::new(&steady::options()).into(), None), decoder: Decoder::default() }
    }

    /// The key HMM of Nápoles López.
    pub fn hmm(options: &HmmOptions) -> Result<Self> {
        options.check()?;
        Ok(Self { method: Method::Hmm(Hmm::new(options).into(), Some(options.summary)), decoder: Decoder::default() })
    }

    /// The same method with another decoder, which changes the time taken and not the result.
    #[must_use]
    pub fn with_decoder(self, decoder: Decoder) -> Self {
        Self { decoder, ..self }
    }

    /// The keys of `score`. It fails if there are no pitched notes.
    pub fn find(&self, score: &Score) -> Result<Keys> {
        let (hmm, summary) = match &self.method {
            Method::Hmm(hmm, summary) => (hmm, summary),
            Method::Flagship(model) => {
                let score = &*MetreFinder::auto().unless_judged(score);
                let (notes, detail) =
                    (score.sounding(Cut::Tidy), Detail { decoder: self.decoder, ..Detail::default() });
                let flagship = model.flagship().filter(|_| !notes.is_empty()).ok_or_else(|| score.no_notes())?;
                return Ok(Keys::heard(score, &flagship.hear(score, &notes, &detail)));
            }
        };
        let classes: Vec<_> = score.notes().map(|note| note.pitch().class()).collect();
        let path = hmm.path(&classes, self.decoder);
        let mut regions = regions(score, &path);
        let global = match summary {
            Some(summary) => summary.of(&path),
            None => {
                steady::absorb_picardy_third(&mut regions);
                steady::summarise(&regions)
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
    Keys { global, confidence: None, regions }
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
    let region =
        |(&(start, key), end)| KeyRegion { start: score.moment(start), end: score.moment(end), key, confidence: None };
    changes.iter().zip(ends).map(region).collect()
}

/// The keys of one piece.
#[derive(Clone, Debug, PartialEq)]
pub struct Keys {
    global: Key,
    confidence: Option<f64>,
    regions: Vec<KeyRegion>,
}

impl Keys {
    pub(crate) fn heard(score: &Score, hearing: &Hearing) -> Self {
        let region = |run: &[crate::harmony::Heard]| {
            let (start, end) = (run[0].start, run[run.len() - 1].end);
            let sum: f64 = run.iter().map(|heard| heard.key_chance * (heard.end - heard.start) as f64).sum();
            KeyRegion {
                start: score.moment(start),
                end: score.moment(end),
                key: run[0].key,
                confidence: Some(sum / (end - start) as f64),
            }
        };
        let regions = hearing.heard.chunk_by(|a, b| a.key == b.key).map(region).collect();
        Self { confidence: Some(hearing.home.1), ..spelt(score, hearing.home.0, regions) }
    }

    /// The key of the whole piece.
    pub fn global(&self) -> Key {
        self.global
    }

    /// The chance that [`Keys::global`] is right, if the method gives one.
    pub fn confidence(&self) -> Option<f64> {
        self.confidence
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
    confidence: Option<f64>,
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

    /// The share of it in which its key is expected to be right, if the method gives one.
    pub fn confidence(&self) -> Option<f64> {
        self.confidence
    }
}
