//! The row of each node of a flow graph: the length of the longest path to it that closes no cycle.

use simp_compiler::{analysis::FlowGraph, ir::BlockId};

use super::{
    direction::Direction,
    geometry::{Edge, index},
};

/// The entry is alone in row 0, and what follows a `while` comes below its body, as it does in the text.
pub(super) fn of_flow_graph(graph: &FlowGraph<'_>, edges: &[Edge]) -> Vec<usize> {
    let blocks = &graph.function.layout;
    let is_reachable = |node: usize| graph.cfg.is_reachable(blocks[node]);

    // Pairs of an upper and a lower node. Unreachable code moves nothing but itself.
    let mut pairs: Vec<(usize, usize)> = (1..blocks.len()).map(|node| (0, node)).collect();
    for &Edge { from, to, direction, .. } in edges {
        if direction == Direction::Forward && (is_reachable(from) || !is_reachable(to) && from < to) {
            pairs.push((from, to));
        }
    }
    for &header in blocks {
        let closing =
            edges.iter().filter(|edge| edge.direction == Direction::Back && edge.to == index(header));
        let latches: Vec<_> = closing.map(|edge| blocks[edge.from]).collect();
        let is_inside = natural_loop(graph, header, &latches);
        let exits = edges.iter().filter(|edge| {
            edge.from == index(header) && edge.direction == Direction::Forward && !is_inside[edge.to]
        });
        pairs.extend(exits.flat_map(|exit| latches.iter().map(|&latch| (index(latch), exit.to))));
    }

    // The pairs have no cycle, because a natural loop is entered only at its header.
    let (mut ranks, mut changed) = (vec![0; blocks.len()], true);
    while std::mem::take(&mut changed) {
        for &(upper, lower) in &pairs {
            if ranks[lower] <= ranks[upper] {
                (ranks[lower], changed) = (ranks[upper] + 1, true);
            }
        }
    }
    ranks
}

/// For each node, whether it can reach one of `latches` without passing `header`.
fn natural_loop(graph: &FlowGraph<'_>, header: BlockId, latches: &[BlockId]) -> Vec<bool> {
    let (mut is_inside, mut pending) = (vec![false; graph.function.layout.len()], latches.to_vec());
    is_inside[index(header)] = true;
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut is_inside[index(block)], true) {
            pending.extend(graph.cfg.predecessors(block));
        }
    }
    is_inside
}
