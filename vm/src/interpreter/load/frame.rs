//! The layout of a function's frame: the header, a slot for each register, and two spare slots.

use cranelift_entity::{EntityRef, SecondaryMap};
use simp_compiler::bytecode::{BasicBlock, Flow, Function, Instruction, Register, Shape, Verified};
use simp_dispatch::{HEADER_SLOTS, SAVED_PINS, frame_slots};
use simp_runtime::MemoryMeter;

/// A position in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot(usize);

impl Slot {
    pub(super) fn of(register: Register) -> Self {
        Self(HEADER_SLOTS + register.index())
    }

    /// Where the pinned variable of this rank is during a call.
    pub(super) fn saved_pin(rank: usize) -> Self {
        Self(SAVED_PINS + rank)
    }

    /// This slot of a callee, as seen from a caller whose frame ends at `frame_end`.
    pub(super) fn beyond(self, frame_end: Self) -> Self {
        Self(frame_end.0 + self.0)
    }

    /// Its distance from the start of the frame in bytes, as an operand word.
    pub(super) fn offset(self) -> i64 {
        (self.0 * size_of::<i64>()) as i64
    }
}

/// What the stack must know of a module's frames. [`Image`](simp_dispatch::Image) says what each field is.
pub(super) struct Frames {
    pub(super) main: usize,
    pub(super) largest_callee: usize,
    pub(super) held_bytes_a_slot: usize,
}

impl Frames {
    pub(super) fn of(module: &Verified) -> Self {
        let slots = |function: &Function| frame_slots(function.registers.len());
        let callees = || module.functions.values().take(module.main().index());
        // Which freed arrays a frame still holds differs between the tiers. So each that it could hold is
        // charged for, in the frames that can pile up.
        let mut code = module.functions.values().flat_map(|function| function.code.values());
        let frees = code.any(|it| matches!(it, Instruction::Free { .. }));
        let calls =
            |function: &&Function| function.code.values().any(|it| matches!(it, Instruction::Call { .. }));
        let held = callees().filter(|_| frees).filter(calls).map(|function| {
            let arrays = function.registers.values().filter(|&&shape| shape != Shape::Number).count();
            (arrays * MemoryMeter::HEADER_BYTES as usize).div_ceil(slots(function))
        });
        Self {
            main: slots(&module.functions[module.main()]),
            largest_callee: callees().map(slots).max().unwrap_or(0),
            held_bytes_a_slot: held.max().unwrap_or(0),
        }
    }
}

pub(super) struct Layout {
    registers: usize,
    is_variable: SecondaryMap<Register, bool>,
}

impl Layout {
    /// A register is a *variable* if some block reads it before writing it. Any other carries nothing
    /// from block to block, so all uses of each of its values are known without a liveness analysis.
    pub(super) fn of(function: &Function, flow: &Flow) -> Self {
        let mut is_variable = SecondaryMap::with_capacity(function.registers.len());
        let mut written_in =
            SecondaryMap::<Register, Option<BasicBlock>>::with_capacity(function.registers.len());
        for (address, instruction) in &function.code {
            let block = Some(flow.block_at(address));
            instruction.for_each_source(|source| is_variable[source] |= written_in[source] != block);
            instruction.destination().into_iter().for_each(|destination| written_in[destination] = block);
        }
        Self { registers: function.registers.len(), is_variable }
    }

    pub(super) fn is_variable(&self, register: Register) -> bool {
        self.is_variable[register]
    }

    /// The slot for a value that lives between two trees of one bytecode instruction.
    pub(super) fn scratch(&self) -> Slot {
        Slot(HEADER_SLOTS + self.registers)
    }

    /// The slot for values that nothing needs: unused results, and the contents of unused pins.
    pub(super) fn sink(&self) -> Slot {
        Slot(HEADER_SLOTS + self.registers + 1)
    }

    pub(super) fn slots(&self) -> usize {
        frame_slots(self.registers)
    }

    pub(super) fn end(&self) -> Slot {
        Slot(self.slots())
    }
}
