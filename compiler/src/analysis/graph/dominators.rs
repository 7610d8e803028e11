//! The dominator tree. A block dominates another if every path from the entry to the other passes it.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap, packed_option::PackedOption};

use super::{Cfg, immediate_dominators, semi_nca::Link};
use crate::{
    analysis::{Groups, table},
    ir::{BlockId, Function},
};

/// The dominator tree of the reachable blocks of a function.
#[derive(Clone, Debug)]
pub struct Dominators {
    nodes: SecondaryMap<BlockId, Node>,
    children: Groups<BlockId, BlockId>,
    preorder: Vec<BlockId>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    parent: PackedOption<BlockId>,
    /// See [`Link::skip`].
    skip: PackedOption<BlockId>,
    depth: u32,
    /// Its subtree is `preorder[number..number + size]`, which is empty for an unreachable block.
    number: u32,
    size: u32,
}

impl Dominators {
    /// The tree of `function`, whose graph is `cfg`.
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        Self::of_graph(cfg, &function.layout)
    }

    /// The tree of any graph, with siblings in the order of `layout`.
    pub(crate) fn of_graph(cfg: &Cfg, layout: &[BlockId]) -> Self {
        let mut nodes = table::<BlockId, Node>(cfg.node_count());
        nodes[cfg.entry()].skip = cfg.entry().into();
        for (block, Link { parent, skip, depth }) in immediate_dominators(cfg) {
            nodes[block] = Node { parent: parent.into(), skip: skip.into(), depth, number: 0, size: 0 };
        }
        let edges = layout.iter().filter_map(|&block| Some((nodes[block].parent.expand()?, block)));
        let children = Groups::new(cfg.node_count(), edges);

        let order = cfg.reverse_postorder();
        for &block in order.iter().rev() {
            nodes[block].size = 1 + children[block].iter().map(|&child| nodes[child].size).sum::<u32>();
        }
        let mut preorder = vec![BlockId::new(0); order.len()];
        for &block in order {
            let mut number = nodes[block].number;
            preorder[number as usize] = block;
            for &child in &children[block] {
                nodes[child].number = number + 1;
                number += nodes[child].size;
            }
        }
        Self { nodes, children, preorder }
    }

    /// The immediate dominator of `block`. The entry and unreachable blocks have none.
    pub fn immediate(&self, block: BlockId) -> Option<BlockId> {
        self.nodes[block].parent.expand()
    }

    /// The blocks that `block` immediately dominates, in the order of the layout.
    pub fn children(&self, block: BlockId) -> &[BlockId] {
        &self.children[block]
    }

    /// The reachable blocks, each before those that it dominates, and siblings in the order of the layout.
    pub fn preorder(&self) -> &[BlockId] {
        &self.preorder
    }

    /// The blocks that `block` dominates, in preorder: itself first.
    pub fn subtree(&self, block: BlockId) -> &[BlockId] {
        let Node { number, size, .. } = self.nodes[block];
        &self.preorder[number as usize..(number + size) as usize]
    }

    /// The places in [`Self::preorder`] of the blocks that `block` dominates.
    pub(crate) fn numbers(&self, block: BlockId) -> Range<u32> {
        let Node { number, size, .. } = self.nodes[block];
        number..number + size
    }

    /// How many blocks strictly dominate `block`.
    pub fn depth(&self, block: BlockId) -> usize {
        self.nodes[block].depth as usize
    }

    /// Whether both are reachable, and every path to `block` passes `dominator` or ends there.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        let (above, below) = (&self.nodes[dominator], &self.nodes[block]);
        below.size > 0 && below.number.wrapping_sub(above.number) < above.size
    }

    /// Whether `dominator` dominates `block`, and is another block.
    pub fn strictly_dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        dominator != block && self.dominates(dominator, block)
    }

    /// The predecessor from which `block` is entered, if all the others only come round to it again.
    /// What holds on that edge holds in every block that `block` dominates.
    pub(crate) fn sole_entrance(&self, cfg: &Cfg, block: BlockId) -> Option<BlockId> {
        let mut entrances =
            cfg.predecessors(block).iter().copied().filter(|&from| !self.dominates(block, from));
        entrances.next().filter(|_| entrances.next().is_none())
    }

    /// The lowest block that dominates both of two reachable blocks.
    pub(crate) fn lowest_common(&self, first: BlockId, second: BlockId) -> BlockId {
        if self.dominates(first, second) {
            return first;
        }
        self.nodes[self.highest(first, |above| !self.dominates(above, second))].parent.unwrap()
    }

    /// The highest ancestor of `block` for which something `holds`. That must be true from `block` up to
    /// there, and false above and at the entry.
    pub(crate) fn highest(&self, mut block: BlockId, holds: impl Fn(BlockId) -> bool) -> BlockId {
        loop {
            let Node { parent, skip, .. } = self.nodes[block];
            if !holds(parent.unwrap()) {
                return block;
            }
            block = if holds(skip.unwrap()) { skip } else { parent }.unwrap();
        }
    }
}
