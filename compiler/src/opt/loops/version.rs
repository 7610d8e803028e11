//! Loop versioning, for invariant loads that lie under branches.
//!
//! In `if … { d[i][j] = d[i - 1][j]; } else { d[i][j] = d[i][j - 1]; }`, every path loads a row that
//! never changes, but none may be loaded early, in case that traps. So the indices are tested in front
//! of the loop. If they are in bounds, the rows are loaded there, and `gvn` reuses them in the loop.
//! If not, a copy of the loop runs as it was written.

use hashbrown::HashSet;
use simp_runtime::BinaryOperator::{GreaterOrEqual, Less};

use crate::{
    analysis::Memory,
    ir::{Binary, Block, BlockId, Function, Instruction, Name, Operand, Operation, Terminator},
    opt::{
        Change,
        tools::{Analyses, Budget, Changed, Duplicates, InnerLoop, Remarks, choose},
    },
};

/// The most loads that are tested in front of one loop.
const MOST_LOADS: usize = 12;

/// A load, as its array and its index.
type Load = (Operand, Operand);

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    memory: Memory,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Changed {
    if !memory.is_read() {
        return Changed::Nothing;
    }
    let mut duplicates = Duplicates::new(budget, remarks);
    for (id, (entrance, loads)) in choose(function, analyses, &duplicates, |inner| plan(inner, memory)) {
        let (cfg, loops) = (analyses.cfg(function), analyses.nesting(function));
        let header = loops.header(id);
        let fast = function.split_edge(entrance, header);
        let slow = function.blocks.push(function.blocks[fast].clone());
        function.blocks[header].add_predecessor_like(fast, slow);

        let copy = duplicates.copy_round(function, cfg, loops.blocks(id), &[slow], entrance);
        let copied_latches = loops.latches(id, cfg).filter_map(|latch| duplicates.copy_of(latch));
        copied_latches.for_each(|latch| function.move_edge(latch, header, copy));

        let origin = function.blocks[fast].terminator_origin;
        let mut tests = Vec::new();
        for &(array, index) in &loads {
            append(function, fast, Operation::Load { array, index });
            let [lower, upper] =
                [(); 2].map(|()| function.blocks.push(Block::new(Terminator::Jump(fast), origin)));
            let length = append(function, upper, Operation::Length { array });
            for (block, operator, bound) in
                [(lower, GreaterOrEqual, Operand::Constant(0)), (upper, Less, length)]
            {
                tests.push((block, append(function, block, Binary::new(index, operator, bound).into())));
            }
        }
        let first = tests.iter().rev().fold(fast, |if_true, &(block, condition)| {
            function.blocks[block].terminator = Terminator::Branch { condition, if_true, if_false: slow };
            block
        });
        function.blocks[entrance].retarget(fast, first);
        for block in tests.into_iter().map(|(block, _)| block).chain([fast, slow]) {
            duplicates.place(block, entrance);
        }
        remarks.add(Change::Versioned { header, loads: loads.len() });
    }
    duplicates.finish(function, remarks)
}

/// The loop's one entrance and the loads to test there, if that saves a load on every way round.
fn plan(inner: &InnerLoop, memory: Memory) -> Option<(BlockId, Vec<Load>)> {
    let (mut loads, mut saving) = (Vec::new(), HashSet::new());
    for (block, operation) in inner.invariants(memory) {
        if let Operation::Load { array, index } = *operation
            && memory.is_always_alive(array)
        {
            loads.extend(Some((array, index)).filter(|load| !loads.contains(load)));
            // For a load that always runs, peeling does as well without any test.
            saving.extend(Some(block).filter(|&block| !inner.always_runs(block)));
        }
    }
    if saving.is_empty() || loads.len() > MOST_LOADS {
        return None;
    }
    for &block in &inner.blocks[1..] {
        if inner.cfg.predecessors(block).iter().all(|from| saving.contains(from)) {
            saving.insert(block);
        }
    }
    let mut entrances = inner.loops.entrances(inner.id, inner.cfg);
    let entrance = entrances.next().filter(|_| entrances.next().is_none())?;
    inner.loops.latches(inner.id, inner.cfg).all(|latch| saving.contains(&latch)).then_some((entrance, loads))
}

/// Adds `operation` to the end of `block`, and gives its result.
fn append(function: &mut Function, block: BlockId, operation: Operation) -> Operand {
    let result = function.variables.add_version(Name::Temporary(0));
    let block = &mut function.blocks[block];
    block.instructions.push(Instruction {
        destination: Some(result),
        operation,
        origin: block.terminator_origin,
    });
    result.into()
}
