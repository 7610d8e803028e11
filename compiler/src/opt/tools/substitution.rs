//! Replacing variables by the values that they are known to equal.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{Function, Operand, Variable};

/// Variables that are to go, each with the operand that takes its place.
#[derive(Default)]
pub(crate) struct Substitution {
    replacements: SecondaryMap<Variable, Option<Operand>>,
    /// The keys of `replacements`, in far less memory.
    replaced: EntitySet<Variable>,
}

impl Substitution {
    /// Notes that `variable` always equals `value`, whose assignment dominates that of `variable`.
    pub(crate) fn replace(&mut self, variable: Variable, value: Operand) {
        self.replacements[variable] = Some(self.resolve(value));
        self.replaced.insert(variable);
    }

    /// What stands for `operand` in the end.
    #[inline]
    pub(crate) fn resolve(&mut self, operand: Operand) -> Operand {
        if operand.variable().is_some_and(|variable| self.replaced.contains(variable)) {
            self.follow(operand)
        } else {
            operand
        }
    }

    fn follow(&mut self, operand: Operand) -> Operand {
        let mut end = operand;
        while let Some(next) = end.variable().and_then(|variable| self.replacements[variable]) {
            end = next;
        }
        // Shortening the chain keeps a long one from being followed again.
        let mut link = operand;
        while link != end
            && let Operand::Variable(variable) = link
        {
            link = self.replacements[variable].replace(end).unwrap_or(end);
        }
        end
    }

    /// Removes the assignments of the replaced variables, and rewrites their uses. Tells whether
    /// there were any.
    pub(crate) fn apply(mut self, function: &mut Function) -> bool {
        if self.replaced.is_empty() {
            return false;
        }
        for &id in &function.layout {
            let block = &mut function.blocks[id];
            let stays = |variable: Variable| !self.replaced.contains(variable);
            block.phis.retain(|phi| stays(phi.destination));
            block.instructions.retain(|instruction| instruction.destination.is_none_or(stays));
            block.for_each_operand_mut(|operand| *operand = self.resolve(*operand));
        }
        true
    }
}
