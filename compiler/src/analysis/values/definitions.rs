//! Where each variable of SSA form is assigned.

use std::ops::Index;

use cranelift_entity::{EntitySet, SecondaryMap};
use simp_runtime::BinaryOperator;

use crate::ir::{Binary, BlockId, Function, Instruction, Operand, Terminator, Variable};

/// The one assignment of a variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Definition {
    /// It has its value from the start, if it is mentioned at all.
    #[default]
    Parameter,
    /// The φ at this position of this block.
    Phi(BlockId, u32),
    /// The instruction at this position of this block.
    Instruction(BlockId, u32),
}

impl Definition {
    /// Its block. A parameter is assigned before any.
    pub(crate) fn block(self) -> Option<BlockId> {
        match self {
            Self::Parameter => None,
            Self::Phi(block, _) | Self::Instruction(block, _) => Some(block),
        }
    }
}

/// The definition of every variable of a function.
#[derive(Clone, Debug)]
pub(crate) struct Definitions(SecondaryMap<Variable, Definition>);

impl Definitions {
    /// Finds the definitions in `function`.
    pub(crate) fn new(function: &Function) -> Self {
        let mut definitions = function.variables.table();
        for (id, block) in function.laid_out() {
            for (position, phi) in (0..).zip(&block.phis) {
                definitions[phi.destination] = Definition::Phi(id, position);
            }
            for (position, instruction) in (0..).zip(&block.instructions) {
                if let Some(destination) = instruction.destination {
                    definitions[destination] = Definition::Instruction(id, position);
                }
            }
        }
        Self(definitions)
    }

    /// The instruction that assigns `variable`, if one does.
    pub(crate) fn instruction<'a>(
        &self,
        function: &'a Function,
        variable: Variable,
    ) -> Option<&'a Instruction> {
        let Definition::Instruction(block, position) = self[variable] else { return None };
        Some(&function.blocks[block].instructions[position as usize])
    }

    /// The binary operation whose result `operand` is, if it is that.
    pub(crate) fn binary(&self, function: &Function, operand: Operand) -> Option<Binary> {
        self.instruction(function, operand.variable()?)?.operation.binary()
    }

    /// The comparison that holds when a branch on `condition` takes its true side.
    pub(crate) fn test(&self, function: &Function, condition: Operand) -> Binary {
        let comparison = self.binary(function, condition).filter(|binary| binary.operator.is_comparison());
        comparison.unwrap_or(Binary::new(condition, BinaryOperator::NotEqual, Operand::Constant(0)))
    }

    /// The comparison that holds whenever control takes this edge, if a branch chooses it.
    pub(crate) fn fact_on_edge(&self, function: &Function, from: BlockId, to: BlockId) -> Option<Binary> {
        match function.blocks[from].terminator {
            Terminator::Branch { condition, if_true, if_false } if if_true != if_false => {
                let test = self.test(function, condition);
                if to == if_true { Some(test) } else { test.negated() }
            }
            _ => None,
        }
    }
}

impl Index<Variable> for Definitions {
    type Output = Definition;

    fn index(&self, variable: Variable) -> &Definition {
        &self.0[variable]
    }
}

/// The variables that some φ of `function` reads.
pub(crate) fn phi_operands(function: &Function) -> EntitySet<Variable> {
    let mut read = EntitySet::with_capacity(function.variables.count());
    for phi in function.laid_out().flat_map(|(_, block)| &block.phis) {
        read.extend(phi.operands.values().filter_map(|operand| operand.variable()));
    }
    read
}
