//! The flow graph of a listed function, whose nodes keep their labels and their lines.

use super::{Cfg, Dominators, Loops};
use crate::ir::{BlockId, BlockLabels, Function, Label, Line, ListedFunction, Nodes};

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
        Self { listed, cfg: Cfg::new(&function), function, labels, has_empty_entry }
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
