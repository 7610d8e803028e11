//! SSA construction, after Cytron, Ferrante, Rosen, Wegman and Zadeck (1991).

use std::cell::Cell;

use super::{
    number::{UnassignedUse, number_versions},
    place::{Flavour, place_phis},
    prune::{drop_dead_phis, drop_unassigned_phis},
    rename::rename,
};
use crate::{
    analysis::Dominators,
    ir::{Function, FunctionId, Instruction, Operation, Program},
};

/// What φ placement may cost in any function, and for each unit of its size.
const ALLOWANCE: usize = 24_000;
const FOR_EACH_UNIT: usize = 8;

/// Puts `program`, which has no φs, into SSA form, without its unreachable blocks. Each function gets
/// a new table of variables. Returns the uses that may be unassigned, in the order of the layout.
pub fn construct(program: &mut Program, flavour: Flavour) -> Vec<(FunctionId, UnassignedUse)> {
    let mut unassigned = Vec::new();
    for (id, function) in &mut program.functions {
        let found = construct_function(function, flavour, &usize::MAX.into()).expect("there is no limit");
        unassigned.extend(found.into_iter().map(|found| (id, found)));
    }
    unassigned
}

/// As [`construct`], for a program with no unassigned use, and with φs in proportion to its size. A join with
/// n ways in, where n variables differ, would take n² operands. Its function stays PA.
pub(crate) fn construct_within_budget(program: &mut Program, flavour: Flavour) {
    for (id, function) in &mut program.functions {
        // A deep recursion may count on its tail calls becoming a loop.
        let calls_itself =
            |it: &Instruction| matches!(it.operation, Operation::Call { callee, .. } if callee == id);
        let is_exempt = function.signature.name.is_some() && function.instructions().any(calls_itself);
        let budget =
            Cell::new(if is_exempt { usize::MAX } else { ALLOWANCE + FOR_EACH_UNIT * function.size() });
        function.is_over_budget = construct_function(function, flavour, &budget).is_none();
    }
}

fn construct_function(
    function: &mut Function,
    flavour: Flavour,
    budget: &Cell<usize>,
) -> Option<Vec<UnassignedUse>> {
    let cfg = function.reachable_graph();
    let dominators = Dominators::new(function, &cfg);

    place_phis(function, &cfg, &dominators, flavour, budget)?;
    let stems = rename(function, &dominators);

    let renamed = std::mem::take(&mut function.variables);
    drop_unassigned_phis(function, &stems, |_| true);
    // Listings do not show the φs of `rret`, which is sound only for those that are live.
    drop_dead_phis(function, &stems, |version| flavour == Flavour::Pruned || renamed.is_result(version));
    Some(number_versions(function, &dominators, &stems, |variables, version| {
        let (name, is_parameter) = (renamed.name(version), stems[version] == version);
        if is_parameter { variables.add(name) } else { variables.add_version(name) }
    }))
}
