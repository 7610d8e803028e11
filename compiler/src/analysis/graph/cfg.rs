//! The control-flow graph, and its depth-first orders.

use cranelift_entity::EntityRef;

use crate::{
    analysis::Groups,
    ir::{BlockId, Function, Terminator},
};

/// The control-flow graph of a function. Predecessors come in the order of the layout, and
/// successors with the true side first.
pub type Cfg = Graph<BlockId>;

impl Cfg {
    /// The graph of the blocks in the layout of `function`, reachable or not.
    pub fn new(function: &Function) -> Self {
        let mut edges = Vec::with_capacity(2 * function.layout.len());
        for (id, block) in function.laid_out() {
            match block.terminator {
                Terminator::Branch { if_true, if_false, .. } if if_true != if_false => {
                    edges.extend([(id, if_true), (id, if_false)])
                }
                Terminator::Branch { if_true: only, .. } | Terminator::Jump(only) => edges.push((id, only)),
                Terminator::Return(_) => {}
            }
        }
        Self::from_edges(function.blocks.len(), function.entry(), &edges)
    }
}

impl Function {
    /// Takes the blocks that `cfg` does not reach out of the layout. Tells whether there were any.
    pub(crate) fn remove_unreachable(&mut self, cfg: &Cfg) -> bool {
        cfg.reverse_postorder().len() < self.layout.len() && self.retain_blocks(|id| cfg.is_reachable(id))
    }

    /// Takes the unreachable blocks out of the layout, and gives the graph of the rest.
    pub fn reachable_graph(&mut self) -> Cfg {
        let cfg = Cfg::new(self);
        if self.remove_unreachable(&cfg) { Cfg::new(self) } else { cfg }
    }
}

/// A directed graph with an entry, searched depth first from there.
#[derive(Clone, Debug)]
pub struct Graph<N> {
    successors: Groups<N, N>,
    predecessors: Groups<N, N>,
    preorder: Vec<N>,
    /// For each node, its place in `preorder`.
    numbers: Vec<u32>,
    /// For each place in `preorder`, that of the node from which the search came.
    parents: Vec<u32>,
    reverse_postorder: Vec<N>,
}

const UNREACHED: u32 = u32::MAX;

impl<N: EntityRef> Graph<N> {
    /// The graph with these edges, between nodes that are below `node_count`.
    pub(crate) fn from_edges(node_count: usize, entry: N, edges: &[(N, N)]) -> Self {
        let mut graph = Self {
            successors: Groups::new(node_count, edges.iter().copied()),
            predecessors: Groups::new(node_count, edges.iter().map(|&(from, to)| (to, from))),
            preorder: Vec::with_capacity(node_count),
            numbers: vec![UNREACHED; node_count],
            parents: Vec::with_capacity(node_count),
            reverse_postorder: Vec::with_capacity(node_count),
        };
        graph.search(entry);
        graph
    }

    /// Takes the last successor first, so that the first comes first in reverse postorder.
    fn search(&mut self, entry: N) {
        let mut path = vec![self.discover(entry, 0)];
        while let Some((node, untried)) = path.last_mut() {
            if *untried == 0 {
                self.reverse_postorder.push(*node);
                path.pop();
                continue;
            }
            *untried -= 1;
            let successor = self.successors[*node][*untried];
            if !self.is_reachable(successor) {
                let parent = self.numbers[node.index()];
                path.push(self.discover(successor, parent));
            }
        }
        self.reverse_postorder.reverse();
    }

    fn discover(&mut self, node: N, parent: u32) -> (N, usize) {
        self.numbers[node.index()] = self.preorder.len() as u32;
        self.preorder.push(node);
        self.parents.push(parent);
        (node, self.successors[node].len())
    }

    /// The node at which every path starts.
    pub fn entry(&self) -> N {
        self.preorder[0]
    }

    /// The nodes to which `node` has an edge.
    pub fn successors(&self, node: N) -> &[N] {
        &self.successors[node]
    }

    /// The nodes that have an edge to `node`.
    pub fn predecessors(&self, node: N) -> &[N] {
        &self.predecessors[node]
    }

    /// Whether some path leads from the entry to `node`.
    pub fn is_reachable(&self, node: N) -> bool {
        self.preorder_number(node).is_some()
    }

    /// The reachable nodes, each before its successors except along edges that close a cycle.
    pub fn reverse_postorder(&self) -> &[N] {
        &self.reverse_postorder
    }

    /// A bound on the nodes' indices, for sizing tables.
    pub(crate) fn node_count(&self) -> usize {
        self.numbers.len()
    }

    /// The reachable nodes in the order in which the search found them.
    pub(super) fn preorder(&self) -> &[N] {
        &self.preorder
    }

    /// The place of `node` in [`Self::preorder`].
    pub(super) fn preorder_number(&self, node: N) -> Option<u32> {
        self.numbers.get(node.index()).copied().filter(|&number| number != UNREACHED)
    }

    /// The tree of the search: for each preorder number, that of the parent. The entry is its own.
    pub(super) fn search_parents(&self) -> &[u32] {
        &self.parents
    }
}
