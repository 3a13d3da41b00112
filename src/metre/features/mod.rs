//! The network's input features: a row for each frame. None depends on the key, or on anything outside its chunk.

mod band;
mod echo;
mod harmony;
mod inputs;
mod pulse;
mod touch;

pub(crate) use harmony::change;
pub(crate) use inputs::INPUTS;
pub(crate) use pulse::BeatGuess;

use std::ops::Range;

use super::frames::Frame;
use crate::neural::{Links, Tape};
use inputs::{FEWEST_INPUTS, Inputs};

/// It changes if an input's meaning does, which would make stored weights wrong.
pub(crate) const VERSION: u32 = 1;

/// The dilation of a temporal convolution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dilation {
    Frames(usize),
    /// Beats of the [`BeatGuess`].
    Pulses(usize),
    /// The way to the music that is most alike, nearby (0) or further off (1).
    Echo(usize),
}

/// The links, as the network's blocks number them.
#[rustfmt::skip]
pub(crate) const DILATIONS: [Dilation; 16] = {
    use Dilation::{Echo, Frames, Pulses};
    [
        Frames(1), Frames(2), Frames(3), Frames(4), Frames(6), Frames(8), Frames(16),
        Pulses(1), Pulses(2), Pulses(3), Pulses(4), Pulses(6), Pulses(8), Pulses(16),
        Echo(0), Echo(1),
    ]
};

/// Fills the tape's input and links for the frames in `range`.
pub(crate) fn fill(all: &[Frame], guess: &BeatGuess, range: Range<usize>, tape: &mut Tape) {
    let frames = &all[range.clone()];
    tape.input.reset(frames.len(), INPUTS);
    let mut inputs = Inputs { matrix: &mut tape.input, filled: 0 };
    let pulse = guess.linked(range);
    let depths = touch::add(frames, [all[0].time, all[all.len() - 1].time], &mut inputs);
    let novelties = harmony::add(frames, &pulse, &mut inputs);
    let accents = [depths, novelties].map(|accents| pulse::excesses(&accents));
    pulse.add(frames, &accents, &mut inputs);
    let echoes = echo::add(frames, &mut inputs);
    inputs.filled = FEWEST_INPUTS;
    band::add(frames, &mut inputs);
    pulse.add_odd(&accents, &mut inputs);
    let within = |to: Option<usize>| to.filter(|&to| to < frames.len()).map(|to| to as u32);
    let links = |span: Dilation| match span {
        Dilation::Frames(by) => (0..frames.len()).map(|at| [at.checked_sub(by), Some(at + by)].map(within)).collect(),
        Dilation::Pulses(count) => pulse.links(count),
        Dilation::Echo(reach) => echoes[reach].clone(),
    };
    tape.links = Vec::<Links>::from(DILATIONS.map(links));
}
