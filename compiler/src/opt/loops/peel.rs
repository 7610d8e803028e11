//! Loop peeling: the first time round gets a copy of the loop's body.
//!
//! In `c[i][j] = a[i][j] + b[i][j]`, the row `b[i]` is the same each time, but `licm` cannot load it
//! early: `a[i][j]` may have to trap first. After peeling, the copy raises any trap in the right
//! order, and `gvn` finds that the load in the loop repeats the one in the copy.

use crate::{
    analysis::Memory,
    ir::Function,
    opt::{
        Change,
        tools::{Analyses, Budget, Changed, Duplicates, Remarks, choose},
    },
};

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    memory: Memory,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Changed {
    let mut duplicates = Duplicates::new(budget, remarks);
    let chosen = choose(function, analyses, &duplicates, |inner| {
        inner.invariants(memory).any(|(block, _)| inner.always_runs(block)).then_some(())
    });
    for (id, ()) in chosen {
        let (cfg, loops) = (analyses.cfg(function), analyses.nesting(function));
        let entrances: Vec<_> = loops.entrances(id, cfg).collect();
        duplicates.copy_round(function, cfg, loops.blocks(id), &entrances, entrances[0]);
        remarks.add(Change::Peeled { header: loops.header(id) });
    }
    duplicates.finish(function, remarks)
}
