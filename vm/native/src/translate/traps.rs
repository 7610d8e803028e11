//! Checks, and the one block that they all go to when they fail.

use cranelift_codegen::ir::{InstBuilder, TrapCode, Value, types::I64};
use simp_compiler::bytecode::{Operand, Register};

use super::{Translator, known::Field, stack_slot};
use crate::abi::Symbol;

impl Translator<'_> {
    /// Goes on if `holds`. Otherwise the instruction traps on `operand`, which is a dividend or an index of `array`.
    pub(super) fn check(&mut self, holds: Value, operand: Value, array: Option<Register>) {
        let (failed, passed) = (self.cold_block(), self.next_block());
        self.builder.ins().brif(holds, passed, &[], failed, &[]);
        self.switch_to(failed);
        let (trap, slot) =
            self.declared.trap.unwrap_or_else(|| (self.cold_block(), stack_slot(&mut self.builder, 2)));
        self.declared.trap = Some((trap, slot));
        // As arguments of the jump, the indices of all accesses would be drawn into one machine register.
        let array = match array {
            Some(array) => self.operand(self.settled(Operand::Register(array))),
            None => self.symbol(Symbol::DeadArray),
        };
        self.builder.ins().stack_store(I64, operand, slot, 0);
        self.builder.ins().stack_store(I64, array, slot, 8);
        let place = self.place();
        self.store_steps();
        self.builder.ins().jump(trap, &[place.into()]);
        self.switch_to(passed);
    }

    pub(super) fn write_trap(&mut self) {
        let Some((trap, slot)) = self.declared.trap else { return };
        let place = self.builder.append_block_param(trap, I64);
        self.switch_to(trap);
        self.builder.set_srcloc(Default::default());
        self.declared.steps = None;
        let [operand, array] = [0, 8].map(|offset| self.builder.ins().stack_load(I64, I64, slot, offset));
        let [length, base] = [Field::Length, Field::Base].map(|field| self.load_field(array, field));
        let dead = self.constant(-1);
        let length = self.builder.ins().select(base, length, dead);
        self.call_helper_from(place, Symbol::Trap, &[operand, length]);
        // The helper does not return.
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }
}
