//! Dropping the φs that are not wanted, once renaming has linked each use to its assignment.
//!
//! Both steps follow those links with a worklist, and so need no data-flow analysis.

use cranelift_entity::EntitySet;

use super::rename::Stems;
use crate::{
    analysis::Groups,
    ir::{Function, Operand, Variable},
};

/// Drops each φ whose variable is unassigned on some path to it, if it is a `candidate`. Renaming has
/// dropped those that lack an operand; here go the φs that read one of them, and so on.
pub(super) fn drop_unassigned_phis(
    function: &mut Function,
    stems: &Stems,
    candidate: impl Fn(Variable) -> bool,
) {
    let reads = phi_reads(function, &candidate);
    if reads.is_empty() {
        return;
    }
    let mut assigned = EntitySet::with_capacity(stems.len());
    assigned.extend(function.signature.parameters.iter().copied());
    function.laid_out().for_each(|(_, block)| block.definitions().for_each(|each| _ = assigned.insert(each)));

    let unassigned = reads.iter().filter(|&&(_, operand)| !assigned.contains(operand)).map(|&(phi, _)| phi);
    let dropped = closure(unassigned.collect(), stems, reads.iter().map(|&(phi, operand)| (operand, phi)));
    retain_phis(function, |phi| !dropped.contains(phi));
}

/// Drops each φ that is dead, if it is a `candidate`: the code reads it neither at once nor through
/// other φs. That leaves a φ only where its variable is live.
pub(super) fn drop_dead_phis(function: &mut Function, stems: &Stems, candidate: impl Fn(Variable) -> bool) {
    let reads = phi_reads(function, &candidate);
    if reads.is_empty() {
        return;
    }
    let mut read = Vec::new();
    let mut note = |operand: Operand| read.extend(operand.variable().filter(|&used| candidate(used)));
    for (_, block) in function.laid_out() {
        let staying = block.phis.iter().filter(|phi| !candidate(phi.destination));
        staying.for_each(|phi| phi.operands.values().copied().for_each(&mut note));
        block.instructions.iter().for_each(|instruction| instruction.operation.for_each_operand(&mut note));
        block.terminator.operand().into_iter().for_each(&mut note);
    }
    let live = closure(read, stems, reads.iter().copied());
    retain_phis(function, |phi| live.contains(phi) || !candidate(phi));
}

/// The destination of each φ that is a `candidate`, with each version that it reads.
fn phi_reads(function: &Function, candidate: impl Fn(Variable) -> bool) -> Vec<(Variable, Variable)> {
    let mut reads = Vec::new();
    for phi in function.laid_out().flat_map(|(_, block)| &block.phis).filter(|phi| candidate(phi.destination))
    {
        reads
            .extend(phi.operands.values().filter_map(|operand| Some((phi.destination, operand.variable()?))));
    }
    reads
}

/// The versions in `worklist`, and all to which `links` lead from them.
fn closure(
    mut worklist: Vec<Variable>,
    stems: &Stems,
    links: impl Iterator<Item = (Variable, Variable)> + Clone,
) -> EntitySet<Variable> {
    let mut found = EntitySet::new();
    if !worklist.is_empty() {
        let linked = Groups::new(stems.len(), links);
        while let Some(version) = worklist.pop() {
            if found.insert(version) {
                worklist.extend_from_slice(&linked[version]);
            }
        }
    }
    found
}

fn retain_phis(function: &mut Function, stays: impl Fn(Variable) -> bool) {
    for &id in &function.layout {
        function.blocks[id].phis.retain(|phi| stays(phi.destination));
    }
}
