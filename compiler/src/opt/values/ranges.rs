//! Acts on what [`Ranges`] finds: a value with one possibility is a constant, a remainder of something
//! small is that thing, and a division that cannot trap need not stay for its own sake.

use cranelift_entity::EntitySet;
use simp_runtime::BinaryOperator;

use crate::{
    analysis::{Interval, Ranges, use_counts},
    ir::{Function, Operand, Terminator},
    opt::{
        Change, Equality, Evidence,
        tools::{Analyses, Changed, Remarks, Substitution},
    },
};

pub(crate) fn run(function: &mut Function, analyses: &Analyses, remarks: &mut Remarks) -> Changed {
    let mut operators = function.instructions().filter_map(|each| Some(each.operation.binary()?.operator));
    if function.layout.len() == 1
        && !operators.any(|operator| operator.is_comparison() || operator.is_division())
    {
        return Changed::Nothing;
    }
    drop(operators);
    let ranges = Ranges::new(function, analyses.cfg(function), analyses.dominators(function));

    let (mut counts, mut harmless) = (None, EntitySet::new());
    let mut substitution = Substitution::default();
    for instruction in function.instructions() {
        let (Some(result), Some(expression)) = (instruction.destination, instruction.operation.binary())
        else {
            continue;
        };
        let Some((left, right)) = ranges.of_operands(result) else { continue };
        if expression.operator.is_division() && right.has_zero() {
            continue;
        }
        if let Some(constant) = ranges.of(result).and_then(Interval::constant) {
            substitution.replace(result, Operand::Constant(constant), Equality::Decided(Evidence::Ranges));
        } else if expression.operator == BinaryOperator::Remainder && left.is_smaller_than(right) {
            substitution.replace(result, expression.left, Equality::SmallDividend);
        } else if !instruction.operation.is_pure()
            && counts.get_or_insert_with(|| use_counts(function))[result] == 0
        {
            harmless.insert(result);
            remarks.add(Change::HarmlessDivision { variable: result });
        }
    }

    let mut changed = substitution.apply(function, remarks) || !harmless.is_empty();
    for &id in &function.layout {
        function.blocks[id]
            .instructions
            .retain(|each| each.destination.is_none_or(|result| !harmless.contains(result)));
        if let Terminator::Branch { condition: condition @ Operand::Variable(_), .. } =
            &mut function.blocks[id].terminator
            && let Some(range) =
                ranges.of_condition(id).filter(|range| !range.has_zero() || range.constant().is_some())
        {
            let outcome = !range.has_zero();
            (*condition, changed) = (Operand::Constant(outcome.into()), true);
            remarks.add(Change::TestDecided { block: id, outcome, by: Evidence::Ranges });
        }
    }
    Changed::Code.only_if(changed)
}
