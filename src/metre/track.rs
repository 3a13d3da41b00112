//! Tracking: from frames to beats in bars.

use super::bars::{self, Costs};
use super::beats::{self, Manner};
use super::features::Pulse;
use super::frames::Frame;
use super::heads::{self, Belief, FREE};
use super::{model, tempo};
use crate::neural::Network;
use crate::score::{Beat, TimeSignature};

/// A clip with fewer frames than this, or fewer beats with an onset, is too short to have a beat.
const FEWEST_FRAMES: usize = 16;
const FEWEST_BEATS: usize = 8;
/// The beats that a bar may have, unless a signature is given. Odd bars make up any other metre.
const COUNTS: [u8; 3] = [2, 3, 4];
const COSTS: Costs = Costs { change: 7.0, odd_bar: 5.0 };
/// Under a given signature, an odd bar can only be a slip of the tracker's.
const COSTS_OF_SLIPS: Costs = Costs { change: 0.0, odd_bar: 12.0 };

/// What the user says of the music.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hints {
    pub(super) signature: Option<TimeSignature>,
    /// About how many seconds a beat lasts.
    pub(super) period: Option<f64>,
}

/// A network, and the tempi at which it hears the music besides its own, in points of the scale of periods. The mean of
/// several hearings is a little better than one.
#[derive(Clone, Copy)]
pub(super) struct Listener<'a> {
    network: &'a Network,
    other_tempi: &'a [isize],
}

impl<'a> Listener<'a> {
    /// One hearing, for training to score.
    pub(super) fn quick(network: &'a Network) -> Self {
        Self { network, other_tempi: &[] }
    }

    pub(super) fn careful(network: &'a Network) -> Self {
        Self { network, other_tempi: &[-2, 2] }
    }

    fn beliefs(self, frames: &[Frame], pulse: &[f64]) -> Vec<Belief> {
        let mut means = model::beliefs(self.network, frames, &Pulse::new(frames, pulse.iter().copied()));
        for (&points, count) in self.other_tempi.iter().zip(2_u8..) {
            let factor = heads::period(points as f64) / heads::period(0.0);
            let slower: Vec<Frame> = frames.iter().map(|frame| frame.stretched(factor)).collect();
            let beliefs =
                model::beliefs(self.network, &slower, &Pulse::new(&slower, pulse.iter().map(|time| time * factor)));
            means
                .iter_mut()
                .zip(beliefs)
                .for_each(|(mean, belief)| mean.blend(&belief, points, 1.0 / f32::from(count)));
        }
        means
    }
}

/// The beats, in seconds. There are none if the music is too short or too free to have any. `guess` has beats at
/// about the right tempo, or none.
pub(super) fn track(listener: Listener<'_>, frames: &[Frame], guess: &[f64], hints: Hints) -> Vec<Beat> {
    if frames.len() < FEWEST_FRAMES {
        return Vec::new();
    }
    let pulse = hints.period.map_or(guess.into(), |period| vec![0.0, period]);
    let beliefs = listener.beliefs(frames, &pulse);
    if hints.period.is_none() && is_too_free(frames, &beliefs) {
        return Vec::new();
    }
    let has_drummer = 4 * frames.iter().filter(|frame| frame.has_drums()).count() > frames.len();
    let manner = match hints.period {
        Some(_) => Manner::TOLD,
        None if has_drummer || !guess.is_empty() => Manner::STEADY,
        None => Manner::FREE,
    };
    let beats = decode(frames, &beliefs, manner, hints);
    // Of a beat and its double, a drifting grid knows better which is written.
    let (ours, guessed) = (usual_gap(beats.iter().map(|beat| beat.time)), usual_gap(guess.iter().copied()));
    match ours.zip(guessed).filter(|_| hints.period.is_none()) {
        Some((ours, guessed)) if ((ours / guessed).log2().abs() - 1.0).abs() < 0.1 => {
            decode(frames, &beliefs, Manner::TOLD, Hints { period: Some(guessed), ..hints })
        }
        _ => beats,
    }
}

/// The network needs many frames to be sure that there is no beat. With fewer, less doubt is enough, and very little
/// if hardly any two gaps in a row are alike.
fn is_too_free(frames: &[Frame], beliefs: &[Belief]) -> bool {
    let count = frames.len() as f64;
    let doubt = beliefs.iter().map(|belief| belief.chance(FREE)).sum::<f64>() / count;
    let is_even =
        |three: &&[Frame]| ((three[2].time - three[1].time) / (three[1].time - three[0].time)).ln().abs() < 0.13;
    let is_uneven = (frames.windows(3).filter(is_even).count() as f64) < 0.22 * (count - 2.0);
    doubt > if is_uneven && count < 150.0 { 0.01 } else { 0.3 * (count / 220.0).min(1.0) }
}

fn usual_gap(times: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let mut gaps: Vec<f64> = times.clone().zip(times.skip(1)).map(|(earlier, later)| later - earlier).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.get(gaps.len() / 2).copied()
}

/// The best tempi, then the best beats at those, and then the best bars.
pub(super) fn decode(frames: &[Frame], beliefs: &[Belief], manner: Manner, hints: Hints) -> Vec<Beat> {
    let taps = beats::taps(frames, beliefs, &tempo::periods(frames, beliefs, hints.period), manner);
    if taps.iter().filter(|tap| tap.is_struck).count() < FEWEST_BEATS {
        return Vec::new();
    }
    if let Some(signature) = hints.signature {
        return bars::evened(&taps, &bars::places(&taps, beliefs, (&[signature.beats()], COSTS_OF_SLIPS)), signature);
    }
    let places = bars::places(&taps, beliefs, (&COUNTS, COSTS));
    let units = bars::units(&taps, &places, beliefs);
    taps.iter().zip(places).zip(units).map(|((tap, place), unit)| place.beat(tap.time, unit)).collect()
}
