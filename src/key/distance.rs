//! How far apart two keys are, on Weber's chart of key relations.
//!
//! The chart is a grid. One axis runs in fifths; the other alternates relative and parallel keys
//! (`f# A a C c Eb eb`). Each key comes back many times on it, so the graph of the 24 keys is the chart rolled
//! up. The nine groups of Nápoles López's table are the ranks of the straight-line distance.

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::EdgeFiltered;

use crate::theory::Key;

/// A value for each pair of keys, by [`Key::index`].
pub(crate) type KeyMatrix<T> = [[T; Key::COUNT]; Key::COUNT];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Axis {
    Fifths,
    Modes,
}

/// For each pair of keys, the rank of their distance: 0 from a key to itself, 8 to the farthest.
pub(crate) fn groups() -> KeyMatrix<usize> {
    let graph = relations();
    let (fifths, modes) = (steps_along(&graph, Axis::Fifths), steps_along(&graph, Axis::Modes));
    // Every way across the chart is so many steps along one axis to a corner, then so many along the other.
    let squared: KeyMatrix<u32> = matrix(|from, to| {
        let by_corner = |corner: usize| Some(fifths[from][corner]?.pow(2) + modes[corner][to]?.pow(2));
        (0..Key::COUNT).filter_map(by_corner).min().unwrap_or(u32::MAX)
    });
    let mut ranked = squared.concat();
    ranked.sort_unstable();
    ranked.dedup();
    matrix(|from, to| ranked.partition_point(|&nearer| nearer < squared[from][to]))
}

pub(crate) fn matrix<T>(value: impl Fn(usize, usize) -> T) -> KeyMatrix<T> {
    std::array::from_fn(|from| std::array::from_fn(|to| value(from, to)))
}

fn relations() -> UnGraph<(), Axis> {
    UnGraph::from_edges(Key::all().flat_map(|key| {
        [(key.dominant(), Axis::Fifths), (key.relative(), Axis::Modes), (key.parallel(), Axis::Modes)]
            .map(|(related, axis)| (key.index() as u32, related.index() as u32, axis))
    }))
}

/// The fewest steps from key to key along one axis alone, where there is a way.
fn steps_along(graph: &UnGraph<(), Axis>, axis: Axis) -> KeyMatrix<Option<u32>> {
    let line = EdgeFiltered::from_fn(graph, |edge| *edge.weight() == axis);
    std::array::from_fn(|from| {
        let steps = dijkstra(&line, NodeIndex::new(from), None, |_| 1);
        std::array::from_fn(|to| steps.get(&NodeIndex::new(to)).copied())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_groups_around_c_major_are_those_of_the_papers_table() {
        let table = ["C", "G F a c", "d e f g", "D Eb A Bb", "E Ab bb b", "Db B", "eb f#", "c# ab", "F#"];
        let from_c = groups()[0];
        for (group, keys) in table.iter().enumerate() {
            for name in keys.split(' ') {
                assert_eq!(from_c[name.parse::<Key>().unwrap().index()], group, "{name}");
            }
        }
    }

    #[test]
    fn distance_is_symmetric_and_the_same_in_every_transposition() {
        let groups = groups();
        for from in Key::all() {
            for to in Key::all() {
                let group = groups[from.index()][to.index()];
                assert_eq!(group, groups[to.index()][from.index()]);
                assert_eq!(group, groups[from.dominant().index()][to.dominant().index()]);
            }
        }
    }
}
