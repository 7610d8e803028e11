//! The code of one function as it grows: reading and writing registers, calling routines, trapping.

use cranelift_entity::PrimaryMap;
use wasm_encoder::{BlockType, InstructionSink};

use super::{
    locals::{Home, Locals},
    runtime::{ELEMENTS, Lifetime, Linker, Routine, TrapKind, at},
};
use crate::bytecode::{Operand, Register, Shape};

/// What is known of the values in a register.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub(super) shape: Shape,
    pub(super) lifetime: Lifetime,
}

/// The locals through which a function reaches its spilled registers.
#[derive(Clone, Copy)]
struct Frame {
    array: u32,
    /// Holds a value while its address is pushed, which a store needs first.
    held: u32,
}

pub(super) struct Writer<'a> {
    pub(super) facts: &'a PrimaryMap<Register, Facts>,
    pub(super) linker: &'a mut Linker,
    /// The line of the instruction that is being translated.
    pub(super) line: u32,
    pub(super) locals: Locals,
    /// The arrays whose bounds are in locals for now, and those locals.
    pub(super) held_bounds: Vec<(Home, u32)>,
    frame: Option<Frame>,
    bytes: Vec<u8>,
}

impl<'a> Writer<'a> {
    /// Starts a function whose heading is on `line`.
    pub(super) fn new(
        locals: Locals,
        facts: &'a PrimaryMap<Register, Facts>,
        linker: &'a mut Linker,
        line: u32,
    ) -> Self {
        let spilled = locals.spilled();
        let mut writer =
            Self { facts, linker, line, locals, held_bounds: Vec::new(), frame: None, bytes: Vec::new() };
        if spilled > 0 {
            let [array, held] = ["simp.frame", "simp.held"].map(|name| writer.locals.add(name.to_owned()));
            writer.code().i64_const(spilled.into()).i64_const(3);
            writer.call_with_line(Routine::Allocate(Lifetime::Freeable)).local_set(array);
            writer.frame = Some(Frame { array, held });
        }
        writer
    }

    /// Where the next instructions go.
    pub(super) fn code(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.bytes)
    }

    /// Pushes `operand`.
    pub(super) fn push(&mut self, operand: Operand) -> InstructionSink<'_> {
        match operand {
            Operand::Register(register) => return self.get(register),
            Operand::Constant(constant) => self.code().i64_const(constant),
        };
        self.code()
    }

    /// Pushes `register`.
    pub(super) fn get(&mut self, register: Register) -> InstructionSink<'_> {
        match (self.locals.home(register), self.frame) {
            (Home::Local(local), _) => _ = self.code().local_get(local),
            (Home::Spilled(slot), frame) => {
                let Frame { array, .. } = frame.expect("a function that spills has a frame");
                self.code().local_get(array).i32_wrap_i64().i64_load(at(ELEMENTS + 8 * slot, 8));
            }
        }
        self.code()
    }

    /// Pops a value into `register`.
    pub(super) fn set(&mut self, register: Register) {
        match (self.locals.home(register), self.frame) {
            (Home::Local(local), _) => _ = self.code().local_set(local),
            (Home::Spilled(slot), frame) => {
                let Frame { array, held } = frame.expect("a function that spills has a frame");
                self.code().local_set(held).local_get(array).i32_wrap_i64();
                self.code().local_get(held).i64_store(at(ELEMENTS + 8 * slot, 8));
            }
        }
    }

    pub(super) fn call(&mut self, routine: Routine) -> InstructionSink<'_> {
        let index = self.linker.routine(routine);
        self.code().call(index);
        self.code()
    }

    /// Calls a routine that can trap, whose other arguments have been pushed.
    pub(super) fn call_with_line(&mut self, routine: Routine) -> InstructionSink<'_> {
        let line = self.line as i32;
        self.code().i32_const(line);
        self.call(routine)
    }

    /// Pops a condition, and traps if it holds.
    pub(super) fn trap_if(&mut self, kind: TrapKind, value: Operand) {
        self.code().if_(BlockType::Empty);
        self.push(value);
        // `unreachable` tells the engine that the call does not return, so nothing need be saved for it.
        self.call_with_line(Routine::Trap(kind)).unreachable().end();
    }

    /// Returns what has been pushed.
    pub(super) fn leave(&mut self) {
        if let Some(Frame { array, .. }) = self.frame {
            self.code().local_get(array);
            self.call_with_line(Routine::Free);
        }
        self.code().return_();
    }

    /// The names of the locals, and the code.
    pub(super) fn finish(self) -> (Vec<String>, Vec<u8>) {
        (self.locals.into_names(), self.bytes)
    }
}
