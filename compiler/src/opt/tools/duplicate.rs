//! Giving some predecessors of a block a copy of it, on which threading and the passes that reshape loops rest.
//!
//! A copy assigns the same variables as its original. That is plainly right, since every path runs
//! the same instructions as before, but it is no longer SSA; renaming those variables mends it.

use hashbrown::HashMap;

use super::Changed;
use crate::{
    analysis::{Cfg, Groups},
    ir::{Block, BlockId, Function, Phi},
    ssa,
};

/// The copies made so far in one function.
#[derive(Default)]
pub(crate) struct Duplicates {
    /// Each copy, with the block of the layout that it is to follow.
    placed: Vec<(BlockId, BlockId)>,
}

impl Duplicates {
    /// Makes a copy of `original` to which `predecessors` go instead, to be laid out `after` a block.
    pub(crate) fn copy_for(
        &mut self,
        function: &mut Function,
        original: BlockId,
        predecessors: &[BlockId],
        after: BlockId,
    ) -> BlockId {
        let block = &mut function.blocks[original];
        let phis = block
            .phis
            .iter_mut()
            .map(|phi| phi.split_off(predecessors, phi.destination))
            .collect::<Vec<Phi>>();
        let copy = Block { phis, instructions: block.instructions.clone(), ..*block };
        let copy = function.blocks.push(copy);
        predecessors.iter().for_each(|&from| function.blocks[from].retarget(original, copy));
        for successor in function.blocks[copy].terminator.successors() {
            function.blocks[successor].add_predecessor_like(original, copy);
        }
        self.place(copy, after);
        copy
    }

    /// Copies one round of the loop made of `blocks`, header first, for the blocks that are `entering`
    /// it. The copy's back edges go to the original header. Gives the copy of each block.
    pub(crate) fn copy_round(
        &mut self,
        function: &mut Function,
        cfg: &Cfg,
        blocks: &[BlockId],
        mut entering: Vec<BlockId>,
    ) -> HashMap<BlockId, BlockId> {
        let mut copies = HashMap::new();
        let after = cfg.predecessors(blocks[0])[0];
        for &block in blocks {
            entering.extend(cfg.predecessors(block).iter().filter_map(|from| copies.get(from)));
            copies.insert(block, self.copy_for(function, block, &entering, after));
            entering.clear();
        }
        copies
    }

    /// Has a new block laid out `after` one that is in the layout already.
    pub(crate) fn place(&mut self, block: BlockId, after: BlockId) {
        self.placed.push((after, block));
    }

    /// Lays out the copies, and puts the function back into SSA form.
    pub(crate) fn finish(self, function: &mut Function) -> Changed {
        if self.placed.is_empty() {
            return Changed::Nothing;
        }
        let following = Groups::new(function.blocks.len(), self.placed.iter().copied());
        let layout = function.layout.iter().flat_map(|id| std::iter::once(id).chain(&following[*id]));
        function.layout = layout.copied().collect();
        let cfg = function.reachable_graph();
        let unassigned = ssa::repair(function, &cfg);
        debug_assert!(unassigned.is_empty(), "every path still has its assignments");
        Changed::Untidy
    }
}
