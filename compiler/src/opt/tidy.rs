//! Clearing up after a pass that has reshaped a graph.

use super::{
    control::simplify_cfg,
    remark::Change,
    tools::{Analyses, Budget, Changed, Remarks},
    values::copy_prop,
};
use crate::ir::Function;

/// Removes the copies, one-way φs and chains of jumps that were left. Every block must be reachable.
pub(super) fn tidy(function: &mut Function, analyses: &Analyses, budget: &Budget, remarks: &mut Remarks) {
    let copies = copy_prop::run(function, analyses, &mut Remarks::unheard());
    let jumps = simplify_cfg::run(function, analyses, budget, &mut Remarks::unheard());
    if copies.max(jumps) != Changed::Nothing {
        remarks.add(Change::Tidied);
    }
}
