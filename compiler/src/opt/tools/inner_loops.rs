//! Small inner loops, which are the ones that `peel`, `version` and the unrolling passes may copy.

use std::cell::OnceCell;

use super::{Analyses, Duplicates};
use crate::{
    analysis::{Cfg, Definitions, Dominators, Locations, LoopId, Loops, Memory},
    ir::{BlockId, Function, Operation},
};

/// The size of the largest loop that is copied.
const LARGEST_LOOP: usize = 128;

/// A loop with no other inside it.
pub(crate) struct InnerLoop<'a> {
    pub(crate) id: LoopId,
    pub(crate) blocks: &'a [BlockId],
    pub(crate) size: usize,
    pub(crate) function: &'a Function,
    pub(crate) loops: &'a Loops,
    pub(crate) cfg: &'a Cfg,
    dominators: &'a Dominators,
    definitions: &'a OnceCell<Definitions>,
}

/// The small inner loops for which `plan` gives something, and of which `duplicates` can pay for a copy.
/// Later loops come first, so that a copy which leaves one goes to whatever has been put in front of the next.
pub(crate) fn choose<T>(
    function: &Function,
    analyses: &Analyses,
    duplicates: &Duplicates,
    mut plan: impl FnMut(&InnerLoop) -> Option<T>,
) -> Vec<(LoopId, T)> {
    let Some(loops) = analyses.loops(function) else { return Vec::new() };
    let (cfg, dominators, definitions) =
        (analyses.cfg(function), analyses.dominators(function), &OnceCell::new());
    let chosen = loops.ids().filter_map(|id| {
        let blocks = loops.blocks(id);
        if blocks.len() > LARGEST_LOOP || blocks.iter().any(|&block| loops.innermost(block) != Some(id)) {
            return None;
        }
        let size = blocks.iter().map(|&block| function.blocks[block].size()).sum();
        let inner = InnerLoop { id, blocks, size, function, loops, cfg, dominators, definitions };
        let planned = (size <= LARGEST_LOOP).then(|| plan(&inner))??;
        duplicates.pay_for(function, blocks).then_some((id, planned))
    });
    chosen.collect()
}

impl InnerLoop<'_> {
    /// Whether `block` runs every time that the loop goes round.
    pub(crate) fn always_runs(&self, block: BlockId) -> bool {
        self.loops.latches(self.id, self.cfg).all(|latch| self.dominators.dominates(block, latch))
    }

    pub(crate) fn definitions(&self) -> &Definitions {
        self.definitions.get_or_init(|| Definitions::new(self.function))
    }

    /// The operations that may trap, but otherwise give the same every time round, with their blocks.
    pub(crate) fn invariants(&self, memory: Memory) -> impl Iterator<Item = (BlockId, &Operation)> {
        let mut changed = Locations::default();
        self.blocks.iter().for_each(|&block| changed |= memory.changed_in(&self.function.blocks[block]));
        let operations = self.blocks.iter().flat_map(|&block| {
            self.function.blocks[block]
                .instructions
                .iter()
                .map(move |instruction| (block, &instruction.operation))
        });
        operations.filter(move |(_, operation)| {
            let home = |used| self.definitions()[used].block();
            !operation.is_pure()
                && memory.is_repeatable(operation, changed)
                && operation.uses().filter_map(home).all(|home| !self.loops.contains(self.id, home))
        })
    }
}
