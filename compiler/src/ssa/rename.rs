//! Renaming: a walk down the dominator tree gives each assignment a version of its own, and each use
//! the version that is nearest above it, which is the top of its variable's stack.
//!
//! ```text
//! Rename(b)
//!     for each φ of b, x ← φ(…):             x becomes NewName(x), which is pushed
//!     for each instruction of b, x ← y op z: y and z become top(y) and top(z), and x NewName(x)
//!     for each successor of b:               fill in the operands of its φs that come from b
//!     for each child of b in the tree:       Rename(child)
//!     pop what b pushed
//! ```

use cranelift_entity::{PrimaryMap, packed_option::PackedOption};

use crate::{
    analysis::{Dominators, Scoped},
    ir::{BlockId, Function, Operand, Phi, Variable, Variables},
};

/// For each version, the variable that it is a version of. The original variables are their own stems.
pub(super) type Stems = PrimaryMap<Variable, Variable>;

/// Renames every variable of `function`. A parameter's first value keeps its variable, and so does a
/// use that no assignment reaches.
pub(super) fn rename(function: &mut Function, dominators: &Dominators) -> Stems {
    let mut stacks = Stacks::new(&mut function.variables, &function.signature.parameters);
    // The order of the recursion, without its depth.
    for &id in dominators.preorder() {
        stacks.pop_to_depth(dominators.depth(id));
        let block = &mut function.blocks[id];
        for phi in &mut block.phis {
            phi.destination = stacks.new_name(phi.destination);
        }
        for instruction in &mut block.instructions {
            instruction.operation.for_each_operand_mut(|operand| stacks.rewrite(operand));
            instruction.destination = instruction.destination.map(|variable| stacks.new_name(variable));
        }
        if let Some(operand) = block.terminator.operand_mut() {
            stacks.rewrite(operand);
        }
        for successor in block.terminator.successors() {
            function.blocks[successor].phis.retain_mut(|phi| stacks.fill_in(phi, id));
        }
    }
    stacks.stems
}

/// A stack of versions for each variable.
struct Stacks<'a> {
    tops: Scoped<Variable, PackedOption<Variable>>,
    stems: Stems,
    variables: &'a mut Variables,
}

impl<'a> Stacks<'a> {
    fn new(variables: &'a mut Variables, parameters: &[Variable]) -> Self {
        let mut tops = Scoped::new(variables.count());
        parameters.iter().for_each(|&parameter| tops.set(parameter, parameter.into()));
        Self { tops, stems: variables.keys().collect(), variables }
    }

    /// Pops what was pushed by the blocks whose subtrees are done, before the next block, at `depth`.
    fn pop_to_depth(&mut self, depth: usize) {
        self.tops.enter(depth);
    }

    /// Makes a version of `variable` and pushes it. It gets its number once no φ is left to drop.
    fn new_name(&mut self, variable: Variable) -> Variable {
        let version = self.variables.add(self.variables.name(variable));
        self.stems.push(variable);
        self.tops.set(variable, version.into());
        version
    }

    fn rewrite(&self, operand: &mut Operand) {
        if let Operand::Variable(variable) = operand {
            *variable = self.tops[*variable].expand().unwrap_or(*variable);
        }
    }

    /// Gives `phi` its operand for `predecessor`, and tells whether the φ stays. It does not if the
    /// stack is empty: the variable is unassigned on this way in.
    fn fill_in(&self, phi: &mut Phi, predecessor: BlockId) -> bool {
        if let Some(operand) = phi.operands.get_mut(&predecessor) {
            // In a repair, the φs from before have their operands, which are uses like any other.
            self.rewrite(operand);
            return true;
        }
        let Some(top) = self.tops[self.stems[phi.destination]].expand() else { return false };
        phi.operands.insert(predecessor, top.into());
        true
    }
}
