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

use cranelift_entity::SecondaryMap;

use super::{Cfg, Dominators};
use crate::{analysis::table, ir::BlockId};

/// The dominance frontier of each reachable block.
#[derive(Clone, Debug)]
pub struct Frontiers {
    /// Where each frontier is in `members`, which holds them all.
    ranges: SecondaryMap<BlockId, Range<usize>>,
    members: Vec<BlockId>,
}

impl Frontiers {
    /// The frontiers of the graph `cfg`.
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        Self::within(cfg, dominators, usize::MAX).expect("there is no limit")
    }

    /// The same, unless they have more than `most` members. They can grow with the square of a nest of loops.
    pub(crate) fn within(cfg: &Cfg, dominators: &Dominators, most: usize) -> Option<Self> {
        let mut frontiers = Self { ranges: table(cfg.node_count()), members: Vec::new() };
        let mut frontier = Vec::new();
        // Children come before their parents.
        for &block in dominators.preorder().iter().rev() {
            frontier.extend(Self::local(block, cfg, dominators));
            for &child in dominators.children(block) {
                frontier.extend(frontiers.upward(child, dominators));
            }
            frontier.sort_unstable();
            frontier.dedup();
            frontiers.save(block, &mut frontier);
            (frontiers.members.len() <= most).then_some(())?;
        }
        Some(frontiers)
    }

    /// DF(`block`), in the order of the ids.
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

    /// Moves `frontier` into the table.
    fn save(&mut self, block: BlockId, frontier: &mut Vec<BlockId>) {
        self.ranges[block] = self.members.len()..self.members.len() + frontier.len();
        self.members.append(frontier);
    }
}
