//! Short `if`s that are better computed both ways than branched on.
//!
//! A wrongly predicted branch costs as much as dozens of instructions, and a `select` is never wrong.

use cranelift_entity::EntityRef;
use simp_compiler::bytecode::{BasicBlock, Instruction, Operand, Register};

use super::outline::{Blocks, Outline};

/// The most that both arms and their `select`s may cost together, in simple instructions.
const BUDGET: usize = 9;

/// A branch whose two ways meet again at once, and have no effect but on registers.
pub(crate) struct Choice {
    /// The block that runs only if the condition holds, and the one that runs only if it does not.
    pub(crate) arms: [Option<BasicBlock>; 2],
    pub(crate) join: BasicBlock,
    /// The registers that an arm writes and that are read later.
    pub(crate) chosen: Vec<Register>,
}

impl Choice {
    /// The choice that the branch at the end of `block` makes, if its arms lie within `unit`.
    pub(crate) fn at(outline: &Outline<'_>, unit: Blocks, block: BasicBlock) -> Option<Self> {
        let Instruction::Branch { target, .. } = outline.function.code[outline.flow.last(block)] else {
            return None;
        };
        let ways = [outline.flow.block_at(target), BasicBlock::new(block.index() + 1)];
        let cost = |arm| outline.code(arm).map(|(_, instruction)| cost(instruction)).sum::<Option<usize>>();
        let after = ways.map(|arm| {
            let is_arm = unit.contains(arm) && outline.follows_only(arm, block) && cost(arm).is_some();
            outline.successors(arm).next().filter(|_| is_arm)
        });
        let (arms, join) = match after {
            [Some(join), Some(other)] if join == other => (ways.map(Some), join),
            [Some(join), _] if join == ways[1] => ([Some(ways[0]), None], join),
            [_, Some(join)] if join == ways[0] => ([None, Some(ways[1])], join),
            _ => return None,
        };
        let present = || arms.into_iter().flatten();
        let written = present().flat_map(|arm| outline.written(Blocks { first: arm, last: arm }));
        let mut chosen: Vec<_> = written.filter(|&register| outline.is_live(register, join)).collect();
        chosen.sort_unstable();
        chosen.dedup();
        let total = present().filter_map(cost).sum::<usize>() + 2 * chosen.len();
        (total <= BUDGET).then_some(Self { arms, join, chosen })
    }
}

/// What it costs to run `instruction` for nothing, if that is harmless.
fn cost(instruction: &Instruction) -> Option<usize> {
    match *instruction {
        Instruction::Move { .. } | Instruction::Jump { .. } => Some(0),
        Instruction::Binary { operator, .. } if !operator.is_division() => Some(1),
        Instruction::Binary { right: Operand::Constant(divisor @ 1..), .. } if divisor.count_ones() == 1 => {
            Some(3)
        }
        Instruction::Select { .. } => Some(2),
        _ => None,
    }
}
