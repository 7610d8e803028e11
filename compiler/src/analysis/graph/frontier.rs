//! Dominance frontiers, after Cytron, Ferrante, Rosen, Wegman and Zadeck (1991).
//!
//! The frontier of `x` is where its dominance ends: the blocks that it does not strictly dominate,
//! though it dominates one of their predecessors. It is found bottom-up in the dominator tree:
//!
//! ```text
//! DF(x)       = DF_local(x) ∪ DF_up(z) for each child z of x
//! DF_local(x) = { y ∈ successors(x) | idom(y) ≠ x }
//! DF_up(z)    = { y ∈ DF(z) | idom(y) ≠ idom(z) }
//! ```

use std::ops::Range;

use cranelift_entity::{SecondaryMap, packed_option::PackedOption};

use super::{Cfg, Dominators};
use crate::{analysis::table, ir::BlockId};

/// The dominance frontier of each reachable block.
#[derive(Clone, Debug)]
pub struct Frontiers {
    ranges: SecondaryMap<BlockId, Range<usize>>,
    members: Vec<BlockId>,
}

impl Frontiers {
    /// The frontiers of the graph `cfg`.
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut frontiers = Self { ranges: table(cfg.node_count()), members: Vec::new() };
        let mut last_added_to = table::<BlockId, PackedOption<BlockId>>(cfg.node_count());
        let mut frontier = Vec::new();
        for &block in dominators.preorder().iter().rev() {
            frontier.extend(Self::local(block, cfg, dominators));
            for &child in dominators.children(block) {
                frontier.extend(frontiers.upward(child, dominators));
            }
            frontier.retain(|&member| {
                std::mem::replace(&mut last_added_to[member], block.into()) != block.into()
            });
            let start = frontiers.members.len();
            frontiers.members.append(&mut frontier);
            frontiers.ranges[block] = start..frontiers.members.len();
        }
        frontiers
    }

    /// DF(`block`), in no particular order.
    pub fn of(&self, block: BlockId) -> &[BlockId] {
        &self.members[self.ranges[block].clone()]
    }

    /// DF_local(`block`): the part of its frontier that its own edges give.
    pub fn local(block: BlockId, cfg: &Cfg, dominators: &Dominators) -> impl Iterator<Item = BlockId> {
        cfg.successors(block).iter().copied().filter(move |&next| dominators.immediate(next) != Some(block))
    }

    /// DF_up(`block`): the part of its frontier that it passes to its immediate dominator.
    pub fn upward(&self, block: BlockId, dominators: &Dominators) -> impl Iterator<Item = BlockId> {
        let parent = dominators.immediate(block);
        self.of(block).iter().copied().filter(move |&member| dominators.immediate(member) != parent)
    }

    /// A means to find the iterated frontiers of many sets, each in time of its own size.
    pub fn iterated(&self) -> IteratedFrontiers<'_> {
        IteratedFrontiers { frontiers: self, is_found: table(self.ranges.capacity()), found: Vec::new() }
    }
}

/// Finds DF⁺(S), the limit of DF(S), DF(S ∪ DF(S)), and so on.
#[derive(Clone, Debug)]
pub struct IteratedFrontiers<'a> {
    frontiers: &'a Frontiers,
    is_found: SecondaryMap<BlockId, bool>,
    found: Vec<BlockId>,
}

impl IteratedFrontiers<'_> {
    /// DF⁺(`blocks`), in no particular order.
    pub fn of(&mut self, blocks: &[BlockId]) -> &[BlockId] {
        self.within(blocks, |_| true)
    }

    /// The part of DF⁺(`blocks`) that is found without leaving the blocks that are `wanted`.
    pub(crate) fn within(&mut self, blocks: &[BlockId], wanted: impl Fn(BlockId) -> bool) -> &[BlockId] {
        for block in self.found.drain(..) {
            self.is_found[block] = false;
        }
        // The worklist is `blocks`, followed by `found` as it grows.
        let mut next = 0;
        while let Some(&block) = blocks.get(next).or_else(|| self.found.get(next - blocks.len())) {
            for &member in self.frontiers.of(block) {
                if !self.is_found[member] && wanted(member) {
                    self.is_found[member] = true;
                    self.found.push(member);
                }
            }
            next += 1;
        }
        &self.found
    }
}
