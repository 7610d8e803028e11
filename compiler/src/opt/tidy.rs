//! Clearing up after a pass that has reshaped a graph.

use super::{control::simplify_cfg, tools::Analyses, values::copy_prop};
use crate::ir::Function;

/// Removes the copies, one-way φs and chains of jumps that were left. Every block must be reachable.
pub(super) fn tidy(function: &mut Function, analyses: &Analyses) {
    copy_prop::run(function, analyses);
    simplify_cfg::run(function, analyses);
}
