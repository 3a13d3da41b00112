//! A piece under BREVE's weights, as a lattice with a layer for each event and a state for each label.

use super::features::{self, Step, Weights, exact, predecessors, steps};
use super::tables::Tables;
use crate::breve::label::{Label, LabelQuality};
use crate::decode::{Lattice, rows};
use crate::score::Sonority;

pub(crate) struct BreveLattice<'a> {
    events: &'a [Sonority],
    weights: Weights,
    tables: Tables,
    /// For each quality, the most that a succession into it adds.
    entering: [f64; LabelQuality::COUNT],
}

impl<'a> BreveLattice<'a> {
    pub(crate) fn new(events: &'a [Sonority], weights: &[f64]) -> Self {
        let weights: Weights = std::array::from_fn(|feature| exact(weights[feature]));
        let mut entering = [0.0; LabelQuality::COUNT];
        steps().iter().for_each(|step| entering[step.to] = weights[step.feature].max(entering[step.to]));
        Self { events, weights, tables: Tables::new(&weights), entering }
    }

    #[inline(always)]
    fn change(&self, layer: usize) -> f64 {
        self.weights[features::change(self.events, layer)]
    }
}

impl Lattice for BreveLattice<'_> {
    fn layers(&self) -> usize {
        self.events.len()
    }

    fn states(&self) -> usize {
        Label::COUNT
    }

    #[inline(always)]
    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        self.tables.score(self.events, layer, scores);
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        if from == to {
            return 0.0;
        }
        self.change(layer) + features::succession(from, to).map_or(0.0, |feature| self.weights[feature])
    }

    #[inline(always)]
    fn edges_into(&self, layer: usize, to: usize, scores: &mut [f64]) {
        scores.fill(self.change(layer));
        predecessors(to).iter().for_each(|&(from, feature)| scores[from] += self.weights[feature]);
        scores[to] = 0.0;
    }

    /// All changes but the listed successions score the same, so of those only the best state before matters.
    #[inline(always)]
    fn best_arrivals(&self, layer: usize, previous: &[f64], arrivals: &mut [f64]) {
        let (change, (leader, lead)) = (self.change(layer), rows::leader(previous));
        // Each quality's roots twice over, so that a slice turns them.
        let mut turned = [[0.0; 24]; LabelQuality::COUNT];
        for (turned, roots) in turned.iter_mut().zip(previous.as_chunks::<12>().0) {
            turned.as_chunks_mut().0.fill(*roots);
        }
        arrivals.iter_mut().zip(previous).for_each(|(best, &staying)| *best = rows::greater(staying, lead + change));
        for &Step { from, rise, to, feature } in steps() {
            let (mut best, before) = (arrivals.as_chunks::<12>().0[to], &turned[from][12 - rise.semitones()..][..12]);
            rows::raise(&mut best, before, change + self.weights[feature]);
            arrivals.as_chunks_mut().0[to] = best;
        }
        // Where the leader's own edge scores less than a plain change, every edge is tried.
        let lower = steps().iter().filter(|step| step.from == leader / 12 && self.weights[step.feature] < 0.0);
        let lower = lower.map(|step| 12 * step.to + (Label::from_state(leader).root + step.rise).index());
        for to in lower.chain((change > 0.0).then_some(leader)) {
            let edges = turned.as_flattened_mut().split_at_mut(Label::COUNT).0;
            self.edges_into(layer, to, edges);
            rows::add(edges, previous);
            arrivals[to] = rows::greatest(edges);
        }
    }

    fn edge_bound(&self, layer: usize, to: usize) -> f64 {
        rows::greater(self.change(layer) + self.entering[to / 12], 0.0)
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
    struct EveryEdge<'a>(BreveLattice<'a>);

    impl Lattice for EveryEdge<'_> {
        fn layers(&self) -> usize {
            self.0.layers()
        }
        fn states(&self) -> usize {
            self.0.states()
        }
        fn node_scores(&self, layer: usize, scores: &mut [f64]) {
            for (label, score) in Label::all().zip(scores) {
                *score = 0.0;
                features::vertical(self.0.events, layer, label, |feature| *score += self.0.weights[feature]);
            }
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
            let plain = Decoder::Viterbi.decode(&EveryEdge(BreveLattice::new(&events, &weights))).unwrap();
            for decoder in [Decoder::Viterbi, Decoder::CarpeDiem] {
                let path = decoder.decode(&BreveLattice::new(&events, &weights)).unwrap();
                prop_assert_eq!((path.states(), path.score()), (plain.states(), plain.score()));
            }
            let counts = features::counts(&events, plain.states());
            prop_assert_eq!(counts.iter().zip(weights).map(|(count, weight)| count * weight).sum::<f64>(), plain.score());
        }
    }
}
