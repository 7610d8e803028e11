//! Two facts that spread along copies and φs.

use cranelift_entity::SecondaryMap;

use crate::{
    analysis::Groups,
    ir::{Function, Operand, Operation, Variable},
};

pub(super) fn fits_byte(operand: Operand) -> bool {
    operand.constant().is_some_and(|constant| u8::try_from(constant).is_ok())
}

/// The variables that may hold a number outside 0 to 255.
pub(super) fn wide_variables(function: &Function) -> SecondaryMap<Variable, bool> {
    let is_wide = |operation: &Operation| match operation {
        Operation::Copy { .. } => false,
        Operation::Binary { operator, .. } => !operator.is_comparison(),
        _ => true,
    };
    let computed = function.instructions().filter(|instruction| is_wide(&instruction.operation));
    let mut roots: Vec<_> = computed.filter_map(|instruction| instruction.destination).collect();
    roots.extend(&function.signature.parameters);
    let mut flows = Vec::new();
    for (destination, source) in copies(function) {
        match source {
            Operand::Variable(source) => flows.push((source, destination)),
            Operand::Constant(_) => roots.extend((!fits_byte(source)).then_some(destination)),
        }
    }
    reachable(function, roots, &flows)
}

/// The variables whose values reach something other than a copy or a φ.
pub(super) fn read_variables(function: &Function) -> SecondaryMap<Variable, bool> {
    let operations = function.instructions().map(|instruction| &instruction.operation);
    let readers = operations.filter(|operation| !matches!(operation, Operation::Copy { .. }));
    let tested = function.laid_out().filter_map(|(_, block)| block.terminator.operand()?.variable());
    let sources =
        copies(function).filter_map(|(destination, source)| Some((destination, source.variable()?)));
    reachable(
        function,
        readers.flat_map(Operation::uses).chain(tested).collect(),
        &sources.collect::<Vec<_>>(),
    )
}

/// The destination and the source of each copy and each operand of a φ.
fn copies(function: &Function) -> impl Iterator<Item = (Variable, Operand)> {
    let phis = function.laid_out().flat_map(|(_, block)| &block.phis);
    let joined = phis.flat_map(|phi| phi.operands.values().map(|&operand| (phi.destination, operand)));
    joined.chain(function.instructions().filter_map(|instruction| match instruction.operation {
        Operation::Copy { source } => Some((instruction.destination?, source)),
        _ => None,
    }))
}

fn reachable(
    function: &Function,
    mut pending: Vec<Variable>,
    edges: &[(Variable, Variable)],
) -> SecondaryMap<Variable, bool> {
    let edges = Groups::new(function.variables.count(), edges.iter().copied());
    let mut reached = SecondaryMap::with_capacity(function.variables.count());
    while let Some(variable) = pending.pop() {
        if !std::mem::replace(&mut reached[variable], true) {
            pending.extend(&edges[variable]);
        }
    }
    reached
}
