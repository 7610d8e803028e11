//! Clearing up after a pass that has reshaped a graph.

use super::{
    control::simplify_cfg,
    tools::{Analyses, Budget},
    values::copy_prop,
};
use crate::ir::Function;

/// Removes the copies, one-way φs and chains of jumps that were left. Every block must be reachable.
pub(super) fn tidy(function: &mut Function, analyses: &Analyses, budget: &Budget) {
    copy_prop::run(function, analyses);
    simplify_cfg::run(function, analyses, budget);
}
