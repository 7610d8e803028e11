//! Full unrolling: a loop whose few rounds can be counted while compiling becomes one copy of its body for each.
//!
//! In a visit to the neighbours of a cell, `while step <= 1` goes round three times. In each copy `step` is a
//! constant, so `sccp` folds its tests and offsets, and finds that the loop itself never goes round again.

use crate::{
    ir::{Binary, BlockId, Function, Operand, Operation, Phi, Terminator},
    opt::{
        Change,
        tidy::tidy,
        tools::{Analyses, Budget, Changed, Duplicates, InnerLoop, Remarks, choose},
        values::sccp,
    },
};

/// The most copies of a loop, and their greatest size together.
const MOST_ROUNDS: usize = 9;
const LARGEST: usize = 288;
/// The most levels of a nest that are unrolled.
const DEEPEST: usize = 2;

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Changed {
    let changed = unroll_inner_loops(function, analyses, budget, remarks);
    // The loop around one that has gone may be an inner loop now.
    _ = changed && (1..DEEPEST).all(|_| unroll_inner_loops(function, &Analyses::default(), budget, remarks));
    Changed::Graph.only_if(changed)
}

/// Tells whether it changed anything.
fn unroll_inner_loops(
    function: &mut Function,
    analyses: &Analyses,
    budget: &Budget,
    remarks: &mut Remarks,
) -> bool {
    let mut duplicates = Duplicates::new(budget, remarks);
    let chosen = choose(function, analyses, &duplicates, |inner| {
        let mut instructions = inner.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        // Beside a call, a loop's own test hardly counts.
        let calls =
            instructions.any(|it| matches!(it.operation, Operation::Call { .. } | Operation::Print { .. }));
        if calls || inner.loops.entrances(inner.id, inner.cfg).all(|from| analyses.runs_once(function, from))
        {
            return None;
        }
        let rounds = function.blocks[inner.blocks[0]].phis.iter().find_map(|phi| count_rounds(inner, phi))?;
        // `choose` pays for one copy.
        (rounds * inner.size <= LARGEST && (1..rounds).all(|_| duplicates.pay_for(function, inner.blocks)))
            .then_some(rounds)
    });
    for (id, rounds) in chosen {
        let (cfg, loops) = (analyses.cfg(function), analyses.nesting(function));
        let mut entering: Vec<_> = loops.entrances(id, cfg).collect();
        let after = entering[0];
        for _ in 0..rounds {
            duplicates.copy_round(function, cfg, loops.blocks(id), &entering, after);
            entering = loops.latches(id, cfg).filter_map(|latch| duplicates.copy_of(latch)).collect();
        }
        remarks.add(Change::FullyUnrolled { header: loops.header(id), rounds });
    }
    let changed = duplicates.finish(function, remarks) != Changed::Nothing;
    if changed {
        if sccp::run(function, &Analyses::default(), &mut Remarks::unheard()) != Changed::Nothing {
            remarks.add(Change::Folded);
        }
        tidy(function, &Analyses::default(), budget, remarks);
    }
    changed
}

/// How often the loop can go round, if the start, the step and the bound of `counter` are constants.
fn count_rounds(inner: &InnerLoop, counter: &Phi) -> Option<usize> {
    let InnerLoop { id, function, loops, cfg, .. } = *inner;
    let mut value = common_operand(counter, loops.entrances(id, cfg))?.constant()?;
    let next = common_operand(counter, loops.latches(id, cfg))?;
    let step = inner.definitions().binary(function, next)?.canonical();
    let apply = |binary: Binary, left| binary.operator.apply(left, binary.right.constant()?).ok();
    let test = inner.blocks.iter().filter(|&&block| inner.always_runs(block)).find_map(|&block| {
        let Terminator::Branch { if_true, if_false, .. } = function.blocks[block].terminator else {
            return None;
        };
        let staying = if loops.contains(id, if_true) { if_true } else { if_false };
        let test = inner.definitions().fact_on_edge(function, block, staying)?.canonical();
        let may_leave = !loops.contains(id, if_true) || !loops.contains(id, if_false);
        (may_leave && [step.left, next].contains(&test.left)).then_some(test)
    });
    let test = test.filter(|_| step.left == counter.destination.into())?;
    for rounds in 0..=MOST_ROUNDS {
        let stepped = apply(step, value)?;
        if apply(test, if test.left == next { stepped } else { value })? == 0 {
            return Some(rounds).filter(|&rounds| rounds > 0);
        }
        value = stepped;
    }
    None
}

/// The operand of `phi` for `predecessors`, if it is the same for all.
fn common_operand(phi: &Phi, mut predecessors: impl Iterator<Item = BlockId>) -> Option<Operand> {
    let first = phi.operands[&predecessors.next()?];
    predecessors.all(|from| phi.operands[&from] == first).then_some(first)
}
