//! Recordings, synthesised from chords.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};

pub const RATE: u32 = 22_050;

/// I IV V I in major or in minor, with a bass from `tonic` up.
pub fn cadence(tonic: u8, is_minor: bool) -> Vec<Vec<u8>> {
    let flat = u8::from(is_minor);
    let home = [0, 12, 16 - flat, 19];
    [home, [5, 12, 17, 21 - flat], [7, 11, 14, 19], home].map(|chord| chord.map(|step| tonic + step).into()).into()
}

/// Each chord for `seconds`, in tones with three partials.
pub fn play(chords: &[Vec<u8>], seconds: f64, rate: u32, tuning: f64) -> Vec<f32> {
    let sample = |chord: &[u8], time: f64| {
        let tone = |&pitch: &u8| {
            let phase = TAU * time * tuning * 2_f64.powf((f64::from(pitch) - 69.0) / 12.0);
            phase.sin() + (2.0 * phase).sin() / 4.0 + (3.0 * phase).sin() / 9.0
        };
        (0.12 * chord.iter().map(tone).sum::<f64>() * (50.0 * time.min(seconds - time)).min(1.0)) as f32
    };
    let times = || (0..(seconds * f64::from(rate)) as u32).map(|index| f64::from(index) / f64::from(rate));
    chords.iter().flat_map(|chord| times().map(|time| sample(chord, time))).collect()
}

/// A second for each chord, at concert pitch.
pub fn recording(chords: &[Vec<u8>]) -> Vec<u8> {
    wave(&[play(chords, 1.0, RATE, 440.0)], RATE)
}

/// White with no `memory`, and brown with nearly 1.
pub fn noise(seconds: u32, memory: f32, seed: u64) -> Vec<f32> {
    let (mut random, mut level) = (rand_chacha::ChaCha8Rng::seed_from_u64(seed), 0.0);
    let mut next = || {
        level = memory * level + random.random_range(-0.2..0.2) * (1.0 - memory * memory).sqrt();
        level
    };
    (0..seconds * RATE).map(|_| next()).collect()
}

/// A WAV file of 16 bits, with the plainest header.
pub fn wave(channels: &[Vec<f32>], rate: u32) -> Vec<u8> {
    let samples = (0..channels[0].len()).flat_map(|at| channels.iter().map(move |channel| channel[at]));
    let data: Vec<u8> = samples.flat_map(|sample| ((sample * 32767.0) as i16).to_le_bytes()).collect();
    let (count, length) = (channels.len() as u32, data.len() as u32);
    let format = [16, 1 | count << 16, rate, 2 * count * rate, (2 * count) | 16 << 16].map(u32::to_le_bytes).concat();
    [b"RIFF", &(36 + length).to_le_bytes()[..], b"WAVEfmt ", &format, b"data", &length.to_le_bytes(), &data].concat()
}

/// The same chords as MIDI, a second for each.
pub fn notes(chords: &[Vec<u8>]) -> Vec<u8> {
    super::midi::Track::chords(2 * super::midi::Q, &Vec::from_iter(chords.iter().map(Vec::as_slice))).file()
}
