//! One channel of a synthesiser over time: its patch, its tuning and its pedals.

use super::control::{Setting, Standard};
use crate::score::{Exclusion, Pedals, Span};
use crate::theory::whole_semitones;

/// Channel 10, counted from zero.
const DRUM_CHANNEL: u8 = 9;
const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const NO_PARAMETER: [u8; 2] = [127, 127];
/// A pedal that stays down for more quarter notes than this is stuck; one that never comes up is sooner.
const LONGEST_PEDAL: u64 = 32;
const LONGEST_LAST_PEDAL: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Patch {
    /// From 0.
    pub(super) program: Option<u8>,
    pub(super) exclusion: Option<Exclusion>,
}

pub(super) struct Channel {
    state: Registers,
    patches: Automation<Patch>,
    /// Semitones, without the bend and with it.
    shifts: Automation<[i32; 2]>,
    pedals: [Vec<Span>; 2],
    /// The ticks at which all notes end.
    silences: Vec<u64>,
}

#[derive(Clone, Copy, Default)]
struct Registers {
    number: u8,
    standard: Standard,
    program: Option<u8>,
    /// That of the program, and the one that waits for the next.
    bank: Option<u8>,
    next_bank: Option<u8>,
    rhythm: Option<bool>,
    bend: i16,
    bend_range: u8,
    parameter: [u8; 2],
    is_registered: bool,
    fine: i8,
    coarse: i8,
    master_cents: i16,
    /// For all channels, and for this one.
    transposed: [i8; 2],
}

impl Registers {
    fn new(number: u8, standard: Standard) -> Self {
        Self { number, standard, bend_range: 2, parameter: NO_PARAMETER, is_registered: true, ..Self::default() }
    }

    fn patch(&self) -> Patch {
        let is_drum_channel = self.number == DRUM_CHANNEL;
        let is_kit = self.rhythm.unwrap_or(match (self.bank, self.standard) {
            // In GS the highest banks are the MT-32's instruments.
            (Some(120), _) | (Some(126 | 127), Standard::General | Standard::Xg) => true,
            (Some(121), _) | (Some(_), Standard::Xg) => false,
            _ => is_drum_channel,
        });
        let exclusion = match self.program {
            _ if is_kit && is_drum_channel => Some(Exclusion::DrumChannel),
            _ if is_kit => Some(Exclusion::DrumKit),
            _ if self.bank == Some(64) && self.standard == Standard::Xg => Some(Exclusion::SoundEffect),
            // The agogo, and the woodblock to the reverse cymbal. The steel drums between them have pitch.
            Some(113 | 115..=119) => Some(Exclusion::DrumProgram),
            Some(120..) => Some(Exclusion::SoundEffect),
            _ => None,
        };
        Patch { program: self.program, exclusion }
    }

    fn shift(&self) -> [i32; 2] {
        let semitones: i32 = [self.coarse, self.transposed[0], self.transposed[1]].map(i32::from).iter().sum();
        let fine = f64::from(self.fine) / 64.0 + f64::from(self.master_cents) / 100.0;
        let bend = f64::from(self.bend) / 8192.0 * f64::from(self.bend_range);
        [fine, fine + bend].map(|part| semitones + whole_semitones(part))
    }
}

impl Channel {
    /// `number` counts from 0.
    pub(super) fn new(number: u8) -> Self {
        let state = Registers::new(number, Standard::default());
        let (patches, shifts) = (Automation(vec![(0, state.patch())]), Automation(vec![(0, state.shift())]));
        Self { state, patches, shifts, pedals: Default::default(), silences: Vec::new() }
    }

    /// Settings come in order of time. `is_common` says that this one went to all channels.
    pub(super) fn set(&mut self, tick: u64, setting: Setting, is_common: bool) {
        let state = &mut self.state;
        match setting {
            Setting::Program(program) => {
                let chosen = state.next_bank.take();
                (state.program, state.bank) = (Some(program), chosen.or(state.bank));
                // A drum bank overrules an earlier choice of a melodic part.
                if matches!(chosen, Some(120 | 126 | 127)) && state.standard != Standard::Gs {
                    state.rhythm = None;
                }
            }
            Setting::Bank(bank) => state.next_bank = (state.standard != Standard::Gm1).then_some(bank),
            Setting::Rhythm(is_rhythm) => state.rhythm = Some(is_rhythm),
            Setting::Bend(amount) => state.bend = amount,
            Setting::ParameterHigh(half) => (state.parameter[0], state.is_registered) = (half, true),
            Setting::ParameterLow(half) => (state.parameter[1], state.is_registered) = (half, true),
            Setting::Unregistered => state.is_registered = false,
            Setting::Data(value) => match state.parameter {
                _ if !state.is_registered => {}
                BEND_RANGE => state.bend_range = value,
                FINE_TUNING => state.fine = value.cast_signed() - 64,
                COARSE_TUNING => state.coarse = value.cast_signed() - 64,
                _ => {}
            },
            Setting::Transpose(semitones) => state.transposed[usize::from(!is_common)] = semitones,
            Setting::MasterTuning(cents) => state.master_cents = cents,
            Setting::Sustain(is_down) => press(&mut self.pedals[0], tick, is_down),
            Setting::Sostenuto(is_down) => press(&mut self.pedals[1], tick, is_down),
            Setting::NotesOff | Setting::SoundOff => self.silences.push(tick),
            Setting::ResetControllers => (state.bend, state.parameter) = (0, NO_PARAMETER),
            Setting::Reset(standard) => *state = Registers::new(state.number, standard),
        }
        if matches!(setting, Setting::SoundOff | Setting::ResetControllers | Setting::Reset(_)) {
            let stays_down = setting == Setting::SoundOff && self.pedals[0].last().is_some_and(|span| span.up == NEVER);
            self.pedals.iter_mut().for_each(|pedal| press(pedal, tick, false));
            press(&mut self.pedals[0], tick, stays_down);
        }
        self.patches.set(tick, self.state.patch());
        self.shifts.set(tick, self.state.shift());
    }

    pub(super) fn patch(&self, tick: u64) -> Patch {
        self.patches.at(tick)
    }

    /// The semitones by which a note between these ticks is moved. A bend counts if it holds for most of the note,
    /// and so a slide or a vibrato does not.
    pub(super) fn shift(&self, start: u64, end: u64) -> i32 {
        if let [(_, [_, bent])] = self.shifts.0[..] {
            return bent;
        }
        let samples = [1, 3, 5, 7, 9].map(|tenths| self.shifts.at(start + (end - start) * tenths / 10)[1]);
        let held = samples.into_iter().find(|shift| samples.iter().filter(|other| *other == shift).count() >= 3);
        held.unwrap_or(self.shifts.at(start)[0])
    }

    /// The first time after `tick` at which all notes end.
    pub(super) fn silence_after(&self, tick: u64) -> Option<u64> {
        self.silences.get(self.silences.partition_point(|&silence| silence <= tick)).copied()
    }

    /// Its pedals, without any that are stuck. The music ends at tick `end`.
    pub(super) fn into_pedals(self, end: u64, quarter: u64) -> Pedals {
        let [sustain, sostenuto] = self.pedals.map(|spans| {
            let in_use = spans.into_iter().filter_map(|Span { down, up }| {
                let (up, longest) = if up == NEVER { (end.max(down), LONGEST_LAST_PEDAL) } else { (up, LONGEST_PEDAL) };
                (up - down <= longest * quarter).then_some(Span { down, up })
            });
            in_use.collect()
        });
        Pedals { sustain, sostenuto }
    }
}

/// The end of a span while its pedal is down.
const NEVER: u64 = u64::MAX;

fn press(spans: &mut Vec<Span>, tick: u64, is_down: bool) {
    match spans.last_mut().filter(|span| span.up == NEVER) {
        Some(span) if !is_down => span.up = tick,
        None if is_down => spans.push(Span { down: tick, up: NEVER }),
        _ => {}
    }
}

/// A value from each tick on, the first from tick 0. Of two at one tick the later holds, so that a note gets the
/// settings of its tick whichever track sends them.
struct Automation<T>(Vec<(u64, T)>);

impl<T: Copy + PartialEq> Automation<T> {
    fn set(&mut self, tick: u64, value: T) {
        match self.0.last_mut() {
            Some(last) if last.0 == tick || last.1 == value => last.1 = value,
            _ => self.0.push((tick, value)),
        }
    }

    fn at(&self, tick: u64) -> T {
        match self.0[..] {
            [.., (from, last)] if from <= tick => last,
            _ => self.0[self.0.partition_point(|&(from, _)| from <= tick) - 1].1,
        }
    }
}
