//! Loop rotation: `while c { body }` becomes `if c { do { body } while c }`.
//!
//! The latches get their own copy of the header, and the original stays outside as a guard. Each time
//! round then takes one branch and no `goto`; and the body surely runs once the loop is entered, which
//! lets code that may trap be moved out of it.

use crate::{
    ir::{BlockId, Function},
    opt::tools::{Analyses, Changed, Duplicates},
};

/// The most instructions in a header that is copied.
const LARGEST_HEADER: usize = 24;

pub(crate) fn run(function: &mut Function, analyses: &Analyses) -> Changed {
    let Some(loops) = analyses.loops(function) else { return Changed::Nothing };
    let cfg = analyses.cfg(function);
    let mut duplicates = Duplicates::default();
    let mut latches = Vec::new();
    // An inner header can be a latch of the loop around it, so the outer loop is rotated first.
    for id in loops.ids().rev() {
        let leaves = |block: BlockId| cfg.successors(block).iter().any(|&next| !loops.contains(id, next));
        let header = loops.header(id);
        latches.clear();
        latches.extend(loops.latches(id, cfg));
        if leaves(header)
            && !latches.iter().any(|&latch| leaves(latch))
            && function.blocks[header].instructions.len() <= LARGEST_HEADER
        {
            duplicates.copy_for(function, header, &latches, latches[latches.len() - 1]);
        }
    }
    duplicates.finish(function)
}
