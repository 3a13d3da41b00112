//! Chroma from notes: the duration of each pitch class in each step of 0.1 s.

use std::array;

use super::{Chroma, ChromaOptions, Chromagram, STEP, step_count};
use crate::error::Result;
use crate::limit;
use crate::score::{Cut, Score};

impl Chromagram {
    /// A frame for each tenth of a second: how many notes of each pitch class are held through it, pedals aside. It
    /// fails if there are no pitched notes.
    pub fn from_score(score: &Score, options: &ChromaOptions) -> Result<Self> {
        options.check()?;
        let notes = score.sounding(Cut::Raw);
        let seconds = score.seconds(notes.iter().map(|note| note.end).max().ok_or_else(|| score.no_notes())?);
        limit::check_chroma(seconds)?;
        // An onset adds a part of its own step, and the whole of every later one. An offset takes that away again.
        let count = step_count(seconds).max(1);
        let (mut parts, mut changes) = (vec![[0.0; 12]; count], vec![[0_i32; 12]; count]);
        for note in &notes {
            for (tick, sign) in [(note.start, 1), (note.end, -1)] {
                let place = (score.seconds(tick) / STEP * 1e6).round() / 1e6;
                let (step, class) = ((place as usize).min(count - 1), note.pitch.class().index());
                parts[step][class] += f64::from(sign) * (step as f64 + 1.0 - place);
                changes[step][class] += sign;
            }
        }
        let mut held = [0; 12];
        let frame = |(step, (parts, changes)): (usize, (&[f64; 12], &[i32; 12]))| {
            let exact = |class: usize| ((f64::from(held[class]) + parts[class]) * 1e6).round().max(0.0) / 1e6;
            let chroma = Chroma(array::from_fn(|class| exact(class).abs() as f32));
            held = array::from_fn(|class| held[class] + changes[class]);
            (step as f64 * STEP, options.compress(chroma))
        };
        let frames = parts.iter().zip(&changes).enumerate().map(frame).collect();
        let (is_pitched, warnings) = (vec![true; count], score.warnings().to_vec());
        Ok(Self { frames, seconds: count as f64 * STEP, is_pitched, spectra: Vec::new(), tuning: None, warnings })
    }
}
