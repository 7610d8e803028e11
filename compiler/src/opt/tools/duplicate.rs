//! Giving some predecessors of a block a copy of it, on which threading and the passes that reshape loops rest.
//!
//! A copy assigns the same variables as its original. That is plainly right, since every path runs
//! the same instructions as before, but it is no longer SSA, and needs a [`repair`]. What that costs is
//! known only afterwards. If it is more than the budget allows, the edges go back to the originals.

use cranelift_entity::{EntitySet, SecondaryMap, packed_option::PackedOption};

use super::{Budget, Changed, Remarks, Share, repair::repair};
use crate::{
    analysis::{Cfg, Groups},
    ir::{Block, BlockId, Function},
    opt::Change,
};

/// The copies may take a sixth of the budget, and their repair half of the rest.
const PARTS_FOR_COPIES: usize = 6;
const PARTS_FOR_REPAIR: usize = 2;

/// The copies made so far in one function.
pub(crate) struct Duplicates<'a> {
    budget: &'a Budget,
    share: Share<'a>,
    originals: SecondaryMap<BlockId, PackedOption<BlockId>>,
    latest_copies: SecondaryMap<BlockId, PackedOption<BlockId>>,
    /// Each new block, after the block of the layout that it is to follow.
    placed: Vec<(BlockId, BlockId)>,
    /// How many remarks there were before the first on these copies.
    earlier_remarks: usize,
}

impl<'a> Duplicates<'a> {
    pub(crate) fn new(budget: &'a Budget, remarks: &Remarks) -> Self {
        Self {
            budget,
            share: budget.share(PARTS_FOR_COPIES),
            originals: SecondaryMap::new(),
            latest_copies: SecondaryMap::new(),
            placed: Vec::new(),
            earlier_remarks: remarks.list().len(),
        }
    }

    /// Pays for one copy of each of `blocks`, if the budget allows. A pass copies only what it has paid for.
    #[must_use]
    pub(crate) fn pay_for(&self, function: &Function, blocks: &[BlockId]) -> bool {
        let phis = |id: BlockId| function.blocks[id].phis.len();
        // The copy takes over operands of the block's own φs, and adds one to each φ that follows.
        let cost = |&id: &BlockId| {
            let block = &function.blocks[id];
            phis(id) + block.body_size() + block.terminator.successors().map(phis).sum::<usize>()
        };
        self.share.pay(blocks.iter().map(cost).sum())
    }

    /// Makes a copy of `original` to which `predecessors` go instead, to be laid out `after` a block.
    pub(crate) fn copy_block(
        &mut self,
        function: &mut Function,
        original: BlockId,
        predecessors: &[BlockId],
        after: BlockId,
    ) -> BlockId {
        let block = &mut function.blocks[original];
        let phis = block.phis.iter_mut().map(|phi| phi.split_off(predecessors, phi.destination)).collect();
        let copy = Block { phis, instructions: block.instructions.clone(), ..*block };
        let copy = function.blocks.push(copy);
        predecessors.iter().for_each(|&from| function.blocks[from].retarget(original, copy));
        for successor in function.blocks[copy].terminator.successors() {
            function.blocks[successor].add_predecessor_like(original, copy);
        }
        (self.originals[copy], self.latest_copies[original]) = (original.into(), copy.into());
        self.place(copy, after);
        copy
    }

    /// Copies `blocks`, which are the first or all of a loop's, for the blocks that are `entering` its
    /// header. The copy's back edges go to the original header. Gives the copy of the header.
    pub(crate) fn copy_round(
        &mut self,
        function: &mut Function,
        cfg: &Cfg,
        blocks: &[BlockId],
        entering: &[BlockId],
        after: BlockId,
    ) -> BlockId {
        let header = self.copy_block(function, blocks[0], entering, after);
        for &block in &blocks[1..] {
            let copied = cfg.predecessors(block).iter().filter_map(|&from| self.copy_of(from));
            self.copy_block(function, block, &copied.collect::<Vec<_>>(), after);
        }
        header
    }

    /// The latest copy of `original`.
    pub(crate) fn copy_of(&self, original: BlockId) -> Option<BlockId> {
        self.latest_copies[original].expand()
    }

    /// Has a new block laid out `after` one that is in the layout already.
    pub(crate) fn place(&mut self, block: BlockId, after: BlockId) {
        self.placed.push((after, block));
    }

    /// Lays out the copies, and puts the function back into SSA form.
    pub(crate) fn finish(self, function: &mut Function, remarks: &mut Remarks) -> Changed {
        if self.placed.is_empty() {
            return Changed::Nothing;
        }
        let following = Groups::new(function.blocks.len(), self.placed.iter().copied());
        let layout = function.layout.iter().flat_map(|id| std::iter::once(id).chain(&following[*id]));
        function.layout = layout.copied().collect();

        let mut copied = EntitySet::with_capacity(function.blocks.len());
        for &(_, block) in &self.placed {
            copied.extend(self.originals[block].expand().into_iter().flat_map(|original| [original, block]));
        }
        let mut cfg = Cfg::new(function);
        if repair(function, &cfg, &copied, self.budget.share(PARTS_FOR_REPAIR)).is_none() {
            self.undo(function);
            remarks.truncate(self.earlier_remarks);
            remarks.add(Change::TakenBack);
            cfg = Cfg::new(function);
        }
        function.remove_unreachable(&cfg);
        Changed::Untidy
    }

    /// Sends every edge that enters a copy back to the original, which leaves the copies unreachable.
    fn undo(&self, function: &mut Function) {
        for from in function.layout.clone().into_iter().filter(|&from| self.originals[from].is_none()) {
            for to in function.blocks[from].terminator.successors() {
                self.originals[to]
                    .expand()
                    .into_iter()
                    .for_each(|original| function.move_edge(from, to, original));
            }
        }
    }
}
