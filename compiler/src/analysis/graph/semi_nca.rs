//! Immediate dominators by the semi-NCA algorithm (Georgiadis, "Linear-Time Algorithms for Dominators
//! and Related Problems", 2005), which starts as Lengauer and Tarjan's does.
//!
//! Nodes are known by their depth-first preorder numbers. The semidominator of `w` is the least `v`
//! with a path to `w` whose inner nodes are all greater than `w`. The immediate dominator of `w` is
//! the nearest common ancestor, in the dominator tree, of its semidominator and its search parent.

use cranelift_entity::EntityRef;

use super::Graph;

/// Each reachable node but the entry with its immediate dominator, which comes earlier in the list.
pub(crate) fn immediate_dominators<N: EntityRef>(graph: &Graph<N>) -> impl Iterator<Item = (N, N)> {
    let (nodes, parents) = (graph.preorder(), graph.search_parents());
    let count = nodes.len() as u32;

    let mut semidominators = parents.to_vec();
    let mut forest = Forest { ancestors: parents.to_vec(), least: (0..count).collect(), path: Vec::new() };
    for node in (1..count).rev() {
        let semidominator = &mut semidominators[node as usize];
        for &predecessor in graph.predecessors(nodes[node as usize]) {
            if let Some(predecessor) = graph.preorder_number(predecessor) {
                *semidominator = forest.least_above(predecessor, node).min(*semidominator);
            }
        }
        forest.least[node as usize] = *semidominator;
    }

    let mut dominators = forest.ancestors;
    for node in 1..nodes.len() {
        let mut dominator = parents[node];
        while dominator > semidominators[node] {
            dominator = dominators[dominator as usize];
        }
        dominators[node] = dominator;
    }
    (1..nodes.len()).map(move |node| (nodes[node], nodes[dominators[node] as usize]))
}

/// The part of the search tree that is done, with its paths compressed.
struct Forest {
    ancestors: Vec<u32>,
    /// The least semidominator from a node up to, but without, its entry in `ancestors`.
    least: Vec<u32>,
    path: Vec<u32>,
}

impl Forest {
    /// The least semidominator of `start` and its ancestors greater than `current`; or `start` itself,
    /// if it is not done.
    fn least_above(&mut self, start: u32, current: u32) -> u32 {
        let mut top = start;
        while self.ancestors[top as usize] > current {
            self.path.push(top);
            top = self.ancestors[top as usize];
        }
        while let Some(below) = self.path.pop() {
            self.least[below as usize] = self.least[below as usize].min(self.least[top as usize]);
            self.ancestors[below as usize] = self.ancestors[top as usize];
            top = below;
        }
        self.least[start as usize]
    }
}
