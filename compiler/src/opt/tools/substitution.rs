//! Replacing variables by the values that they are known to equal.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};

use super::Remarks;
use crate::{
    ir::{Function, Operand, Variable},
    opt::{Change, Equality},
};

#[derive(Clone, Copy, PartialEq, Eq)]
struct Replacement(u32);
entity_impl!(Replacement);

/// Variables that are to go, each with the operand that takes its place, and the reason.
#[derive(Default)]
pub(crate) struct Substitution {
    replacements: PrimaryMap<Replacement, (Operand, Equality)>,
    /// Most variables stay, so this table is kept small.
    of_variables: SecondaryMap<Variable, PackedOption<Replacement>>,
}

impl Substitution {
    /// Notes that `variable` always equals `value`, whose assignment dominates that of `variable`.
    pub(crate) fn replace(&mut self, variable: Variable, value: Operand, reason: Equality) {
        let value = self.resolve(value);
        self.of_variables[variable] = self.replacements.push((value, reason)).into();
    }

    /// What stands for `operand` in the end.
    #[inline]
    pub(crate) fn resolve(&mut self, operand: Operand) -> Operand {
        if self.replacement(operand).is_some() { self.follow(operand) } else { operand }
    }

    #[inline]
    fn replacement(&self, operand: Operand) -> Option<Replacement> {
        self.of_variables[operand.variable()?].expand()
    }

    fn follow(&mut self, operand: Operand) -> Operand {
        let mut end = operand;
        while let Some(next) = self.replacement(end) {
            end = self.replacements[next].0;
        }
        // Shortening the chain keeps a long one from being followed again.
        let mut link = operand;
        while let Some(next) = self.replacement(link) {
            link = std::mem::replace(&mut self.replacements[next].0, end);
        }
        end
    }

    /// Removes the assignments of the replaced variables, rewrites their uses, and gives a remark for each.
    /// Tells whether there were any.
    pub(crate) fn apply(mut self, function: &mut Function, remarks: &mut Remarks) -> bool {
        if self.replacements.is_empty() {
            return false;
        }
        // Only now is it known what is read in the end: a replacement may have been replaced in its turn.
        remarks.add_all(function.variables.keys().filter_map(|variable| {
            let (_, reason) = self.replacements[self.of_variables[variable].expand()?];
            Some(Change::Replaced { variable, value: self.resolve(variable.into()), reason })
        }));
        for &id in &function.layout {
            let block = &mut function.blocks[id];
            let stays = |variable: Variable| self.of_variables[variable].is_none();
            block.phis.retain(|phi| stays(phi.destination));
            block.instructions.retain(|instruction| instruction.destination.is_none_or(stays));
            block.for_each_operand_mut(|operand| *operand = self.resolve(*operand));
        }
        true
    }
}
