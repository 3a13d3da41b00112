//! The keys that go with a perceptron's chords, from Nápoles López's key HMM.
//!
//! It departs from his paper in α = 30, which makes a modulation rarer, in Albrecht and Shanahan's profiles, and in its
//! global key: the longest, with a head start for the first and the last. These were chosen on the training and validation
//! splits of the DCML corpora and of When in Rome's chorales.

use super::hmm::Hmm;
use super::{HmmOptions, KeyRegion, Keys, Profile};
use crate::decode::Decoder;
use crate::score::Score;
use crate::theory::{Key, Mode};

const ALPHA: f64 = 30.0;
const PROFILES: &str = "albrecht-shanahan";
/// The opening key and the closing key each gain the piece's length over this.
const ENDS_DIVISOR: u64 = 5;

pub(crate) fn steady(score: &Score, decoder: Decoder) -> Keys {
    let [major_profile, minor_profile] = [Mode::Major, Mode::Minor].map(|mode| Profile::built_in(PROFILES, mode));
    let options = HmmOptions { alpha: ALPHA, major_profile, minor_profile, ..HmmOptions::default() };
    let (_, mut regions) = Hmm::new(&options).follow(score, decoder);
    absorb_picardy_third(&mut regions);
    Keys::new(summarise(&regions), regions).spelt_for(score)
}

/// A piece in minor that turns to its tonic major for the last cadence has not changed key.
fn absorb_picardy_third(regions: &mut Vec<KeyRegion>) {
    let [.., before, last] = &mut regions[..] else { return };
    let barlines = last.end.barlines().zip(last.start.barlines()).map(|(end, start)| end - start);
    let major = before.key.filter(|key| key.mode() == Mode::Minor).map(Key::parallel);
    if major.is_some() && last.key == major && barlines.is_some_and(|n| n <= 2) {
        before.end = last.end;
        regions.pop();
    }
}

/// The key that lasts longest, with a head start for those that open and close the piece. Of equals, the last to sound.
fn summarise(regions: &[KeyRegion]) -> Option<Key> {
    let (first, last) = (regions.first()?, regions.last()?);
    let mut weights = [0; Key::COUNT];
    for region in regions {
        weights[region.key?.index()] += ENDS_DIVISOR * (region.end.tick() - region.start.tick());
    }
    for region in [first, last] {
        weights[region.key?.index()] += last.end.tick() - first.start.tick();
    }
    regions.iter().filter_map(|region| region.key).max_by_key(|key| weights[key.index()])
}
