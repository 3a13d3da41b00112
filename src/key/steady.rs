//! The perceptrons' key finder: the key HMM in a steadier setting than the paper's, with a summary of our own.
//!
//! The choices here were made on the training and validation splits of the DCML corpora and of When in
//! Rome's chorales.

use super::{HmmOptions, KeyRegion, Profile};
use crate::theory::{Key, Mode};

const ALPHA: f64 = 30.0;
const PROFILES: &str = "albrecht-shanahan";
/// The opening key and the closing key each gain the piece's length over this.
const FRAME_DIVISOR: u64 = 5;

pub(super) fn options() -> HmmOptions {
    HmmOptions {
        alpha: ALPHA,
        major_profile: Profile::built_in(PROFILES, Mode::Major),
        minor_profile: Profile::built_in(PROFILES, Mode::Minor),
        ..HmmOptions::default()
    }
}

/// A piece in minor that turns to its tonic major for the last cadence has not changed key.
pub(super) fn absorb_picardy_third(regions: &mut Vec<KeyRegion>) {
    let [.., before, last] = &mut regions[..] else { return };
    let barlines = last.end.barlines().zip(last.start.barlines()).map(|(end, start)| end - start);
    if before.key.mode() == Mode::Minor && last.key == before.key.parallel() && barlines.is_some_and(|n| n <= 2) {
        before.end = last.end;
        regions.pop();
    }
}

/// The key that lasts longest, with a head start for those that open and close the piece. Of equals, the last to sound.
pub(super) fn summarise(regions: &[KeyRegion]) -> Option<Key> {
    let (first, last) = (regions.first()?, regions.last()?);
    let mut weights = [0; Key::COUNT];
    for region in regions {
        weights[region.key.index()] += FRAME_DIVISOR * (region.end.tick() - region.start.tick());
    }
    for frame in [first, last] {
        weights[frame.key.index()] += last.end.tick() - first.start.tick();
    }
    regions.iter().map(|region| region.key).max_by_key(|key| weights[key.index()])
}
