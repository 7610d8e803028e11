//! Code hoisting: an expression that both sides of a branch compute is computed once, before it.
//!
//! Such an expression is anticipated at the branch, so no path does more work. Its operands are used on
//! both sides, so they are assigned above. What may trap stays: the two sides would report different places.

use hashbrown::{HashMap, HashSet};

use crate::{
    analysis::phi_operands,
    ir::{Binary, Function, Instruction, Terminator},
    opt::{
        Equality,
        tools::{Analyses, Changed, Remarks, Substitution},
    },
};

pub(crate) fn run(function: &mut Function, analyses: &Analyses, remarks: &mut Remarks) -> Changed {
    if function.layout.len() < 3 {
        return Changed::Nothing;
    }
    let cfg = analyses.cfg(function);
    let (mut carried, mut on_true_side) = (None, HashMap::new());
    let mut substitution = Substitution::default();
    // In postorder, what is hoisted to a branch can go on to the branch above.
    for &id in cfg.reverse_postorder().iter().rev() {
        let Terminator::Branch { condition, if_true, if_false } = function.blocks[id].terminator else {
            continue;
        };
        if if_true == if_false || cfg.predecessors(if_true).len() > 1 || cfg.predecessors(if_false).len() > 1
        {
            continue;
        }
        // Clearing a table takes time of its size, so one that a long block made large is not kept.
        if on_true_side.capacity() > 64 {
            on_true_side = HashMap::new();
        }
        on_true_side.clear();
        for instruction in function.blocks[if_true].instructions.iter().rev() {
            on_true_side.extend(candidate(instruction, &mut substitution).zip(instruction.destination));
        }
        let mut common = HashSet::new();
        for instruction in &function.blocks[if_false].instructions {
            if let Some((expression, second)) = candidate(instruction, &mut substitution).zip(instruction.destination)
                && let Some(&first) = on_true_side.get(&expression)
                // An early step would keep a counter's old and new values alive together.
                && !(expression.offset().is_some() && carried.get_or_insert_with(|| phi_operands(function)).contains(first))
            {
                substitution.replace(second, first.into(), Equality::BothSides);
                common.extend([first, second]);
            }
        }
        if common.is_empty() {
            continue;
        }
        let is_common = |instruction: &mut Instruction| {
            instruction.destination.is_some_and(|each| common.contains(&each))
        };
        let hoisted: Vec<_> = function.blocks[if_true].instructions.extract_if(.., is_common).collect();
        function.blocks[if_false].instructions.retain_mut(|instruction| !is_common(instruction));
        let block = &mut function.blocks[id];
        let reads_condition =
            hoisted.iter().flat_map(|each| each.operation.operands()).any(|used| used == condition);
        let position = block.test().filter(|_| !reads_condition).unwrap_or(block.instructions.len());
        block.instructions.splice(position..position, hoisted);
    }
    Changed::Code.only_if(substitution.apply(function, remarks))
}

/// The expression of `instruction`, if it may move. A comparison stays with its branch.
fn candidate(instruction: &Instruction, substitution: &mut Substitution) -> Option<Binary> {
    let Binary { operator, left, right } = instruction.operation.binary()?;
    (instruction.operation.is_pure() && !operator.is_comparison())
        .then(|| Binary::new(substitution.resolve(left), operator, substitution.resolve(right)).canonical())
}
