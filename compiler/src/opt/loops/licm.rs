//! Loop-invariant code motion: what is the same every time round is computed once, in a preheader.
//!
//! What cannot trap leaves, in one step, all the loops that assign none of its operands. What can trap
//! leaves its loop only if it is the first visible thing that the loop does, so that the trap happens
//! exactly when it would have. A load also needs a loop that, with its callees, leaves its array alone.
//!
//! What leaves stays alive all through the loop, so a move must save more than that costs.

use std::cell::LazyCell;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, packed_option::PackedOption};
use simp_runtime::BinaryOperator::{Add, Subtract};

use crate::{
    analysis::{
        Cfg, Definitions, Interval, Locations, LoopId, Loops, Memory, Ranges, phi_operands, use_counts,
    },
    ir::{Block, BlockId, Function, Instruction, Operand, Operation, Terminator, Variable},
    opt::{
        Change,
        tools::{Analyses, Changed, Remarks},
    },
};

/// The most instructions that leave one loop from under its branches. They then run each time that it is
/// entered, though no round may have needed them.
const MOST_GUESSES: u8 = 8;

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    memory: Memory,
    remarks: &mut Remarks,
) -> Changed {
    let Some(loops) = analyses.loops(function) else { return Changed::Nothing };
    let moves = plan(function, analyses, loops, memory);
    if moves.is_empty() {
        return Changed::Nothing;
    }

    let mut destinations = function.variables.table::<PackedOption<LoopId>>();
    for (variable, left) in moves {
        destinations[variable] = left.into();
        remarks.add(Change::LeftLoop { variable, header: loops.header(left) });
    }
    let mut hoisted = SecondaryMap::<LoopId, Vec<Instruction>>::new();
    let destination = |instruction: &Instruction| destinations[instruction.destination?].expand();
    for &id in loops.order() {
        for instruction in function.blocks[id].instructions.extract_if(.., |each| destination(each).is_some())
        {
            hoisted[destinations[instruction.destination.expect("it has a result")].unwrap()]
                .push(instruction);
        }
    }

    let cfg = analyses.cfg(function);
    let mut changed = Changed::Code;
    for id in std::mem::take(&mut function.layout) {
        if let Some(left) = loops.headed_by(id).filter(|&left| !hoisted[left].is_empty()) {
            let preheader = existing_preheader(cfg, loops, left).unwrap_or_else(|| {
                changed = Changed::Graph;
                remarks.add(Change::Preheader { header: id });
                add_preheader(function, id, &loops.entrances(left, cfg).collect::<Vec<_>>())
            });
            function.blocks[preheader].instructions.append(&mut hoisted[left]);
        }
        function.layout.push(id);
    }
    changed
}

/// The variables whose assignments move, each with the outermost loop that it leaves.
fn plan(function: &Function, analyses: &Analyses, loops: &Loops, memory: Memory) -> Vec<(Variable, LoopId)> {
    let (cfg, dominators) = (analyses.cfg(function), analyses.dominators(function));
    let (carried, uses) = (LazyCell::new(|| phi_operands(function)), LazyCell::new(|| use_counts(function)));
    let is_only_for_phi = |result| carried.contains(result) && uses[result] == 1;
    let mut guesses = SecondaryMap::<LoopId, u8>::new();
    // For each loop, the last block that every round runs.
    let bottom = |id| loops.latches(id, cfg).reduce(|first, second| dominators.lowest_common(first, second));
    let bottoms: PrimaryMap<LoopId, BlockId> = loops.ids().filter_map(bottom).collect();
    let changed_in = changes_by_loop(function, loops, memory);
    let facts = LazyCell::new(|| (Ranges::new(function, cfg, dominators), Definitions::new(function)));
    let cannot_trap = |operation: &Operation, moved: &EntitySet<Variable>| match *operation {
        Operation::Length { array } => memory.is_always_alive(array),
        Operation::Binary { right, .. } if !operation.is_pure() => {
            !range_outside(function, &facts, moved, right, 0).has_zero()
        }
        _ => operation.is_pure(),
    };

    // For each variable that is assigned in a loop, a block with the same loops around it.
    let mut homes = function.variables.table::<PackedOption<BlockId>>();
    let mut nest = Vec::new();
    let (mut moves, mut moved) = (Vec::new(), EntitySet::new());
    for &id in loops.order() {
        let Some(innermost) = loops.innermost(id) else { continue };
        nest.truncate(loops.depth(id) - 1);
        nest.push(innermost);
        let block = &function.blocks[id];
        block.definitions().for_each(|variable| homes[variable] = id.into());

        let mut comes_first = loops.header(innermost) == id;
        let is_guess = !dominators.dominates(id, bottoms[innermost]);
        for Instruction { destination, operation, .. } in &block.instructions {
            let assigns_operand = |&around: &LoopId| {
                operation
                    .uses()
                    .any(|used| homes[used].expand().is_some_and(|home| loops.contains(around, home)))
            };
            let saves_nothing = || {
                is_test(block, *destination, operation)
                    || is_sum(operation) && destination.is_some_and(is_only_for_phi)
            };
            let is_invariant = memory.is_repeatable(operation, changed_in[innermost])
                && !assigns_operand(&innermost)
                && !saves_nothing()
                && (!is_guess || guesses[innermost] < MOST_GUESSES);
            let left = if is_invariant && cannot_trap(operation, &moved) {
                Some(nest[nest.partition_point(assigns_operand)])
            } else {
                (is_invariant && comes_first).then_some(innermost)
            };
            if let Some((variable, left)) = destination.zip(left) {
                homes[variable] = dominators.immediate(loops.header(left)).into();
                moves.push((variable, left));
                moved.insert(variable);
                guesses[innermost] += u8::from(is_guess);
            } else {
                comes_first &= operation.is_pure();
            }
        }
    }
    moves
}

/// The range of `operand` in a preheader. What has `moved` there has left the branches that bounded it,
/// so its range is worked out again from its operands, a few levels deep.
fn range_outside(
    function: &Function,
    facts: &(Ranges, Definitions),
    moved: &EntitySet<Variable>,
    operand: Operand,
    depth: u32,
) -> Interval {
    let (ranges, definitions) = facts;
    match operand {
        Operand::Constant(constant) => Interval::new(constant, constant),
        Operand::Variable(variable) if !moved.contains(variable) => {
            ranges.of(variable).unwrap_or(Interval::FULL)
        }
        _ => definitions.binary(function, operand).filter(|_| depth < 4).map_or(Interval::FULL, |binary| {
            let range = |operand| range_outside(function, facts, moved, operand, depth + 1);
            range(binary.left).apply(binary.operator, range(binary.right))
        }),
    }
}

/// Whether this is the comparison on which `block` branches, which the branch does at no cost.
fn is_test(block: &Block, destination: Option<Variable>, operation: &Operation) -> bool {
    operation.binary().is_some_and(|binary| binary.operator.is_comparison())
        && block.terminator.operand() == destination.map(Operand::from)
}

/// Whether it costs no more than the copy that would take its place, if only a φ reads it.
fn is_sum(operation: &Operation) -> bool {
    operation.binary().is_some_and(|binary| matches!(binary.operator, Add | Subtract))
}

fn changes_by_loop(function: &Function, loops: &Loops, memory: Memory) -> SecondaryMap<LoopId, Locations> {
    let mut changed = SecondaryMap::<LoopId, Locations>::new();
    if memory.is_read() {
        for (id, block) in function.laid_out() {
            loops.innermost(id).into_iter().for_each(|around| changed[around] |= memory.changed_in(block));
        }
        for inner in loops.ids() {
            let within = changed[inner];
            loops.parent(inner).into_iter().for_each(|outer| changed[outer] |= within);
        }
    }
    changed
}

/// The only block that enters the loop, if it goes nowhere else.
fn existing_preheader(cfg: &Cfg, loops: &Loops, id: LoopId) -> Option<BlockId> {
    let mut entrances = loops.entrances(id, cfg);
    entrances.next().filter(|&only| entrances.next().is_none() && cfg.successors(only).len() == 1)
}

/// Lays out a new block through which `entrances` go to `header`.
fn add_preheader(function: &mut Function, header: BlockId, entrances: &[BlockId]) -> BlockId {
    let preheader = if let [only] = *entrances {
        function.split_edge(only, header)
    } else {
        let preheader = function.blocks.next_key();
        let mut block = Block::new(Terminator::Jump(header), function.blocks[header].terminator_origin);
        for phi in &mut function.blocks[header].phis {
            let merged = function.variables.add_version_of(phi.destination);
            block.phis.push(phi.split_off(entrances, merged));
            phi.operands.insert(preheader, merged.into());
        }
        entrances.iter().for_each(|&from| function.blocks[from].retarget(header, preheader));
        function.blocks.push(block)
    };
    function.layout.push(preheader);
    preheader
}
