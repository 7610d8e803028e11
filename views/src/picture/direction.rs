//! Which edges of a flow graph close a cycle. Every kind of picture marks them alike.

use std::collections::HashSet;

use simp_compiler::{
    analysis::{Dominators, FlowGraph},
    ir::BlockId,
};

use super::geometry::index;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    /// To a dominator: it closes a natural loop.
    Back,
    /// It closes a cycle that has several ways in.
    Retreating,
}

/// Tells the direction of the edge from one node of `graph` to another.
pub(crate) fn directions(graph: &FlowGraph<'_>, tree: &Dominators) -> impl Fn(BlockId, BlockId) -> Direction {
    let closing = closing_edges(graph);
    move |from, to| {
        if tree.dominates(to, from) {
            Direction::Back
        } else if closing.contains(&(from, to)) {
            Direction::Retreating
        } else {
            Direction::Forward
        }
    }
}

/// The edges that close a cycle in a depth-first search. In an irreducible loop that depends on the
/// search: this one follows the text, so that what falls through is drawn downward.
fn closing_edges(graph: &FlowGraph<'_>) -> HashSet<(BlockId, BlockId)> {
    let (entry, mut closing) = (graph.function.entry(), HashSet::new());
    let [mut is_seen, mut is_finished] = [(); 2].map(|()| vec![false; graph.function.layout.len()]);
    let mut path = vec![(entry, graph.cfg.successors(entry).iter())];
    is_seen[index(entry)] = true;
    while let Some(&mut (block, ref mut successors)) = path.last_mut() {
        match successors.next() {
            Some(&next) if !is_seen[index(next)] => {
                is_seen[index(next)] = true;
                path.push((next, graph.cfg.successors(next).iter()));
            }
            Some(&next) => closing.extend((!is_finished[index(next)]).then_some((block, next))),
            None => {
                is_finished[index(block)] = true;
                path.pop();
            }
        }
    }
    closing
}
