//! Repairing code that is in SSA form but for a few variables, such as the `rret` of a written listing.
//!
//! The steps are those of `construct`, for pruned SSA. They differ in leaving alone what was right:
//! the function's own φs all stay, and so does the variable of each first assignment.

use cranelift_entity::EntitySet;

use super::{
    flavour::Flavour,
    number::{UnassignedUse, number_versions},
    place::place_phis,
    prune::{drop_dead_phis, drop_unassigned_phis},
    rename::rename,
};
use crate::{
    analysis::{Cfg, Dominators},
    ir::Function,
};

/// Puts `function` back into SSA form. Its graph `cfg` must reach all its blocks. Returns the uses
/// that may be unassigned.
pub fn repair(function: &mut Function, cfg: &Cfg) -> Vec<UnassignedUse> {
    let dominators = Dominators::new(function, cfg);
    let own_variables = function.variables.count();
    let own_phis: Vec<_> = function.laid_out().map(|(id, block)| (id, block.phis.len())).collect();

    place_phis(function, cfg, &dominators, Flavour::Pruned);
    let stems = rename(function, &dominators);

    let mut placed = EntitySet::with_capacity(stems.len());
    for &(id, own) in &own_phis {
        placed.extend(function.blocks[id].phis.iter().rev().skip(own).map(|phi| phi.destination));
    }
    drop_unassigned_phis(function, &stems, |version| placed.contains(version));
    drop_dead_phis(function, &stems, |version| placed.contains(version));

    function.variables.truncate(own_variables);
    let mut assigned = EntitySet::with_capacity(own_variables);
    let unassigned = number_versions(function, &dominators, &stems, |variables, version| {
        let is_first = !placed.contains(version) && assigned.insert(stems[version]);
        if is_first { stems[version] } else { variables.add_version_of(stems[version]) }
    });
    // The φs that were there before are listed first.
    own_phis.into_iter().for_each(|(id, own)| function.blocks[id].phis.rotate_right(own));
    unassigned
}
