//! Augmentation of a recording's spectrum: pitch shift, equalisation, detuning, reverberation, and folding to chroma.

use std::array;

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use crate::chroma::{Chroma, PITCHES, Spectrum};
use crate::key::audio::features::Half;
use crate::theory::PitchClass;

/// The share of the windows that are folded into chroma, so that a table of it can be read too.
const AS_CHROMA: f64 = 0.15;

/// Returns the semitones by which the music has risen.
pub(super) fn augment(halves: &mut [Half], rng: &mut Rng) -> i32 {
    let (rise, gains) = (rng.random_range(-6..=6), gains(rng));
    // Some recordings have purer tones than others, and some are less in tune.
    let (power, detuning) =
        (rng.random_range(0.8..1.4), if rng.random_bool(0.3) { rng.random_range(0.0..0.35) } else { 0.0 });
    let (echo, mut before) = (if rng.random_bool(0.3) { rng.random_range(0.0..0.5) } else { 0.0 }, Spectrum::SILENT);
    for half in halves.iter_mut() {
        match half {
            Half::Chroma(chroma) => *chroma = chroma.on_tonic(PitchClass::new(rise)),
            Half::Spectrum(spectrum) => {
                let mut new = Spectrum::SILENT;
                for (pitch, gain) in gains.iter().enumerate() {
                    let Some(old) = pitch.checked_add_signed(-rise as isize).filter(|&old| old < PITCHES) else {
                        continue;
                    };
                    let (on, off) = (spectrum.on[old], spectrum.off[old]);
                    let scale = gain * (on + 1e-9).max(off).powf(power - 1.0);
                    (new.on[pitch], new.off[pitch]) =
                        (scale * (on + detuning * (off - on)), scale * (off + detuning * (on - off)));
                }
                new.add(&before, echo);
                (**spectrum, before) = (new.clone(), new);
            }
        }
    }
    if rng.random_bool(AS_CHROMA) {
        fold(halves, rng);
    }
    rise
}

/// A tilt and a few resonances. A small speaker has no bass, and an old recording no treble.
fn gains(rng: &mut Rng) -> [f32; PITCHES] {
    let tilt: f32 = rng.random_range(-1.2..1.2);
    let waves =
        [(); 3].map(|()| [rng.random_range(0.0..0.4), rng.random_range(0.05..0.5), rng.random_range(0.0..6.3_f32)]);
    let lowest = if rng.random_bool(0.25) { rng.random_range(10.0..36.0) } else { 0.0 };
    let highest = if rng.random_bool(0.15) { rng.random_range(60.0..84.0) } else { 84.0 };
    array::from_fn(|pitch| {
        let pitch = pitch as f32;
        let ripple: f32 = waves.iter().map(|[depth, rate, phase]| depth * (rate * pitch + phase).sin()).sum();
        (tilt * (pitch / 42.0 - 1.0) + ripple - 0.15 * (lowest - pitch).max(pitch - highest).max(0.0)).exp()
    })
}

/// Into chroma of magnitudes, of powers or of something between, which may leak into its neighbours or be cleaned.
fn fold(halves: &mut [Half], rng: &mut Rng) {
    let (power, leak) = (rng.random_range(0.7..2.5), if rng.random() { rng.random_range(0.0..0.25) } else { 0.0 });
    let (cleaning, smoothing) =
        (if rng.random_bool(0.3) { rng.random_range(0.0..0.3) } else { 0.0 }, rng.random_range(-1.0..0.6_f32).max(0.0));
    let mut before = Chroma::default();
    for half in halves {
        let Half::Spectrum(spectrum) = half else { continue };
        spectrum.on.iter_mut().chain(&mut spectrum.off).for_each(|strength| *strength = strength.powf(power));
        let sums = spectrum.chroma().peaked().0;
        let leaky = |class: usize| sums[class] + leak * (sums[(class + 1) % 12] + sums[(class + 11) % 12]);
        before = before * smoothing;
        before += Chroma(array::from_fn(leaky)).map(|strength| (strength - cleaning).max(0.0));
        *half = Half::Chroma(before);
    }
}
