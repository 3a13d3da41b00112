//! Some of a piece's events under the weights of `breve-plus`, with a state for each label.

use std::ops::Range;
use std::sync::LazyLock;

use super::features::{self, BLOCK, Context, FIRST_SUCCESSION, succession};
use crate::breve::label::{Label, LabelQuality};
use crate::decode::{Lattice, rows};
use crate::score::Sonority;
use crate::theory::{PitchClass, PitchClassSet};

static NOTES: LazyLock<Vec<PitchClassSet>> =
    LazyLock::new(|| Label::all().map(|label| label.chord().pitch_classes()).collect());

pub(crate) struct PlusLattice<'a> {
    piece: Context<'a>,
    events: Range<usize>,
    weights: &'a [f64],
    /// The least and the most that a succession from each quality adds.
    leaving: [[f64; 2]; LabelQuality::COUNT],
    /// The most that one into each quality adds.
    entering: [f64; LabelQuality::COUNT],
    /// In training, the true states, and by how much they must win at each event.
    margin: Option<(&'a [usize], f64)>,
}

impl<'a> PlusLattice<'a> {
    pub(crate) fn new(piece: Context<'a>, events: Range<usize>, weights: &'a [f64]) -> Self {
        let (mut leaving, mut entering) =
            ([[f64::MAX, f64::MIN]; LabelQuality::COUNT], [f64::MIN; LabelQuality::COUNT]);
        for (index, &weight) in weights[FIRST_SUCCESSION..features::FIRST_CHANGE].iter().enumerate() {
            let ([least, most], into) = (&mut leaving[index / BLOCK], &mut entering[index % LabelQuality::COUNT]);
            (*least, *most, *into) = (least.min(weight), most.max(weight), into.max(weight));
        }
        Self { piece, events, weights, leaving, entering, margin: None }
    }

    pub(crate) fn whole(events: &'a [Sonority], weights: &'a [f64]) -> Self {
        Self::new(Context::new(events), 0..events.len(), weights)
    }

    pub(crate) fn with_margin(self, reference: &'a [usize], margin: f64) -> Self {
        Self { margin: Some((reference, margin)), ..self }
    }

    fn change(&self, layer: usize) -> f64 {
        self.piece.changes(self.events.start + layer).map(|feature| self.weights[feature]).iter().sum()
    }
}

impl Lattice for PlusLattice<'_> {
    fn layers(&self) -> usize {
        self.events.len()
    }

    fn states(&self) -> usize {
        Label::COUNT
    }

    #[inline(always)]
    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        let (t, mut by_root) = (self.events.start + layer, [[0.0; LabelQuality::COUNT]; 12]);
        self.piece.cues(
            t,
            #[inline(always)]
            |block, class, value| {
                for (root, sums) in PitchClass::all().zip(&mut by_root) {
                    let weights = &self.weights[features::cue(block, class, root)..][..LabelQuality::COUNT];
                    *sums = std::array::from_fn(|quality| sums[quality] + value * weights[quality]);
                }
            },
        );
        for (state, (score, &notes)) in scores.iter_mut().zip(NOTES.iter()).enumerate() {
            *score = by_root[state % 12][state / 12] + self.weights[self.piece.fit(t, state, notes)];
        }
        if let Some((reference, margin)) = self.margin {
            scores[reference[t]] -= margin;
        }
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        if from == to { 0.0 } else { self.change(layer) + self.weights[succession(from, to)] }
    }

    #[inline(always)]
    fn edges_into(&self, layer: usize, to: usize, scores: &mut [f64]) {
        let change = self.change(layer);
        for root in 0..12 {
            let into = self.weights[succession(root, to)..].iter().step_by(BLOCK);
            scores[root..].iter_mut().step_by(12).zip(into).for_each(|(score, weight)| *score = change + weight);
        }
        scores[to] = 0.0;
    }

    /// A state whose best succession is behind the leader's worst can win nowhere, but perhaps at the leader itself.
    #[inline(always)]
    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        let (change, (leader, lead)) = (self.change(layer), rows::leader(previous));
        let (floor, mut by_root) =
            (lead + self.leaving[leader / 12][0], [[f64::NEG_INFINITY; LabelQuality::COUNT]; 12]);
        for (from, &score) in previous.iter().enumerate() {
            if score + self.leaving[from / 12][1] >= floor {
                let own = by_root[from % 12][from / 12];
                for (root, row) in by_root.iter_mut().enumerate() {
                    let mut best = *row;
                    rows::raise(&mut best, &self.weights[succession(from, root)..][..LabelQuality::COUNT], score);
                    *row = best;
                }
                by_root[from % 12][from / 12] = own;
            }
        }
        self.edges_into(layer, leader, arrivals);
        rows::add(arrivals, previous);
        let at_leader = rows::greatest(arrivals);
        for (to, (best, &staying)) in arrivals.iter_mut().zip(previous).enumerate() {
            *best = rows::greater(staying, change + by_root[to % 12][to / 12]);
        }
        arrivals[leader] = at_leader;
    }

    fn edge_bound(&self, layer: usize, to: usize) -> f64 {
        (self.change(layer) + self.entering[to / 12]).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::decode::Decoder;

    #[test]
    fn both_decoders_find_the_best_of_every_edge_and_its_features_sum_to_its_score() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..20 {
            let weights: Vec<f64> = features::names().map(|_| f64::from(random.random_range(-4..5))).collect();
            assert_eq!(weights.len(), features::COUNT);
            let mut event = |_| {
                let notes = [(); 4].map(|()| PitchClass::new(random.random_range(0..12)));
                Sonority { pitch_classes: notes.into_iter().collect(), bass: notes[0], accented: random.random() }
            };
            let events: Vec<_> = (0..8).map(&mut event).collect();
            let lattice = PlusLattice::new(Context::new(&events), 0..8, &weights);

            let mut best = vec![0.0; Label::COUNT];
            for layer in 0..8 {
                let before = best.clone();
                lattice.node_scores(layer, &mut best);
                for (to, score) in best.iter_mut().enumerate().filter(|_| layer > 0) {
                    let arrivals = (0..Label::COUNT).map(|from| before[from] + lattice.edge_score(layer, from, to));
                    *score += arrivals.fold(f64::MIN, f64::max);
                }
            }
            let [path, other] = [Decoder::Viterbi, Decoder::CarpeDiem].map(|decoder| decoder.decode(&lattice).unwrap());
            assert_eq!((path.states(), path.score()), (other.states(), best.into_iter().fold(f64::MIN, f64::max)));

            let mut counts = vec![0.0; features::COUNT];
            for (t, &state) in path.states().iter().enumerate() {
                lattice.piece.count(t, path.states()[..t].last().copied(), state, 1.0, &mut counts);
            }
            assert_eq!(counts.iter().zip(&weights).map(|(count, weight)| count * weight).sum::<f64>(), path.score());
        }
    }
}
