//! A piece under BREVE's weights, as a lattice with a layer for each event and a state for each label.

use super::Weights;
use super::features::{self, predecessors};
use crate::chord::exact;
use crate::chord::label::Label;
use crate::decode::{Arrival, Lattice};
use crate::score::Sonority;

pub(super) struct Piece<'a> {
    events: &'a [Sonority],
    weights: Weights,
    /// For each state, the most that a succession into it adds.
    best_succession: [f64; Label::COUNT],
}

impl<'a> Piece<'a> {
    pub(super) fn new(events: &'a [Sonority], weights: &Weights) -> Self {
        let weights = weights.map(exact);
        let best_into = |to| predecessors(to).iter().map(|&(_, feature)| weights[feature]).fold(0.0, f64::max);
        Self { events, weights, best_succession: std::array::from_fn(best_into) }
    }

    fn change(&self, layer: usize) -> f64 {
        self.weights[features::change(self.events, layer)]
    }
}

impl Lattice for Piece<'_> {
    fn layers(&self) -> usize {
        self.events.len()
    }

    fn states(&self) -> usize {
        Label::COUNT
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        for (label, score) in Label::all().zip(scores) {
            *score = 0.0;
            features::vertical(self.events, layer, label, |feature| *score += self.weights[feature]);
        }
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        if from == to {
            return 0.0;
        }
        self.change(layer) + features::succession(from, to).map_or(0.0, |feature| self.weights[feature])
    }

    /// All changes but the listed successions score the same, so of those only the best state before matters.
    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [Arrival]) {
        let change = self.change(layer);
        let leader =
            (0..previous.len()).fold(0, |best, from| if previous[from] > previous[best] { from } else { best });
        for (to, best) in arrivals.iter_mut().enumerate() {
            *best = Arrival::NONE;
            best.offer(to, previous[to]);
            let listed = predecessors(to);
            for &(from, feature) in listed {
                best.offer(from, previous[from] + (change + self.weights[feature]));
            }
            let is_plain = |&from: &usize| from != to && listed.iter().all(|&(state, _)| state != from);
            if is_plain(&leader) {
                best.offer(leader, previous[leader] + change);
            } else {
                (0..previous.len()).filter(is_plain).for_each(|from| best.offer(from, previous[from] + change));
            }
        }
    }

    fn edge_bound(&self, layer: usize, to: usize) -> f64 {
        (self.change(layer) + self.best_succession[to]).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::decode::Decoder;
    use crate::theory::PitchClass;

    /// The same scores, without the short cuts.
    struct EveryEdge<'a>(Piece<'a>);

    impl Lattice for EveryEdge<'_> {
        fn layers(&self) -> usize {
            self.0.layers()
        }
        fn states(&self) -> usize {
            self.0.states()
        }
        fn node_scores(&self, layer: usize, scores: &mut [f64]) {
            self.0.node_scores(layer, scores);
        }
        fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
            self.0.edge_score(layer, from, to)
        }
    }

    fn sonority() -> impl Strategy<Value = Sonority> {
        (prop::collection::vec((0..12).prop_map(PitchClass::new), 1..6), any::<bool>()).prop_map(|(notes, accented)| {
            Sonority { pitch_classes: notes.iter().copied().collect(), bass: notes[0], accented }
        })
    }

    proptest! {
        #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn short_cuts_find_the_path_that_every_edge_finds_and_its_features_sum_to_its_score(
            events in prop::collection::vec(sonority(), 1..10),
            weights in prop::collection::vec((-4..5).prop_map(f64::from), features::COUNT),
        ) {
            let weights: Weights = weights.try_into().unwrap();
            let plain = Decoder::Viterbi.decode(&EveryEdge(Piece::new(&events, &weights))).unwrap();
            for decoder in [Decoder::Viterbi, Decoder::CarpeDiem] {
                let path = decoder.decode(&Piece::new(&events, &weights)).unwrap();
                prop_assert_eq!((path.states(), path.score()), (plain.states(), plain.score()));
            }
            let counts = features::counts(&events, plain.states());
            prop_assert_eq!(counts.iter().zip(weights).map(|(count, weight)| count * weight).sum::<f64>(), plain.score());
        }
    }
}
