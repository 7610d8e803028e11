//! Copy propagation. After `y <- x`, every use of `y` may read `x`: in SSA form neither can change.
//!
//! A φ is a copy too if only one value can ever reach it; see [`redundant_phis`].

use crate::{
    analysis::redundant_phis,
    ir::{Function, Operation},
    opt::{
        Equality,
        tools::{Analyses, Changed, Remarks, Substitution},
    },
};

pub(crate) fn run(function: &mut Function, _: &Analyses, remarks: &mut Remarks) -> Changed {
    let mut substitution = Substitution::default();
    for phi in function.laid_out().flat_map(|(_, block)| &block.phis).filter(|phi| phi.operands.count() == 1)
    {
        phi.operands
            .values()
            .for_each(|&only| substitution.replace(phi.destination, only, Equality::OneValue));
    }
    for instruction in function.instructions() {
        if let (Some(destination), &Operation::Copy { source }) =
            (instruction.destination, &instruction.operation)
        {
            substitution.replace(destination, source, Equality::Copy);
        }
    }
    for (destination, value) in redundant_phis(function, |operand| substitution.resolve(operand)) {
        substitution.replace(destination, value, Equality::OneValue);
    }
    Changed::Code.only_if(substitution.apply(function, remarks))
}
