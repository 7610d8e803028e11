//! Flow-insensitive constant analysis: one value for each variable, which covers all its assignments.
//!
//! On PA it is weak, because two assignments of a variable blur each other. On SSA form the very same
//! analysis is unconditional constant propagation. [`super::Sccp`] adds which edges can run.

use cranelift_entity::SecondaryMap;

use super::Constancy;
use crate::{
    analysis::{Groups, dataflow::Sweeps},
    ir::{Function, Operand, Operation, Variable},
};

/// The least solution of `value(d) ⊒ value(right side)`, over all the assignments of a function.
#[derive(Clone, Debug)]
pub struct FlowInsensitive {
    /// For each variable, each value that it rose to and the round in which it did: at most two.
    history: SecondaryMap<Variable, Vec<(usize, Constancy)>>,
    rounds: usize,
}

impl FlowInsensitive {
    /// Analyses `function`, which may or may not be in SSA form.
    pub fn new(function: &Function) -> Self {
        // A φ counts as a copy from each of its operands.
        let mut equations = Vec::new();
        for (_, block) in function.laid_out() {
            for phi in &block.phis {
                let copy = |&source: &Operand| (phi.destination, Operation::Copy { source });
                equations.extend(phi.operands.values().map(copy));
            }
            let instructions = block.instructions.iter();
            equations
                .extend(instructions.filter_map(|each| Some((each.destination?, each.operation.clone()))));
        }
        let numbered = equations.iter().enumerate();
        let uses: Vec<_> =
            numbered.flat_map(|(number, (_, right))| right.uses().map(move |used| (used, number))).collect();
        let readers = Groups::new(function.variables.count(), uses.iter().copied());

        let mut found = Self { history: SecondaryMap::new(), rounds: 0 };
        for &parameter in &function.signature.parameters {
            found.history[parameter].push((0, Constancy::Varying));
        }
        let (mut sweeps, mut round) = (Sweeps::new(0..equations.len()), 0);
        while sweeps.start_round() {
            round += 1;
            while let Some(number) = sweeps.next_equation() {
                let (variable, ref right) = equations[number];
                let value =
                    found.value(variable).join(Constancy::of_operation(right, |used| found.value(used)));
                if value != found.value(variable) {
                    found.history[variable].push((round, value));
                    found.rounds = round;
                    readers[variable].iter().for_each(|&reader| sweeps.revisit(reader));
                }
            }
        }
        found
    }

    /// What is known of `variable`.
    pub fn value(&self, variable: Variable) -> Constancy {
        self.value_after(usize::MAX, variable)
    }

    /// How many rounds over the assignments, in the order of their labels, changed something.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// What was known of `variable` after that many rounds.
    pub fn value_after(&self, rounds: usize, variable: Variable) -> Constancy {
        let reached = self.history[variable].iter().rfind(|&&(round, _)| round <= rounds);
        reached.map_or(Constancy::Unreached, |&(_, value)| value)
    }
}
