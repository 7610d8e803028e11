//! Puts cheap instructions directly before their readers, where the VM runs the pair as one.
//!
//! The pairs are a comparison and its branch, a sum and the access that it indexes, a product and its
//! sum, and a step or remainder and the comparison of a branch. The first two are then free, so each
//! reader gets its own copy, even of what value numbering had shared.

use std::mem;

use simp_runtime::BinaryOperator::{Add, Multiply, Remainder, Subtract};

use crate::{
    analysis::{Definition, Definitions, use_counts},
    ir::{Binary, Block, BlockId, Function, Instruction, Operand, Operation, Terminator, Variable},
    opt::{
        Change,
        tools::{Analyses, Budget, Changed, Remarks},
    },
};

/// How far back in its block a reader looks for an instruction to pull down.
const REACH: usize = 32;

/// The copies may take half of the budget.
const PARTS_OF_BUDGET: usize = 2;

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Changed {
    let mut changed = copy_to_readers(function, analyses, budget, remarks);
    for &id in &function.layout {
        let block = &mut function.blocks[id];
        for reader in 1..block.instructions.len() {
            if block.instructions[reader].operation.binary().is_some_and(|sum| sum.operator == Add) {
                changed |= pull_down(
                    &mut block.instructions,
                    reader,
                    |product| product.operator == Multiply,
                    remarks,
                );
            }
        }
        // A load is fused with the comparison that follows it, and is not to be parted from it.
        let follows_load = |test: usize| {
            block.instructions[..test].last().is_some_and(|last| {
                matches!(last.operation, Operation::Load { .. }) && feeds(last, &block.instructions[test])
            })
        };
        if let Some(test) = block.test().filter(|&test| !follows_load(test)) {
            let fuses = |operand: Binary| matches!(operand.operator, Add | Subtract | Remainder);
            changed |= pull_down(&mut block.instructions, test, fuses, remarks);
        }
    }
    Changed::Code.only_if(changed)
}

/// Replaces each sum that is only an index, and each comparison that is only branched on, by a copy
/// before each reader.
fn copy_to_readers(
    function: &mut Function,
    analyses: &Analyses,
    budget: &Budget,
    remarks: &mut Remarks,
) -> bool {
    let definitions = Definitions::new(function);
    let same_loop = |first, second| {
        first == second
            || analyses.loops(function).is_none_or(|loops| loops.innermost(first) == loops.innermost(second))
    };
    let mut readers: Vec<(BlockId, usize, Variable)> = Vec::new();
    let mut free_uses = function.variables.table::<u32>();
    let mut is_apart = function.variables.table::<bool>();
    for (id, block) in function.laid_out() {
        for position in 0..=block.instructions.len() {
            let Some(Operand::Variable(variable)) = fused_operand(block, position) else { continue };
            let (Some(expression), Definition::Instruction(home, at)) =
                (definitions.binary(function, variable.into()), definitions[variable])
            else {
                continue;
            };
            let is_free = if position == block.instructions.len() {
                expression.operator.is_comparison()
            } else {
                (expression.operator == Add || expression.offset().is_some()) && same_loop(home, id)
            };
            if is_free {
                readers.push((id, position, variable));
                free_uses[variable] += 1;
                is_apart[variable] |= (home, at as usize + 1) != (id, position);
            }
        }
    }
    readers.retain(|&(.., variable)| is_apart[variable]);
    if !readers.is_empty() {
        let uses = use_counts(function);
        readers.retain(|&(.., variable)| free_uses[variable] == uses[variable]);
    }
    if readers.is_empty() || !budget.share(PARTS_OF_BUDGET).pay(readers.len()) {
        return false;
    }

    let mut is_copied = function.variables.table::<bool>();
    let mut copies = Vec::with_capacity(readers.len());
    for &(id, position, variable) in &readers {
        let mut copy =
            definitions.instruction(function, variable).expect("an instruction assigns it").clone();
        let private = function.variables.add_version_of(variable);
        copy.destination = Some(private);
        let block = &mut function.blocks[id];
        match block.instructions.get_mut(position).map(|reader| &mut reader.operation) {
            Some(Operation::Load { index, .. } | Operation::Store { index, .. }) => *index = private.into(),
            _ => block.terminator.operand_mut().into_iter().for_each(|condition| *condition = private.into()),
        }
        if !mem::replace(&mut is_copied[variable], true) {
            remarks.add(Change::CopiedToReaders { variable });
        }
        copies.push((position, copy));
    }
    let mut copies = copies.into_iter();
    for of_block in readers.chunk_by(|first, second| first.0 == second.0) {
        function.blocks[of_block[0].0].insert_all(copies.by_ref().take(of_block.len()).collect());
    }
    for &id in &function.layout {
        function.blocks[id]
            .instructions
            .retain(|each| each.destination.is_none_or(|result| !is_copied[result]));
    }
    true
}

/// The index of the access at `position`, or past the last instruction the condition of the branch.
fn fused_operand(block: &Block, position: usize) -> Option<Operand> {
    match (block.instructions.get(position).map(|instruction| &instruction.operation), block.terminator) {
        (Some(&(Operation::Load { index, .. } | Operation::Store { index, .. })), _) => Some(index),
        (None, Terminator::Branch { condition, .. }) => Some(condition),
        _ => None,
    }
}

/// Moves the nearest instruction that `fuses` with `reader` down to it, if nothing between needs it.
fn pull_down(
    instructions: &mut [Instruction],
    reader: usize,
    fuses: impl Fn(Binary) -> bool,
    remarks: &mut Remarks,
) -> bool {
    let movable = (reader.saturating_sub(REACH)..reader).rev().find(|&at| {
        let candidate = &instructions[at];
        candidate.operation.binary().is_some_and(&fuses)
            && candidate.operation.is_pure()
            && feeds(candidate, &instructions[reader])
            && !instructions[at + 1..reader].iter().any(|between| feeds(candidate, between))
    });
    let Some(at) = movable.filter(|&at| at + 1 < reader) else { return false };
    remarks.add_all(instructions[at].destination.map(|variable| Change::MovedToReader { variable }));
    instructions[at..reader].rotate_left(1);
    true
}

fn feeds(first: &Instruction, second: &Instruction) -> bool {
    second.operation.uses().any(|used| Some(used) == first.destination)
}
