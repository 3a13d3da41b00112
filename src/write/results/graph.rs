//! Counts as a graph in Graphviz's DOT.

use std::collections::BTreeMap;

use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::progression::{Count, Tallied};
use crate::theory::Mode;

/// The width of the commonest edge, in points.
const WIDEST: f64 = 6.0;

struct Node<'a> {
    is_key: bool,
    mode: Mode,
    numeral: &'a str,
}

/// A graph with an edge for each progression or modulation of these lists. Chords are ellipses and keys are boxes, warm
/// in major and cool in minor.
pub(super) fn dot(lists: &[(Tallied, Vec<Count>)]) -> String {
    let (mut graph, mut nodes) = (DiGraph::<Node<'_>, usize>::new(), BTreeMap::new());
    for (kind, list) in lists {
        for item in list {
            let Some(to) = &item.to else { continue };
            let (is_key, mode) = (*kind == Tallied::Modulations, item.mode);
            let [from, to]: [NodeIndex; 2] = [&item.from, to].map(|numeral| {
                let place = nodes.entry((is_key, mode == Mode::Minor, numeral));
                *place.or_insert_with(|| graph.add_node(Node { is_key, mode, numeral }))
            });
            graph.add_edge(from, to, item.count);
        }
    }
    let most = graph.edge_weights().copied().max().unwrap_or(1) as f64;
    let edge = |count: usize| {
        format!("label = {count}, weight = {count}, penwidth = {:.1} ", 0.5 + WIDEST * count as f64 / most)
    };
    let node = |node: &Node<'_>| {
        let (shape, what) = if node.is_key { ("box", "key") } else { ("ellipse", "chord") };
        let colour = if node.mode == Mode::Major { "#fde9c8" } else { "#d6e4f7" };
        let label = node.numeral.replace('\\', "\\\\").replace('"', "\\\"");
        let look = format!("shape = {shape}, style = filled, fillcolor = \"{colour}\"");
        format!("label = \"{label}\", class = \"{what} {}\", {look} ", node.mode)
    };
    let plain = graph.map(|_, _| "", |_, &count| count);
    let config = [Config::NodeNoLabel, Config::EdgeNoLabel];
    Dot::with_attr_getters(&plain, &config, &|_, found| edge(*found.weight()), &|_, (index, _)| node(&graph[index]))
        .to_string()
}
