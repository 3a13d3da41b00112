//! Synthesising takes, and spoiling the result as a recording would.

use std::path::Path;
use std::sync::Arc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;
use rustysynth::{SoundFont, Synthesizer, SynthesizerSettings};

use crate::Result;
use crate::arrange::Message;

const RATE: u32 = 22_050;
/// How long a take rings on, in seconds.
const TAIL: f64 = 2.0;

pub(crate) fn record(takes: &[Vec<Message>], fonts: &[Arc<SoundFont>], rng: &mut Rng) -> Result<Vec<f32>> {
    let mut mix = Vec::new();
    for take in takes.iter().filter(|take| !take.is_empty()) {
        let (start, mut samples) = synthesise(take.clone(), &fonts[rng.random_range(0..fonts.len())])?;
        spoil(&mut samples, rng);
        mix.resize(mix.len().max(start + samples.len()), 0.0);
        mix[start..].iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
    }
    Ok(mix)
}

/// The place of its first sample, and its samples.
fn synthesise(mut take: Vec<Message>, font: &Arc<SoundFont>) -> Result<(usize, Vec<f32>)> {
    take.sort_by(|a, b| a.0.total_cmp(&b.0));
    let place = |seconds: f64| (seconds * f64::from(RATE)) as usize;
    let (start, end) = (place(take[0].0), place(take[take.len() - 1].0 + TAIL));
    let mut synthesiser = Synthesizer::new(font, &SynthesizerSettings::new(RATE as i32))?;
    let (mut left, mut right, mut done) = (vec![0.0; end - start], vec![0.0; end - start], 0);
    for (time, [channel, status, first, second]) in take {
        let next = place(time) - start;
        synthesiser.render(&mut left[done..next], &mut right[done..next]);
        synthesiser.process_midi_message(channel, status, first, second);
        done = next;
    }
    synthesiser.render(&mut left[done..], &mut right[done..]);
    Ok((start, left.into_iter().zip(right).map(|(left, right)| left + right).collect()))
}

/// Sets the level, adds noise of some colour from 5 to 50 dB below it, and clips softly.
fn spoil(samples: &mut [f32], rng: &mut Rng) {
    let power = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64;
    let gain = rng.random_range(0.6..1.4) / (power.sqrt() as f32).max(1e-6);
    let (memory, hiss) = (1.0 - 10_f32.powf(rng.random_range(-2.0..0.0)), 10_f32.powf(rng.random_range(-2.5..-0.25)));
    let (spread, drive) =
        (hiss * (3.0 * (1.0 - memory * memory)).sqrt(), if rng.random_bool(0.15) { 0.6 } else { 0.1 });
    let mut noise = 0.0;
    for sample in samples {
        noise = memory * noise + rng.random_range(-spread..spread);
        let level = gain * *sample + noise;
        *sample = 0.05 * level / (1.0 + (drive * level).powi(2)).sqrt();
    }
}

pub(crate) fn write(path: &Path, samples: &[f32]) -> Result<()> {
    let sample_format = hound::SampleFormat::Int;
    let spec = hound::WavSpec { channels: 1, sample_rate: RATE, bits_per_sample: 16, sample_format };
    let mut file = hound::WavWriter::create(path, spec)?;
    let mut writer = file.get_i16_writer(samples.len() as u32);
    samples.iter().for_each(|sample| writer.write_sample((sample * 32767.0) as i16));
    writer.flush()?;
    Ok(file.finalize()?)
}
