//! Which channel each track plays on.
//!
//! Tracks with the same port and channel number share that channel's pedals, tuning and sound, as in a sequencer.
//! But files with more than sixteen parts often lack their ports, and studio programs export every instrument on
//! channel 1. So tracks get a channel each if they choose different programs, or choose none and have different names.

use std::collections::BTreeMap;

use super::channel::Channel;
use super::control::{Control, sort_by_tick};
use super::survey::{Port, Survey};

/// The most channels with one port and number. It bounds the work that one message makes.
const MOST_COPIES: usize = 32;

/// The channels of one port and number: the first track to play each, and its place in the list of all.
type Copies<'a> = Vec<(&'a Survey, usize)>;

pub(super) struct Synth {
    pub(super) channels: Vec<Channel>,
    /// For each track and channel number with notes, the place in `channels`.
    routes: Vec<[Option<usize>; 16]>,
}

impl Synth {
    /// A synthesiser that has been sent all of `controls`.
    pub(super) fn new(surveys: &[Survey], mut controls: Vec<Control>) -> Self {
        let mut synth = Self { channels: Vec::new(), routes: vec![[None; 16]; surveys.len()] };
        let mut copies: BTreeMap<(Port, u8), Copies<'_>> = BTreeMap::new();
        for (survey, routes) in surveys.iter().zip(&mut synth.routes) {
            for number in (0..16).filter(|&number| survey.has_notes[usize::from(number)]) {
                let copies = copies.entry((survey.port, number)).or_default();
                let shared = copies.iter().position(|(other, _)| is_one_instrument(survey, other, number));
                let copy = shared.or((copies.len() == MOST_COPIES).then_some(0)).unwrap_or(copies.len());
                if copy == copies.len() {
                    copies.push((survey, synth.channels.len()));
                    synth.channels.push(Channel::new(number));
                }
                routes[usize::from(number)] = Some(copies[copy].1);
            }
        }

        sort_by_tick(&mut controls);
        for Control { tick, track, channel, setting } in controls {
            if let Some(own) = channel.and_then(|number| synth.routes[track][usize::from(number)]) {
                synth.channels[own].set(tick, setting, false);
                continue;
            }
            let port = surveys[track].port;
            let reached = copies.range((port, channel.unwrap_or(0))..=(port, channel.unwrap_or(15)));
            for &(_, index) in reached.flat_map(|(_, copies)| copies) {
                synth.channels[index].set(tick, setting, channel.is_none());
            }
        }
        synth
    }

    /// The place in `channels` of what a track plays with this channel number, if it plays any note with it.
    pub(super) fn route(&self, track: usize, number: u8) -> Option<usize> {
        self.routes[track][usize::from(number)]
    }
}

/// `b` is the earlier track.
fn is_one_instrument(a: &Survey, b: &Survey, channel: u8) -> bool {
    match [a, b].map(|track| track.programs[usize::from(channel)]) {
        [Some(a), Some(b)] => a == b,
        [None, None] => a.name == b.name || a.name.is_empty() || b.name.is_empty(),
        // Notation programs choose the sound on the first staff alone.
        [own, _] => own.is_none(),
    }
}
