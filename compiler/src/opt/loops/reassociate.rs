//! Regroups sums in loops so that their invariant terms meet: `(row + j) - 1` becomes `(row - 1) + j`,
//! and `licm` can then take `row - 1` out of the loop over `j`. Wrapping addition allows any grouping.
//!
//! A sum that has other readers stays whole. Taking `k = row + j` apart for `k - 1`, `k + 1` and so on
//! would save nothing, and turn one live value into many.

use simp_runtime::BinaryOperator::{Add, Subtract};

use crate::{
    analysis::use_counts,
    ir::{Binary, BlockId, Function, Instruction, Name, Operand, Operation},
    opt::{
        Change, Rewrite,
        tools::{Analyses, Changed, Remarks},
    },
};

/// An operand with its sign.
#[derive(Clone, Copy)]
struct Term {
    operand: Operand,
    is_negated: bool,
}

/// What a variable that is assigned in a loop does as that loop goes round.
#[derive(Clone, Copy)]
enum Behaviour {
    Invariant,
    /// It is the sum of a term that varies and one that does not.
    Shifted {
        varying: Term,
        invariant: Term,
    },
    Varying,
}

pub(crate) fn run(function: &mut Function, analyses: &Analyses, remarks: &mut Remarks) -> Changed {
    let Some(loops) = analyses.loops(function) else { return Changed::Nothing };
    let uses = use_counts(function);
    let mut behaviours = function.variables.table::<Option<(BlockId, Behaviour)>>();
    let mut changed = false;
    for &id in loops.order() {
        let Some(innermost) = loops.innermost(id) else { continue };
        let block = &mut function.blocks[id];
        block.definitions().for_each(|variable| behaviours[variable] = Some((id, Behaviour::Varying)));
        let mut added = Vec::new();
        for (position, instruction) in block.instructions.iter_mut().enumerate() {
            let (Some(result), Some(expression)) = (instruction.destination, instruction.operation.binary())
            else {
                continue;
            };
            let behaviour =
                |operand: Operand| match operand.variable().and_then(|variable| behaviours[variable]) {
                    Some((home, behaviour)) if loops.innermost(home) == Some(innermost) => behaviour,
                    Some((home, _)) if loops.contains(innermost, home) => Behaviour::Varying,
                    _ => Behaviour::Invariant,
                };
            let is_invariant = |operand| matches!(behaviour(operand), Behaviour::Invariant);
            let left = Term { operand: expression.left, is_negated: false };
            let right = Term { operand: expression.right, is_negated: expression.operator == Subtract };
            let (mut varying, mut invariant) = match (is_invariant(left.operand), is_invariant(right.operand))
            {
                (true, true) if instruction.operation.is_pure() => {
                    behaviours[result] = Some((id, Behaviour::Invariant));
                    continue;
                }
                _ if !matches!(expression.operator, Add | Subtract) => continue,
                (false, true) => (left, right),
                (true, false) => (right, left),
                _ => continue,
            };
            if let Behaviour::Shifted { varying: inner, invariant: shift } = behaviour(varying.operand)
                && (shift.operand.variable().is_some() || invariant.operand.variable().is_some())
            {
                let (grouped, is_negated) = sum(shift.times(varying), invariant);
                let variable = function.variables.add_version(Name::Temporary(0));
                behaviours[variable] = Some((id, Behaviour::Invariant));
                let origin = instruction.origin;
                added.push((
                    position,
                    Instruction { destination: Some(variable), operation: grouped.into(), origin },
                ));
                (varying, invariant) = (inner.times(varying), Term { operand: variable.into(), is_negated });
                let operation = Operation::from(sum(invariant, varying).0);
                instruction.operation = operation.clone();
                remarks.add(Change::Rewritten { variable: result, operation, reason: Rewrite::Regrouped });
            }
            if uses[result] == 1 {
                behaviours[result] = Some((id, Behaviour::Shifted { varying, invariant }));
            }
        }
        changed |= !added.is_empty();
        block.insert_all(added);
    }
    Changed::Code.only_if(changed)
}

impl Term {
    /// This term, within something that has the sign of `outer`.
    fn times(self, outer: Self) -> Self {
        Self { is_negated: self.is_negated != outer.is_negated, ..self }
    }
}

/// The sum of two terms, and whether it is still to be negated. No sum that was written negates all
/// its terms, so that is never left for the whole.
fn sum(first: Term, second: Term) -> (Binary, bool) {
    match (first.is_negated, second.is_negated) {
        (false, true) => (Binary::new(first.operand, Subtract, second.operand), false),
        (true, false) => (Binary::new(second.operand, Subtract, first.operand), false),
        (both, _) => (Binary::new(first.operand, Add, second.operand), both),
    }
}
