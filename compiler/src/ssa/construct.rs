//! SSA construction, after Cytron, Ferrante, Rosen, Wegman and Zadeck (1991).

use super::{
    flavour::Flavour,
    number::{UnassignedUse, number_versions},
    place::place_phis,
    prune::{drop_dead_phis, drop_unassigned_phis},
    rename::rename,
};
use crate::{
    analysis::Dominators,
    ir::{Function, FunctionId, Program},
};

/// Puts `program`, which has no φs, into SSA form, without its unreachable blocks. Each function gets
/// a new table of variables. Returns the uses that may be unassigned, in the order of the layout.
pub fn construct(program: &mut Program, flavour: Flavour) -> Vec<(FunctionId, UnassignedUse)> {
    let mut unassigned = Vec::new();
    for (id, function) in &mut program.functions {
        let cfg = function.reachable_graph();
        let dominators = Dominators::new(function, &cfg);
        place_phis(function, &cfg, &dominators, flavour);
        unassigned.extend(give_versions(function, &dominators, flavour).into_iter().map(|found| (id, found)));
    }
    unassigned
}

/// The steps that follow the placing of φs. Returns the uses that may be unassigned.
pub(super) fn give_versions(
    function: &mut Function,
    dominators: &Dominators,
    flavour: Flavour,
) -> Vec<UnassignedUse> {
    let stems = rename(function, dominators);

    let renamed = std::mem::take(&mut function.variables);
    drop_unassigned_phis(function, &stems, |_| true);
    // Listings do not show the φs of `rret`, which is sound only for those that are live.
    drop_dead_phis(function, &stems, |version| flavour == Flavour::Pruned || renamed.is_result(version));
    number_versions(function, dominators, &stems, |variables, version| {
        let (name, is_parameter) = (renamed.name(version), stems[version] == version);
        if is_parameter { variables.add(name) } else { variables.add_version(name) }
    })
}
