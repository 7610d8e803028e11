//! Chooses the three variables that each loop keeps in machine registers.
//!
//! A variable's heat is how often it is mentioned, with inner loops counting for more. A loop keeps
//! the pins of the code around it, unless others would repay the instruction that changes them.

use std::cmp::Reverse;

use cranelift_entity::{EntityRef, SecondaryMap};
use simp_compiler::bytecode::{
    BasicBlock, Flow, Function, FunctionIndex, Instruction, Loop, Register, Shape,
};
use simp_dispatch::Head;

use super::frame::Layout;

/// The variable in each machine register.
pub(super) type PinSet = [Option<Register>; 3];

/// The machine registers, in the order of a [`PinSet`].
pub(super) const PINNED: [Head; 3] = [Head::First, Head::Second, Head::Third];

/// Which machine register `register` is pinned to, if any.
pub(super) fn rank(pins: PinSet, register: Register) -> Option<usize> {
    pins.iter().position(|&pinned| pinned == Some(register))
}

/// How many times a loop is taken to run.
const TRIPS: f32 = 8.0;
/// The heat of one read or write.
const MENTION: f32 = 1.0;
/// The further heat of a variable that each round of a loop hands to the next, which must wait for it
/// if it goes through memory. It is also the gain for which a loop gets pins of its own.
const CARRIED: f32 = 5.0;
/// The further heat of a parameter, which a call passes faster in a pin. Each recursive call counts.
const PASSED: f32 = 8.0;
/// How many of its hottest variables a loop puts forward, which keeps deep nests linear.
const CANDIDATES: usize = 8;

/// The pins of each block of one function.
pub(super) struct Pins {
    outside_loops: PinSet,
    by_block: SecondaryMap<BasicBlock, PinSet>,
}

/// The heat of some variables.
#[derive(Clone, Default)]
struct Heat(Vec<(Register, f32)>);

impl Pins {
    pub(super) const NONE: PinSet = [None; 3];

    pub(super) fn choose(index: FunctionIndex, function: &Function, flow: &Flow, layout: &Layout) -> Self {
        // Region 0 is the whole function, and each loop is one more.
        let region = |innermost: Option<Loop>| innermost.map_or(0, |innermost| innermost.index() + 1);
        let mut heats = vec![Heat::default(); flow.loops().count() + 1];
        let can_pin = |register: Register| {
            layout.is_variable(register) && function.registers[register] == Shape::Number
        };
        // For each variable, the last region that mentioned it, and whether it was read there first and not yet written.
        let mut latest = SecondaryMap::<Register, (usize, bool)>::new();
        for (address, instruction) in &function.code {
            let here = region(flow.innermost_loop(flow.block_at(address)));
            let mut mention = |register: Register, is_write: bool| {
                let was_read_first = if latest[register].0 == here { latest[register].1 } else { !is_write };
                latest[register] = (here, was_read_first && !is_write);
                let heat = if here > 0 && is_write && was_read_first { MENTION + CARRIED } else { MENTION };
                heats[here].0.extend(can_pin(register).then_some((register, heat)));
            };
            instruction.for_each_source(|source| mention(source, false));
            instruction.destination().into_iter().for_each(|destination| mention(destination, true));
        }
        for inner in flow.loops().rev() {
            heats[region(Some(inner))].total();
            let repeated: Vec<_> = heats[region(Some(inner))]
                .0
                .iter()
                .map(|&(register, heat)| (register, heat * TRIPS))
                .collect();
            heats[region(flow.parent(inner))].0.extend(repeated);
        }
        let parameters = function.parameter_registers().filter(|&parameter| can_pin(parameter));
        let is_own_call =
            |it: &&Instruction| matches!(it, Instruction::Call { callee, .. } if *callee == index);
        let own_calls = function.code.values().filter(is_own_call).count();
        heats[0].0.extend(parameters.map(|parameter| (parameter, PASSED * own_calls.max(1) as f32)));
        heats[0].total();

        let mut chosen = vec![heats[0].hottest()];
        // A call computes only its first pin in the same instruction, so that one goes to a parameter.
        chosen[0].sort_by_key(|pinned| !pinned.is_some_and(|register| function.is_parameter(register)));
        for inner in flow.loops() {
            let (heat, inherited) = (&heats[region(Some(inner))], chosen[region(flow.parent(inner))]);
            let gain = heat.of(heat.hottest()) - heat.of(inherited);
            chosen.push(if gain >= CARRIED { heat.hottest() } else { inherited });
        }
        let mut by_block = SecondaryMap::new();
        let mut previous = chosen[0];
        for block in flow.blocks() {
            // A lone jump can change the pins on its way, for no extra instruction.
            if !matches!(function.code[flow.first(block)], Instruction::Jump { .. }) {
                previous = chosen[region(flow.innermost_loop(block))];
            }
            by_block[block] = previous;
        }
        Self { outside_loops: chosen[0], by_block }
    }

    /// The pins that a caller must fill, as far as they are parameters.
    pub(super) fn on_entry(&self) -> PinSet {
        self.outside_loops
    }

    pub(super) fn of(&self, block: BasicBlock) -> PinSet {
        self.by_block[block]
    }
}

impl Heat {
    /// Adds up the entries of each variable, and keeps the hottest, in that order.
    fn total(&mut self) {
        self.0.sort_by_key(|&(register, _)| register);
        self.0.dedup_by(|(register, heat), (earlier, total)| {
            *total += if register == earlier { *heat } else { 0.0 };
            register == earlier
        });
        // Positive floats, infinity among them, are ordered as their bits are.
        self.0.sort_by_key(|&(_, heat)| Reverse(heat.to_bits()));
        self.0.truncate(CANDIDATES);
    }

    fn hottest(&self) -> PinSet {
        std::array::from_fn(|rank| self.0.get(rank).map(|&(register, _)| register))
    }

    fn of(&self, pins: PinSet) -> f32 {
        self.0.iter().filter(|&&(register, _)| pins.contains(&Some(register))).map(|&(_, heat)| heat).sum()
    }
}
