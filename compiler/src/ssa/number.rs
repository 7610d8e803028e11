//! Numbering the versions: `x0`, `x1` and so on, in the order in which renaming met them.
//!
//! This comes last, so that a φ that was dropped leaves no gap.

use cranelift_entity::packed_option::PackedOption;

use super::rename::Stems;
use crate::{
    Span,
    analysis::Dominators,
    ir::{BlockId, Function, Operand, Origin, Variable, Variables, table},
};

/// A use that some path reaches without an assignment. It is left reading 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnassignedUse {
    /// The block of the use.
    pub block: BlockId,
    /// The variable, as the function knew it before it was renamed.
    pub variable: Variable,
    /// The instruction that reads it.
    pub span: Span,
}

/// Replaces each parameter and version by the variable that `number` gives it in the function's table.
/// Returns the uses of what is assigned nowhere, and so has no number.
pub(super) fn number_versions(
    function: &mut Function,
    dominators: &Dominators,
    stems: &Stems,
    mut number: impl FnMut(&mut Variables, Variable) -> Variable,
) -> Vec<UnassignedUse> {
    let mut numbered = table::<Variable, PackedOption<Variable>>(stems.len());
    let mut assign = |version: &mut Variable| {
        let variable = number(&mut function.variables, *version);
        numbered[std::mem::replace(version, variable)] = variable.into();
    };
    function.signature.parameters.iter_mut().for_each(&mut assign);
    for &id in dominators.preorder() {
        let block = &mut function.blocks[id];
        block.phis.iter_mut().for_each(|phi| assign(&mut phi.destination));
        block.instructions.iter_mut().filter_map(|each| each.destination.as_mut()).for_each(&mut assign);
    }

    let mut unassigned = Vec::new();
    for &id in &function.layout {
        let mut read = |operand: &mut Operand, Origin { span, .. }| {
            let Operand::Variable(version) = *operand else { return };
            *operand = numbered[version].map(Operand::Variable).unwrap_or_else(|| {
                unassigned.push(UnassignedUse { block: id, variable: stems[version], span });
                Operand::Constant(0)
            });
        };
        let block = &mut function.blocks[id];
        for phi in &mut block.phis {
            phi.operands.values_mut().for_each(|operand| read(operand, phi.origin));
        }
        for instruction in &mut block.instructions {
            instruction.operation.for_each_operand_mut(|operand| read(operand, instruction.origin));
        }
        block.terminator.operand_mut().into_iter().for_each(|operand| read(operand, block.terminator_origin));
    }
    unassigned
}
