//! Immediate dominators by the semi-NCA algorithm (Georgiadis, "Linear-Time Algorithms for Dominators
//! and Related Problems", 2005), which starts as Lengauer and Tarjan's does.
//!
//! Nodes are known by their depth-first preorder numbers. The semidominator of `w` is the least `v`
//! with a path to `w` whose inner nodes are all greater than `w`. The immediate dominator of `w` is
//! the nearest common ancestor, in the dominator tree, of its semidominator and its search parent.

use cranelift_entity::EntityRef;

use super::Graph;

/// A node of the dominator tree.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link<N> {
    /// The immediate dominator.
    pub(crate) parent: N,
    /// A farther ancestor, chosen so that any ancestor is a logarithmic number of hops away (Myers,
    /// "An Applicative Random-Access Stack", 1983). Without it, a ladder of joins takes quadratic time.
    pub(super) skip: N,
    pub(super) depth: u32,
}

/// Each reachable node but the entry, with its link to ancestors that come earlier in the list.
pub(crate) fn immediate_dominators<N: EntityRef>(graph: &Graph<N>) -> impl Iterator<Item = (N, Link<N>)> {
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

    let mut tree = vec![Link::<u32>::default(); nodes.len()];
    for node in 1..nodes.len() {
        let mut parent = parents[node];
        while parent > semidominators[node] {
            let link = tree[parent as usize];
            parent = if link.skip > semidominators[node] { link.skip } else { link.parent };
        }
        let above = tree[parent as usize];
        let once = tree[above.skip as usize];
        let equal_hops = above.depth + tree[once.skip as usize].depth == 2 * once.depth;
        tree[node] =
            Link { parent, skip: if equal_hops { once.skip } else { parent }, depth: above.depth + 1 };
    }
    nodes.iter().zip(tree).skip(1).map(|(&node, Link { parent, skip, depth })| {
        (node, Link { parent: nodes[parent as usize], skip: nodes[skip as usize], depth })
    })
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
