//! Unrolls by two the small loops whose variables hand their values on, as in `a, b = b, a % b`.
//!
//! The old and the new value of such a variable are alive together, so its φ costs a copy every time
//! round. With two rounds in the loop, the two values take turns in two registers, and need none.

use crate::{
    ir::{Function, Operand, Phi},
    opt::{
        Change,
        tools::{Analyses, Budget, Changed, Duplicates, InnerLoop, Remarks, choose},
    },
};

/// In a loop larger than this, a copy or two hardly count.
const LARGEST_LOOP: usize = 20;

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Changed {
    let mut duplicates = Duplicates::new(budget, remarks);
    let chosen = choose(function, analyses, &duplicates, |inner| {
        let phis = &function.blocks[inner.blocks[0]].phis;
        (inner.size <= LARGEST_LOOP && phis.iter().any(|phi| costs_a_copy(inner, phi))).then_some(())
    });
    for (id, ()) in chosen {
        let (cfg, loops) = (analyses.cfg(function), analyses.nesting(function));
        let entrances: Vec<_> = loops.entrances(id, cfg).collect();
        let copy = duplicates.copy_round(function, cfg, loops.blocks(id), &entrances, entrances[0]);
        loops.latches(id, cfg).for_each(|latch| function.move_edge(latch, loops.header(id), copy));
        remarks.add(Change::Unrolled { header: loops.header(id) });
    }
    duplicates.finish(function, remarks)
}

/// Whether the next value of `phi` is another φ of the header, or is made while this one is still needed.
fn costs_a_copy(inner: &InnerLoop, phi: &Phi) -> bool {
    inner.loops.latches(inner.id, inner.cfg).any(|latch| {
        let Operand::Variable(next) = phi.operands[&latch] else { return false };
        let mut later = inner.function.blocks[latch]
            .instructions
            .iter()
            .skip_while(|each| each.destination != Some(next))
            .skip(1);
        let mut phis = inner.function.blocks[inner.blocks[0]].phis.iter();
        (next != phi.destination && phis.any(|other| other.destination == next))
            || later.any(|instruction| instruction.operation.uses().any(|used| used == phi.destination))
    })
}
