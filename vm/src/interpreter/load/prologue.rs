//! Gives a value to the variables that a function may read before it writes them.
//!
//! A frame starts out holding whatever was there before. The compiler never reads that, but the
//! verifier does not insist, so here such a number becomes 0 and such an array dead.

use cranelift_entity::{EntityRef, SecondaryMap};
use simp_compiler::bytecode::{BasicBlock, Register, Shape};
use simp_dispatch::{Head, dead_array};

use super::{pins::PinSet, plan::Plan, tree::Tree};

/// The variables that one sweep follows, a bit each.
const PER_SWEEP: usize = u64::BITS as usize;
/// A function with more variables than this many sweeps cover has them all assigned, which keeps loading linear.
const MOST_SWEEPS: usize = 16;

/// The assignments that start the function of `plan`, where `pins` are in force.
pub(super) fn assignments(plan: &Plan<'_>, pins: PinSet, is_main: bool) -> impl Iterator<Item = Tree> {
    let Plan { function, layout, .. } = plan;
    let is_number = |register: Register| function.registers[register] == Shape::Number;
    // The main program's frame is new, and so holds zeros.
    let mut variables: Vec<Register> = function.registers.keys().collect();
    variables.retain(|&register| {
        layout.is_variable(register) && !function.is_parameter(register) && !(is_main && is_number(register))
    });
    if variables.len() <= MOST_SWEEPS * PER_SWEEP {
        variables = variables.chunks(PER_SWEEP).flat_map(|some| read_unassigned(plan, some)).collect();
    }
    variables.into_iter().map(move |register| {
        let value = if is_number(register) { 0 } else { dead_array() };
        Tree::new(Head::Assign, [Tree::constant(value), Tree::place(register, pins, None)])
    })
}

/// Those of `variables`, which are in order, that some path from the entry reads before writing.
fn read_unassigned<'a>(
    plan: &Plan<'_>,
    variables: &'a [Register],
) -> impl Iterator<Item = Register> + use<'a> {
    let Plan { function, flow, .. } = plan;
    let bit = |register: Register| variables.binary_search(&register).map_or(0, |position| 1_u64 << position);
    let mut arrived = SecondaryMap::<BasicBlock, u64>::new();
    let mut pending = vec![(BasicBlock::new(0), u64::MAX >> (PER_SWEEP - variables.len()))];
    let mut read = 0;
    while let Some((block, mut unassigned)) = pending.pop() {
        unassigned &= !arrived[block];
        if unassigned != 0 {
            arrived[block] |= unassigned;
            for instruction in flow.addresses(block).map(|address| &function.code[address]) {
                instruction.for_each_source(|source| read |= bit(source) & unassigned);
                unassigned &= !instruction.destination().map_or(0, bit);
            }
            pending.extend(flow.successors(function, block).map(|successor| (successor, unassigned)));
        }
    }
    variables
        .iter()
        .enumerate()
        .filter(move |(position, _)| read >> position & 1 == 1)
        .map(|(_, &register)| register)
}
