//! Loop rotation: `while c { body }` becomes `if c { do { body } while c }`.
//!
//! The latches get their own copy of the test, and the original stays outside as a guard. Each time
//! round then takes no `goto`; and the body surely runs once the loop is entered, which lets code that
//! may trap be moved out of it. The test may be several blocks, as that of `while a || b` is.

use crate::{
    analysis::LoopId,
    ir::{BlockId, Function},
    opt::{
        Change,
        tools::{Analyses, Budget, Changed, Duplicates, Remarks},
    },
};

/// The size of the largest test that is copied. Beside a longer one, a `goto` hardly counts.
const LARGEST_TEST: usize = 64;

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Changed {
    let Some(loops) = analyses.loops(function) else { return Changed::Nothing };
    let cfg = analyses.cfg(function);
    let mut duplicates = Duplicates::new(budget, remarks);
    let mut latches = Vec::new();
    // An inner header can be a latch of the loop around it, so the outer loop is rotated first.
    for id in loops.ids().rev() {
        latches.clear();
        latches.extend(loops.latches(id, cfg));
        if let Some(test) = find_test(function, analyses, id, &latches)
            && duplicates.pay_for(function, test)
        {
            duplicates.copy_round(function, cfg, test, &latches, latches[latches.len() - 1]);
            remarks.add(Change::Rotated { header: loops.header(id) });
        }
    }
    duplicates.finish(function, remarks)
}

/// The blocks from the header up to the body, which is the first block after a way out that every round runs.
fn find_test<'a>(
    function: &Function,
    analyses: &'a Analyses,
    id: LoopId,
    latches: &[BlockId],
) -> Option<&'a [BlockId]> {
    let (cfg, dominators) = (analyses.cfg(function), analyses.dominators(function));
    let loops = analyses.nesting(function);
    let leaves = |block: BlockId| cfg.successors(block).iter().any(|&next| !loops.contains(id, next));
    if latches.iter().any(|&latch| leaves(latch)) {
        return None;
    }
    let (mut size, mut has_way_out) = (0, false);
    for (position, &block) in loops.blocks(id).iter().enumerate() {
        if has_way_out && latches.iter().all(|&latch| dominators.dominates(block, latch)) {
            return Some(&loops.blocks(id)[..position]);
        }
        size += function.blocks[block].size();
        if size > LARGEST_TEST || loops.innermost(block) != Some(id) {
            break;
        }
        has_way_out |= leaves(block);
    }
    None
}
