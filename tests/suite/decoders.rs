//! Viterbi and CarpeDiem against brute force.

use crate::common;

use clausula::decode::{Decoder, Lattice};
use proptest::collection::vec;
use proptest::prelude::*;

const DECODERS: [Decoder; 2] = [Decoder::Viterbi, Decoder::CarpeDiem];

#[derive(Debug)]
struct Table {
    nodes: Vec<Vec<f64>>,
    /// By layer, then from, then to.
    edges: Vec<Vec<Vec<f64>>>,
    /// How loose the bound on edges is.
    slack: f64,
}

impl Lattice for Table {
    fn layers(&self) -> usize {
        self.nodes.len()
    }
    fn states(&self) -> usize {
        self.nodes.first().map_or(0, Vec::len)
    }
    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        scores.copy_from_slice(&self.nodes[layer]);
    }
    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        self.edges[layer][from][to]
    }
    fn edge_bound(&self, layer: usize, to: usize) -> f64 {
        self.edges[layer].iter().map(|from| from[to]).fold(f64::NEG_INFINITY, f64::max) + self.slack
    }
}

fn tables(score: impl Strategy<Value = f64> + Clone) -> impl Strategy<Value = Table> {
    (1..=5_usize, 1..=4_usize).prop_flat_map(move |(layers, states)| {
        let row = vec(prop_oneof![5 => score.clone(), 1 => Just(f64::NEG_INFINITY)], states);
        (vec(row.clone(), layers), vec(vec(row, states), layers), 0..3_u8).prop_map(|(nodes, edges, slack)| Table {
            nodes,
            edges,
            slack: slack.into(),
        })
    })
}

/// Tries every path. Counting up with the last layer as the highest digit, the first of equal paths is the one
/// that the decoders promise.
fn brute_force(table: &Table) -> Option<(Vec<usize>, f64)> {
    let (layers, states) = (table.layers() as u32, table.states());
    let mut best: Option<(Vec<usize>, f64)> = None;
    for number in 0..states.pow(layers) {
        let path: Vec<usize> = (0..layers).map(|layer| number / states.pow(layer) % states).collect();
        let score = (1..path.len()).fold(table.nodes[0][path[0]], |sum, t| {
            sum + table.edges[t][path[t - 1]][path[t]] + table.nodes[t][path[t]]
        });
        if score > best.as_ref().map_or(f64::NEG_INFINITY, |(_, score)| *score) {
            best = Some((path, score));
        }
    }
    best
}

fn check(table: &Table) -> Result<(), TestCaseError> {
    for decoder in DECODERS {
        let found = decoder.decode(table).map(|path| (path.states().to_vec(), path.score()));
        prop_assert_eq!(found, brute_force(table), "{:?}", decoder);
    }
    Ok(())
}

proptest! {
    #![proptest_config(common::seeded(3000))]

    #[test]
    fn both_equal_brute_force_where_many_paths_tie(table in tables((-1..2).prop_map(f64::from))) {
        check(&table)?;
    }

    #[test]
    fn both_equal_brute_force_on_real_scores(table in tables(-10.0..10.0)) {
        check(&table)?;
    }
}

#[test]
fn a_layer_with_no_possible_state_leaves_no_path() {
    let table = Table { nodes: vec![vec![0.0], vec![f64::NEG_INFINITY]], edges: vec![vec![vec![0.0]]; 2], slack: 0.0 };
    assert_eq!(DECODERS.map(|decoder| decoder.decode(&table)), [None, None]);
}

#[test]
fn no_layers_make_an_empty_path() {
    for decoder in DECODERS {
        assert!(decoder.decode(&Table { nodes: vec![], edges: vec![], slack: 0.0 }).unwrap().states().is_empty());
    }
}

/// Two states that never meet. The second is worse everywhere, until the end makes it the only way.
struct LateSurprise(usize);

impl Lattice for LateSurprise {
    fn layers(&self) -> usize {
        self.0
    }
    fn states(&self) -> usize {
        2
    }
    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        scores.copy_from_slice(&[if layer + 1 == self.0 { f64::NEG_INFINITY } else { 0.0 }, -1.0]);
    }
    fn edge_score(&self, _layer: usize, from: usize, to: usize) -> f64 {
        if from == to { 0.0 } else { f64::NEG_INFINITY }
    }
}

#[test]
fn carpe_diem_opens_one_node_a_layer_until_it_must_go_all_the_way_back() {
    let layers = 200_000;
    let path = Decoder::CarpeDiem.decode(&LateSurprise(layers)).unwrap();
    assert_eq!(path.states(), vec![1; layers]);
    assert_eq!(Vec::from_iter(path.opened()), [vec![1; layers - 1], vec![layers]].concat());
}

/// Seeded scores, with moves that cost this much.
struct Long(f64);

impl Lattice for Long {
    fn layers(&self) -> usize {
        5000
    }
    fn states(&self) -> usize {
        11
    }
    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        let noise = |state: usize| ((layer * 11 + state) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).swap_bytes() % 5;
        scores.iter_mut().enumerate().for_each(|(state, score)| *score = noise(state) as f64);
    }
    fn edge_score(&self, _layer: usize, from: usize, to: usize) -> f64 {
        -self.0 * from.abs_diff(to) as f64
    }
}

#[test]
fn long_paths_agree_whether_they_meet_soon_late_or_never() {
    for cost in [0.0, 1.0, 20.0, 1e9] {
        let [viterbi, carpe_diem] = DECODERS.map(|decoder| decoder.decode(&Long(cost)).unwrap());
        assert_eq!((viterbi.states(), viterbi.score()), (carpe_diem.states(), carpe_diem.score()), "{cost}");
    }
    assert_eq!(Decoder::Viterbi.decode(&LateSurprise(200_000)).unwrap().states(), vec![1; 200_000]);
}
