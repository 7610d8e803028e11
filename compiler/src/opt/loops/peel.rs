//! Loop peeling: the first time round gets a copy of the loop's body.
//!
//! In `c[i][j] = a[i][j] + b[i][j]`, the row `b[i]` is the same each time, but `licm` cannot load it
//! early: `a[i][j]` may have to trap first. After peeling, the copy raises any trap in the right
//! order, and `gvn` finds that the load in the loop repeats the one in the copy.

use crate::{
    analysis::Memory,
    ir::Function,
    opt::tools::{Analyses, Budget, Changed, Duplicates, choose},
};

pub(crate) fn run(function: &mut Function, analyses: &Analyses, memory: Memory, budget: &Budget) -> Changed {
    let mut duplicates = Duplicates::new(budget);
    let chosen = choose(function, analyses, &duplicates, |inner| {
        inner.invariants(memory).any(|(block, _)| inner.always_runs(block)).then_some(())
    });
    for (id, ()) in chosen {
        let (cfg, loops) = (analyses.cfg(function), analyses.nesting(function));
        let entrances: Vec<_> = loops.entrances(id, cfg).collect();
        duplicates.copy_round(function, cfg, loops.blocks(id), &entrances, entrances[0]);
    }
    duplicates.finish(function)
}
