//! Scoring a network frame by frame on pieces that it does not learn from, and calibrating it there.

use rayon::prelude::*;

use super::example::Example;
use crate::harmony::features::Features;
use crate::harmony::heads::{CHORD, HOME, KEY, OUTPUTS, best, probabilities};
use crate::harmony::run;
use crate::neural::Network;

/// The factors that a head's scores may be calibrated by.
const SHARPNESSES: [f32; 9] = [0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 1.0, 1.1];

/// Sums over time, for the chord, the key and the piece's key.
#[derive(Clone, Copy, Default)]
struct Sums {
    time: [f64; 3],
    right: [f64; 3],
    loss: [[f64; SHARPNESSES.len()]; 3],
}

impl Sums {
    fn add<const N: usize>(&mut self, head: usize, scores: [f32; N], truth: usize, time: f64) {
        self.time[head] += time;
        self.right[head] += time * f64::from(best(&scores) == truth);
        for (loss, sharpness) in self.loss[head].iter_mut().zip(SHARPNESSES) {
            *loss -= time * f64::from(probabilities(scores.map(|score| score * sharpness))[truth]).ln();
        }
    }
}

/// The validation pieces of each corpus.
pub(super) struct Validation<'a>(Vec<Vec<(&'a Example, Features)>>);

impl<'a> Validation<'a> {
    pub(super) fn new(corpora: impl Iterator<Item = &'a [Example]>) -> Self {
        Self(
            corpora
                .map(|pieces| pieces.par_iter().map(|piece| (piece, Features::new(&piece.passage))).collect())
                .collect(),
        )
    }

    /// For each head, the mean over the corpora of what `figure` gives for a unit of time. Each counts by the root of
    /// its length.
    fn means(sums: &[Vec<Sums>], figure: impl Fn(&Sums, usize) -> f64) -> [Option<f64>; 3] {
        [0, 1, 2].map(|head| {
            let totals = sums.iter().map(|pieces| {
                pieces.iter().fold([0.0; 2], |[sum, time], piece| [sum + figure(piece, head), time + piece.time[head]])
            });
            let [sum, weight] = totals
                .filter(|[_, time]| *time > 0.0)
                .fold([0.0; 2], |[all, weight], [sum, time]| [all + sum / time.sqrt(), weight + time.sqrt()]);
            (weight > 0.0).then(|| sum / weight)
        })
    }

    fn sums(&self, network: &Network) -> Vec<Vec<Sums>> {
        let piece = |(example, features): &(&Example, Features)| {
            let mut sums = Sums::default();
            run(network, features, |index, heads| {
                let frame = &features.frames[index];
                let target = example.target(frame);
                if let Some(class) = target.and_then(|target| target.class) {
                    sums.add(0, heads.chord_scores(), class.index(), frame.weight());
                }
                for (head, columns, key) in [(1, KEY, target.and_then(|target| target.key)), (2, HOME, example.home)] {
                    key.into_iter()
                        .for_each(|key| sums.add(head, heads.key_scores(columns.clone()), key.index(), frame.weight()));
                }
            });
            sums
        };
        self.0.iter().map(|pieces| pieces.par_iter().map(piece).collect()).collect()
    }

    pub(super) fn measure(&self, network: &Network) -> Measure {
        let sums = self.sums(network);
        let [chord, key, _] = Self::means(&sums, |sums, head| sums.right[head]);
        let losses: Vec<_> =
            (0..SHARPNESSES.len()).map(|tried| Self::means(&sums, |sums, head| sums.loss[head][tried])).collect();
        let least = [0, 1, 2].map(|head| {
            let tried = losses.iter().zip(SHARPNESSES).filter_map(|(loss, sharpness)| Some((loss[head]?, sharpness)));
            tried.min_by(|a, b| a.0.total_cmp(&b.0))
        });
        let loss = least.iter().flatten().next().map_or(0.0, |&(loss, _)| loss);
        Measure {
            accuracy: [chord, key],
            loss,
            sharpnesses: least.map(|least| least.map_or(1.0, |(_, sharpness)| sharpness)),
        }
    }
}

/// How a network does on the validation pieces.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    /// The shares of time with the right chord and the right key, where the pieces have those.
    pub(super) accuracy: [Option<f64>; 2],
    /// The calibrated cross-entropy of the chords or, where there are none, of the keys; 0 if there are no pieces. It
    /// is steadier than an accuracy, and than the loss of the keys, which a few pieces can sway.
    pub(super) loss: f64,
    sharpnesses: [f32; 3],
}

impl Measure {
    /// Scales each head's scores so that its probabilities fit the pieces best (Guo and others 2017).
    pub(super) fn calibrated(self, mut network: Network) -> Network {
        for row in network.layers.last_mut().into_iter().flat_map(|last| last.chunks_exact_mut(OUTPUTS)) {
            for (columns, sharpness) in [CHORD, KEY, HOME].into_iter().zip(self.sharpnesses) {
                row[columns].iter_mut().for_each(|weight| *weight *= sharpness);
            }
        }
        network
    }
}
