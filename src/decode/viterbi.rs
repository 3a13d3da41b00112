//! Viterbi's algorithm: the best score of every node, layer by layer.

use super::{Arrival, Lattice, Path};

pub(super) fn decode(lattice: &impl Lattice) -> Option<Path> {
    let (layers, width) = (lattice.layers(), lattice.states());
    let mut best = vec![0.0; width];
    let mut arrivals = vec![Arrival::NONE; width];
    let mut came_from: Vec<u32> = Vec::with_capacity((layers - 1) * width);

    lattice.node_scores(0, &mut best);
    for layer in 1..layers {
        lattice.best_arrivals(layer, &best, &mut arrivals);
        lattice.node_scores(layer, &mut best);
        for (score, arrival) in best.iter_mut().zip(&arrivals) {
            *score += arrival.score;
        }
        came_from.extend(arrivals.iter().map(|arrival| arrival.from as u32));
    }

    let mut end = Arrival::NONE;
    for (state, &score) in best.iter().enumerate() {
        end.offer(state, score);
    }
    if !end.is_possible() {
        return None;
    }
    let mut states = vec![end.from; layers];
    for layer in (1..layers).rev() {
        states[layer - 1] = came_from[(layer - 1) * width + states[layer]] as usize;
    }
    Some(Path { states, score: end.score, opened: vec![width; layers] })
}
