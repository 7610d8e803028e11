//! The instructions on arrays. A dead array counts as empty, so that one test of the index finds both faults.

use wasm_encoder::{BlockType, MemArg};

use super::{
    runtime::{ELEMENTS, LENGTH, Lifetime, Routine, TrapKind, at},
    writer::Writer,
};
use crate::bytecode::{Operand, Register, Shape, Width};

impl Writer<'_> {
    /// Pushes a new array, of the kind that `destination` holds.
    pub(super) fn allocate(&mut self, destination: Register, length: Operand) {
        let shift = self.element_bytes(destination).ilog2();
        self.push(length).i64_const(shift.into());
        self.call_with_line(Routine::Allocate(self.facts[destination].lifetime));
    }

    /// Pushes `array[index]`.
    pub(super) fn load(&mut self, array: Register, index: Operand) {
        let element = self.address(array, index);
        match self.element_bytes(array) {
            1 => self.code().i64_load8_u(element),
            _ => self.code().i64_load(element),
        };
    }

    pub(super) fn store(&mut self, array: Register, index: Operand, value: Operand) {
        let element = self.address(array, index);
        match self.element_bytes(array) {
            1 => self.push(value).i64_store8(element),
            _ => self.push(value).i64_store(element),
        };
    }

    /// Pushes `len(array)`.
    pub(super) fn length(&mut self, array: Register) {
        match self.facts[array].lifetime {
            Lifetime::Permanent => _ = self.get(array).i64_eqz(),
            Lifetime::Freeable => _ = self.is_freed(array),
        };
        self.trap_if(TrapKind::DeadArray, Operand::Constant(0));
        self.bound(array);
    }

    /// Checks an access and pushes its address, to which the result is to be added.
    fn address(&mut self, array: Register, index: Operand) -> MemArg {
        let (lifetime, bytes) = (self.facts[array].lifetime, self.element_bytes(array));
        // Compared without its sign, a negative index is too large.
        self.push(index);
        self.bound(array);
        self.code().i64_ge_u().if_(BlockType::Empty);
        self.get(array);
        self.push(index);
        self.call_with_line(Routine::BadAccess(lifetime)).unreachable().end();

        self.get(array).i32_wrap_i64();
        self.push(index).i32_wrap_i64();
        if bytes > 1 {
            self.code().i32_const(bytes.ilog2() as i32).i32_shl();
        }
        self.code().i32_add();
        at(if lifetime == Lifetime::Freeable { ELEMENTS } else { 0 }, bytes)
    }

    /// Reads the bound of `array` into a local, for the accesses that follow.
    pub(super) fn hold_bound(&mut self, array: Register) {
        if self.facts[array].lifetime == Lifetime::Freeable && self.held_bound(array).is_none() {
            let local = self.locals.for_bound(self.held_bounds.len());
            self.bound(array);
            self.code().local_set(local);
            self.held_bounds.push((self.locals.home(array), local));
        }
    }

    fn held_bound(&self, array: Register) -> Option<u32> {
        self.held_bounds.iter().find(|&&(home, _)| home == self.locals.home(array)).map(|&(_, local)| local)
    }

    /// Pushes the length of `array`, or 0 if it is dead.
    fn bound(&mut self, array: Register) {
        if self.facts[array].lifetime == Lifetime::Permanent {
            self.get(array).i64_const(32).i64_shr_u();
        } else if let Some(local) = self.held_bound(array) {
            self.code().local_get(local);
        } else {
            self.code().i64_const(0);
            self.get(array).i32_wrap_i64().i64_load32_u(at(LENGTH, 4));
            self.is_freed(array).select();
        }
    }

    fn is_freed(&mut self, array: Register) -> wasm_encoder::InstructionSink<'_> {
        self.get(array).i32_wrap_i64().i64_load(at(0, 8));
        self.get(array).i64_ne();
        self.code()
    }

    fn element_bytes(&self, array: Register) -> u32 {
        if self.facts[array].shape == (Shape::Array { nesting: 0, width: Width::Byte }) { 1 } else { 8 }
    }
}
