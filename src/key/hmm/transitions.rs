//! Viterbi's step for the key HMM, whose transition matrix is circulant: a move's score depends only on its interval.

use crate::decode::rows;
use crate::key::distance::{KeyMatrix, matrix};
use crate::simd;
use crate::theory::Key;

/// A score for each key, in the groups of four that fill a vector.
type Scores = [[f64; 4]; 6];

#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(crate) struct Transitions {
    /// Half of each move's score. Doubling that again is exact, and lets a sum be a fused multiplication, which leaves
    /// the processor's adders free for the maxima.
    halves: KeyMatrix<f64>,
    fuses: bool,
}

impl Transitions {
    pub(crate) fn new(transitions: &KeyMatrix<f64>) -> Self {
        Self { halves: matrix(|from, to| transitions[from][to] / 2.0), fuses: simd::fuses() }
    }

    #[inline(always)]
    pub(crate) fn best_arrivals(&self, previous: &[f64], arrivals: &mut [f64]) {
        let best = if self.fuses { self.step::<true>(previous) } else { self.step::<false>(previous) };
        arrivals.copy_from_slice(best.as_flattened());
    }

    /// Keys a major third apart share a row of moves, turned by one group.
    #[inline(always)]
    fn step<const FUSES: bool>(&self, previous: &[f64]) -> Scores {
        let (previous, mut best) = (&previous[..Key::COUNT], [[f64::NEG_INFINITY; 4]; 6]);
        for index in 0..8 {
            let from = index + 8 * (index / 4);
            best = raised_and_turned::<FUSES>(best, &self.halves[from], previous[from]);
            best = raised_and_turned::<FUSES>(best, &self.halves[from], previous[from + 4]);
            best = raised_and_turned::<FUSES>(best, &self.halves[from], previous[from + 8]);
        }
        best
    }
}

/// Raises `best` by the moves from a key with this score, and then turns each mode down by a major third.
#[inline(always)]
fn raised_and_turned<const FUSES: bool>(mut best: Scores, halves: &[f64; Key::COUNT], score: f64) -> Scores {
    for (best, &half) in best.as_flattened_mut().iter_mut().zip(halves) {
        *best = rows::greater(*best, if FUSES { half.mul_add(2.0, score) } else { 2.0 * half + score });
    }
    let [c, e, g_sharp, c_minor, e_minor, g_sharp_minor] = best;
    [e, g_sharp, c, e_minor, g_sharp_minor, c_minor]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::key::distance::groups;

    #[test]
    fn both_steps_agree_with_trying_every_move() {
        let groups = groups();
        let transitions = matrix(|from, to| -2.3 * groups[from][to] as f64 - 0.37);
        let moves = Transitions::new(&transitions);
        for seed in 1..50 {
            let previous: [f64; Key::COUNT] = std::array::from_fn(|key| ((seed * (key + 1).pow(2)) % 97) as f64 / -7.0);
            let best =
                |to: usize| (0..Key::COUNT).map(|from| previous[from] + transitions[from][to]).fold(f64::MIN, f64::max);
            for found in [moves.step::<true>(&previous), moves.step::<false>(&previous)] {
                assert_eq!(found.as_flattened(), Vec::from_iter((0..Key::COUNT).map(best)));
            }
        }
    }
}
