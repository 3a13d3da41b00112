//! Beat tracking: from frames, through their posteriors, to beats in bars.

use super::bars::{self, Costs};
use super::beats::{self, Penalties};
use super::frames::Frame;
use super::heads::{self, BeatPosterior, FREE};
use super::{free, model, tempo};
use crate::neural::Network;
use crate::score::{Beat, TimeSignature};

/// A clip with fewer frames than this, or fewer beats with an onset, is too short to have a beat.
const FEWEST_FRAMES: usize = 16;
const FEWEST_BEATS: usize = 8;
/// The beats that a bar may have, unless a signature is given. Odd bars make up any other metre.
const COUNTS: [u8; 5] = [2, 3, 4, 5, 7];
/// Most music keeps one metre, so a change needs strong evidence.
const COSTS: Costs = Costs { change: 20.0, odd_bar: 15.0 };
/// Under a given signature, an odd bar can only be a slip of the tracker's.
const COSTS_OF_SLIPS: Costs = Costs { change: 0.0, odd_bar: 12.0 };

/// What is known of the music, mostly from the user.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub(crate) signature: Option<TimeSignature>,
    /// About how many seconds a beat lasts.
    pub(crate) period: Option<f64>,
    /// Whether it is part of a piece that elsewhere keeps time.
    pub(crate) keeps_time: bool,
}

/// Test-time augmentation: a network's posteriors are averaged over the music at its own tempo and at others, which are
/// in points of the scale of periods.
#[derive(Clone, Copy)]
pub(crate) struct Ensemble<'a> {
    network: &'a Network,
    other_tempi: &'a [isize],
}

impl<'a> Ensemble<'a> {
    /// One pass, for validation.
    pub(crate) fn quick(network: &'a Network) -> Self {
        Self { network, other_tempi: &[] }
    }

    pub(crate) fn careful(network: &'a Network) -> Self {
        Self { network, other_tempi: &[-2, 2] }
    }

    fn posteriors(self, frames: &[Frame], guess: &[f64]) -> Vec<BeatPosterior> {
        let mut means = model::posteriors(self.network, frames, guess);
        for (&points, count) in self.other_tempi.iter().zip(2_u8..) {
            let factor = heads::period(points as f64) / heads::period(0.0);
            let slower: Vec<Frame> = frames.iter().map(|frame| frame.stretched(factor)).collect();
            let guess = Vec::from_iter(guess.iter().map(|time| time * factor));
            for (mean, posterior) in means.iter_mut().zip(model::posteriors(self.network, &slower, &guess)) {
                mean.blend(&posterior, points, 1.0 / f32::from(count));
            }
        }
        means
    }
}

/// What the tracker finds, in seconds.
#[derive(Default)]
pub(crate) struct Track {
    /// There are none if the music is too short or too free to have any.
    pub(crate) beats: Vec<Beat>,
    /// The passages out of tempo.
    pub(crate) free: Vec<[f64; 2]>,
}

/// `guess` has beats at about the right tempo, or none.
pub(crate) fn track(ensemble: Ensemble<'_>, frames: &[Frame], guess: &[f64], mut hints: Hints) -> Track {
    if frames.len() < FEWEST_FRAMES {
        return Track::default();
    }
    let posteriors = ensemble.posteriors(frames, &hints.period.map_or(guess.into(), |period| vec![0.0, period]));
    if hints.period.is_none() && is_too_free(frames, &posteriors) {
        return Track::default();
    }
    let has_drummer = 4 * frames.iter().filter(|frame| frame.has_drums()).count() > frames.len();
    let mut penalties = match hints.period {
        Some(_) => Penalties::GIVEN_TEMPO,
        None if has_drummer || !guess.is_empty() => Penalties::STEADY,
        None => Penalties::FREE,
    };
    let mut beats = decode(frames, &posteriors, penalties, hints);
    // Of a beat and its double, a drifting grid knows better which is written.
    let gaps = usual_gap(beats.iter().map(|beat| beat.time)).zip(usual_gap(guess.iter().copied()));
    if let Some((ours, guessed)) = gaps.filter(|_| hints.period.is_none())
        && ((ours / guessed).log2().abs() - 1.0).abs() < 0.1
    {
        (penalties, hints.period) = (Penalties::GIVEN_TEMPO, Some(guessed));
        beats = decode(frames, &posteriors, penalties, hints);
    }
    Track { free: free::out_of_tempo(&beats, (frames, &posteriors), hints.keeps_time), beats }
}

/// The network needs many frames to be sure that there is no beat. With fewer, a lower probability is enough, and very
/// little if hardly any two gaps in a row are alike.
fn is_too_free(frames: &[Frame], posteriors: &[BeatPosterior]) -> bool {
    let count = frames.len() as f64;
    let freeness = posteriors.iter().map(|posterior| posterior.probability(FREE)).sum::<f64>() / count;
    let is_even =
        |three: &&[Frame]| ((three[2].time - three[1].time) / (three[1].time - three[0].time)).ln().abs() < 0.13;
    let is_uneven = (frames.windows(3).filter(is_even).count() as f64) < 0.22 * (count - 2.0);
    freeness > if is_uneven && count < 150.0 { 0.01 } else { 0.3 * (count / 220.0).min(1.0) }
}

fn usual_gap(times: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let mut gaps: Vec<f64> = times.clone().zip(times.skip(1)).map(|(earlier, later)| later - earlier).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.get(gaps.len() / 2).copied()
}

/// The best tempi, and then the best beats and bars at those.
pub(crate) fn decode(frames: &[Frame], posteriors: &[BeatPosterior], penalties: Penalties, hints: Hints) -> Vec<Beat> {
    let (periods, given) = (tempo::periods(frames, posteriors, hints.period), hints.signature.map(|it| [it.beats()]));
    let choice = given.as_ref().map_or((&COUNTS[..], COSTS), |count| (count, COSTS_OF_SLIPS));
    let (tracked, places) = beats::decode(frames, posteriors, &periods, penalties, choice);
    if tracked.iter().filter(|beat| beat.is_struck).count() < FEWEST_BEATS {
        return Vec::new();
    }
    if let Some(signature) = hints.signature {
        return bars::evened(&tracked, &places, signature);
    }
    let units = bars::units(&tracked, &places, posteriors);
    tracked.iter().zip(places).zip(units).map(|((beat, place), unit)| place.beat(beat.time, unit)).collect()
}
