//! Pins as evidence for the rest of a piece: a correction in the first verse also speaks for the second.
//!
//! Two segments are alike if they agree in one of four signatures. The pinned ones of each signature vote for their chord
//! and bass, which multiplies the probability of those by e to the power of the gain times their share of the votes.
//! So a pin spreads only to where the model thought its chord possible. The gains are fitted to validation pieces.

use std::collections::HashMap;

use super::frames::Frame;
use super::heads::Class;
use super::segments::Segment;
use crate::theory::{PitchClass, PitchClassSet};

/// In the order of [`Signature`].
const GAINS: [f32; 4] = [8.0, 5.0, 4.0, 2.0];
/// Each signature starts with this many votes for nothing, so that one pin counts for less than several.
const ABSTENTIONS: f32 = 0.5;
/// A chord that is less probable than this gains nothing.
const LEAST_PROBABILITY: f32 = 1e-4;
/// Where pins hold through changes that the model expects, the analyst prefers longer chords. If each pin holds through
/// one, a change costs this much more.
const SLOWER: f32 = 8.0;
/// The pins count for half of that once there are this many.
const FEW_PINS: f32 = 3.0;

/// A place in the bar is in twelfths of a quarter note.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Signature {
    /// The pitches of a frame and of the two on each side.
    Passage([u128; 5]),
    /// The pitch classes of a frame and of its neighbours, and its place.
    Progression([PitchClassSet; 3], i32),
    /// The pitches of a frame, and its place.
    Voicing(u128, i32),
    /// The pitch classes of a frame, and the model's chord and bass.
    Reading(PitchClassSet, usize, PitchClass),
}

fn signatures(free: &Segment, frames: &[Frame], classes: &[PitchClassSet]) -> [Signature; 4] {
    let (top, at) = (&free.candidates[0], free.first_frame);
    let place = frames[at].place.map_or(0, |place| (12.0 * place.into_bar).round() as i32);
    let pitches = std::array::from_fn(|step| frames.get((at + step).wrapping_sub(2)).map_or(0, |frame| frame.pitches));
    let around = std::array::from_fn(|step| classes.get((at + step).wrapping_sub(1)).copied().unwrap_or_default());
    [
        Signature::Passage(pitches),
        Signature::Progression(around, place),
        Signature::Voicing(frames[at].pitches, place),
        Signature::Reading(classes[at], top.class.index(), top.basses[0].0),
    ]
}

/// `free` are the same segments without their pins.
pub(super) fn vote(segments: &mut [Segment], free: &[Segment], frames: &[Frame]) {
    let classes = Vec::from_iter(frames.iter().map(Frame::classes));
    let mut votes: HashMap<Signature, Vec<(Class, PitchClass, f32)>> = HashMap::new();
    for (pinned, free) in segments.iter().zip(free).filter(|(own, _)| own.pin.is_some()) {
        let (class, bass) = (pinned.candidates[0].class, pinned.candidates[0].basses[0].0);
        for signature in signatures(free, frames, &classes) {
            let own = votes.entry(signature).or_default();
            match own.iter_mut().find(|vote| (vote.0, vote.1) == (class, bass)) {
                Some(vote) => vote.2 += 1.0,
                None => own.push((class, bass, 1.0)),
            }
        }
    }
    for (segment, free) in segments.iter_mut().zip(free).filter(|(own, _)| own.pin.is_none()) {
        let mut found = signatures(free, frames, &classes)
            .into_iter()
            .zip(GAINS)
            .filter_map(|(it, gain)| Some((votes.get(&it)?, gain)))
            .peekable();
        if found.peek().is_none() {
            continue;
        }
        for (votes, gain) in found {
            let all = ABSTENTIONS + votes.iter().map(|vote| vote.2).sum::<f32>();
            votes
                .iter()
                .for_each(|&(class, bass, count)| favour(segment, free, (class, bass), (gain * count / all).exp()));
        }
        normalise(segment, free);
    }
}

fn favour(segment: &mut Segment, free: &Segment, (class, bass): (Class, PitchClass), factor: f32) {
    if !free.candidates.iter().any(|own| own.class == class && own.probability >= LEAST_PROBABILITY) {
        return;
    }
    for candidate in segment.candidates.iter_mut().filter(|own| own.class.root() == class.root()) {
        candidate.root_probability *= factor;
        if candidate.class == class {
            candidate.probability *= factor;
            candidate.basses.iter_mut().filter(|own| own.0 == bass).for_each(|own| own.1 *= factor);
        }
    }
}

fn normalise(segment: &mut Segment, free: &Segment) {
    let sum = |segment: &Segment| segment.candidates.iter().map(|own| own.probability).sum::<f32>();
    let scale = sum(free) / sum(segment).max(1e-12);
    for candidate in &mut segment.candidates {
        let basses = candidate.basses.iter().map(|own| own.1).sum::<f32>().max(1.0);
        candidate.basses.iter_mut().for_each(|own| own.1 /= basses);
        candidate.probability *= scale;
        candidate.root_probability = (candidate.root_probability * scale).min(1.0);
    }
}

/// The factor by which the pins raise the cost of a change of chord.
pub(super) fn change_factor(segments: &[Segment]) -> f32 {
    let pins = segments.chunk_by(|a, b| a.pin == b.pin).filter(|run| run[0].pin.is_some());
    let overruled: f32 = pins.clone().flat_map(|run| &run[1..]).map(|segment| segment.changes[0]).sum();
    1.0 + SLOWER * (overruled / (pins.count() as f32 + FEW_PINS)).min(1.0)
}
