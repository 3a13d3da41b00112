//! The flagship's validation, frame by frame, and its calibration by temperature scaling (Guo and others 2017).

use rayon::prelude::*;

use super::example::{self, Example};
use crate::harmony::features::Features;
use crate::harmony::flagship::logits;
use crate::harmony::heads::{CHORD, GLOBAL_KEY, KEY, OUTPUTS, probabilities};
use crate::model::Validation;
use crate::neural::{Network, argmax};
use crate::train::run;

/// The inverse temperatures that are tried on each head.
const SHARPNESSES: [f32; 9] = [0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 1.0, 1.1];

/// Sums over time, for the chord, the key and the piece's key.
#[derive(Clone, Copy, Default)]
struct Sums {
    time: [f64; 3],
    right: [f64; 3],
    loss: [[f64; SHARPNESSES.len()]; 3],
}

impl Sums {
    fn add<const N: usize>(&mut self, head: usize, scores: [f32; N], reference: usize, time: f64) {
        self.time[head] += time;
        self.right[head] += time * f64::from(argmax(&scores) == reference);
        for (loss, sharpness) in self.loss[head].iter_mut().zip(SHARPNESSES) {
            *loss -= time * f64::from(probabilities(scores.map(|score| score * sharpness))[reference]).ln();
        }
    }
}

/// The validation pieces of each corpus.
#[derive(Debug)]
pub(super) struct ValidationSet<'a>(pub(super) Vec<Vec<&'a Example>>);

impl ValidationSet<'_> {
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
        let of_piece = |Example { piece, .. }: &&Example| {
            let (features, mut sums) = (Features::new(&piece.passage()), Sums::default());
            logits(network, &features, &mut |index, heads| {
                let frame = &features.frames[index];
                let target = example::target(piece, frame);
                if let Some(class) = target.and_then(|target| target.class) {
                    sums.add(0, heads.chord_scores(), class.index(), frame.weight());
                }
                for (head, columns, key) in [(1, KEY, target.and_then(|it| it.key)), (2, GLOBAL_KEY, piece.global)] {
                    let Some(key) = key else { continue };
                    sums.add(head, heads.key_scores(columns), key.index(), frame.weight());
                }
            });
            sums
        };
        self.0.iter().map(|pieces| pieces.par_iter().map(of_piece).collect()).collect()
    }

    /// The merit is minus the calibrated cross-entropy of the chords or, where there are none, of the keys. That is
    /// steadier than an accuracy, and than the loss of the keys, which a few pieces can sway.
    pub(super) fn score_and_calibrate(&self, network: &mut Network) -> (f64, Option<Validation>) {
        let sums = self.sums(network);
        let [chord, key, _] = Self::means(&sums, |sums, head| sums.right[head]);
        let losses: Vec<_> =
            (0..SHARPNESSES.len()).map(|tried| Self::means(&sums, |sums, head| sums.loss[head][tried])).collect();
        let least = [0, 1, 2].map(|head| {
            let tried = losses.iter().zip(SHARPNESSES).filter_map(|(loss, sharpness)| Some((loss[head]?, sharpness)));
            tried.min_by(|a, b| a.0.total_cmp(&b.0))
        });
        let loss = least.iter().flatten().next().map_or(0.0, |&(loss, _)| loss);
        for row in network.layers.last_mut().into_iter().flat_map(|last| last.chunks_exact_mut(OUTPUTS)) {
            for (columns, least) in [CHORD, KEY, GLOBAL_KEY].into_iter().zip(least) {
                row[columns].iter_mut().for_each(|weight| *weight *= least.map_or(1.0, |(_, sharpness)| sharpness));
            }
        }
        (-loss, run::validation(self.0.iter().map(Vec::len).sum(), [chord, key, None, None]))
    }
}
