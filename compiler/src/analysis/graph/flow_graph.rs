//! The flow graph of a listed function, whose nodes keep their labels and their lines.

use super::{Cfg, Dominators, Loops};
use crate::ir::{BlockId, BlockLabels, Function, Label, Line, ListedFunction, Nodes, Terminator};

/// A function as its tables show it: a graph of blocks or of single instructions, named by label.
#[derive(Clone, Debug)]
pub struct FlowGraph<'a> {
    /// The function as it is listed. No label is repeated.
    pub listed: &'a ListedFunction,
    /// The same function, split into nodes.
    pub function: Function,
    /// The edges.
    pub cfg: Cfg,
    labels: BlockLabels,
    /// Whether the entry has no lines, because the first instruction is a jump target or has φs.
    has_empty_entry: bool,
}

impl<'a> FlowGraph<'a> {
    /// Splits `listed`, which repeats no label, into `nodes`.
    pub fn new(listed: &'a ListedFunction, nodes: Nodes) -> Self {
        let (function, labels) = Function::from_listed(listed.clone(), nodes);
        let has_empty_entry =
            function.layout.get(1).is_some_and(|&second| labels[second] == listed.lines[0].label);
        let mut graph = Self { listed, cfg: Cfg::new(&function), function, labels, has_empty_entry };
        if graph.is_bare() {
            let nodes = graph.nodes();
            let way_in = has_empty_entry.then_some((graph.function.entry(), nodes[0]));
            let edges = (0..nodes.len())
                .flat_map(|from| listed.successors(from).map(move |to| (nodes[from], nodes[to])));
            let edges: Vec<_> = way_in.into_iter().chain(edges).collect();
            graph.cfg = Cfg::from_edges(graph.function.blocks.len(), graph.function.entry(), &edges);
        }
        graph
    }

    /// Whether it is a bare graph, whose nodes have no code and any number of successors.
    pub fn is_bare(&self) -> bool {
        self.listed.lines[0].statement.edges().is_some()
    }

    /// The edges that leave `node`. Those of a test have the value for which they are taken.
    pub fn edges(&self, node: BlockId) -> Vec<(BlockId, Option<bool>)> {
        match self.function.blocks[node].terminator {
            Terminator::Branch { if_true, if_false, .. } => {
                vec![(if_true, Some(true)), (if_false, Some(false))]
            }
            _ => self.cfg.successors(node).iter().map(|&to| (to, None)).collect(),
        }
    }

    /// The nodes in the order of their labels. An empty entry stands for no line, and is left out.
    pub fn nodes(&self) -> &[BlockId] {
        &self.function.layout[usize::from(self.has_empty_entry)..]
    }

    /// Whether `node` is one of [`Self::nodes`].
    pub fn is_listed(&self, node: BlockId) -> bool {
        !self.has_empty_entry || node != self.function.entry()
    }

    /// The label of the first line of `node`.
    pub fn label(&self, node: BlockId) -> Label {
        self.labels[node]
    }

    /// The lines of `node`.
    pub fn lines(&self, node: BlockId) -> &'a [Line] {
        let start = |node| self.listed.lines.partition_point(|line| line.label < self.labels[node]);
        let next = self.function.layout.get(node.as_u32() as usize + 1);
        &self.listed.lines[start(node)..next.map_or(self.listed.lines.len(), |&next| start(next))]
    }

    /// The natural loops of the nodes that can be reached.
    pub fn loops(&self) -> Loops {
        let edges_from = |&from| self.cfg.successors(from).iter().map(move |&to| (from, to));
        let edges: Vec<_> = self.cfg.reverse_postorder().iter().flat_map(edges_from).collect();
        let reached = Cfg::from_edges(self.cfg.node_count(), self.cfg.entry(), &edges);
        Loops::new(&reached, &Dominators::new(&self.function, &reached))
    }

    /// Every line in order, with its node.
    pub(crate) fn all_lines(&self) -> impl Iterator<Item = (BlockId, &'a Line)> {
        self.nodes().iter().flat_map(|&node| self.lines(node).iter().map(move |line| (node, line)))
    }
}
