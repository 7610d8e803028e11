//! The instructions on arrays. A dead array has length 0, so one comparison checks an access.

use cranelift_codegen::ir::{InstBuilder, Value, condcodes::IntCC, types::I64};
use simp_compiler::bytecode::{Operand, Register, Shape};
use simp_dispatch::Contents;

use super::{Translator, helpers::VALID, known::Field};
use crate::{abi::Symbol, analysis::Array};

impl Translator<'_> {
    pub(super) fn field(&mut self, array: Register, field: Field) -> Value {
        if let Some(global) = self.global_array(array) {
            return self.constant(if field == Field::Length { global.length } else { global.base });
        }
        self.running.hoisted.get(&(array, field)).copied().unwrap_or_else(|| {
            let header = self.read(array);
            self.field_of(header, field)
        })
    }

    /// The size of an element of `array`.
    pub(super) fn element_size(&self, array: Array) -> i64 {
        if self.outline.holds_bytes(array) { 1 } else { 8 }
    }

    /// The address of an element, as a value and a displacement, once the access is known to be allowed.
    fn element(&mut self, array: Register, index: Operand) -> (Value, i32) {
        let (origin, index, offset) =
            self.running.element(&mut self.builder, self.address).unwrap_or_else(|| {
                let index = self.operand(index);
                if !self.terms.ranges.proves(self.address) {
                    self.check_index(array, index);
                }
                let base = self.field(array, Field::Base);
                match self.known(index).and_then(|known| i16::try_from(known).ok()) {
                    Some(known) => (base, None, known.into()),
                    None => (base, Some(index), 0),
                }
            });
        let size = self.element_size(Array::Register(array));
        let address = index.map_or(origin, |index| {
            let bytes = self.times(index, size);
            self.builder.ins().iadd(origin, bytes)
        });
        (address, offset * size as i32)
    }

    fn check_index(&mut self, array: Register, index: Value) {
        let (header, known) = (self.read(array), self.known(index));
        let is_sure =
            self.global_array(array).zip(known).is_some_and(|(it, index)| (0..it.length).contains(&index));
        if !is_sure && self.arrays.is_new((known.ok_or(index), header)) {
            // A negative index is, without its sign, beyond any length.
            let length = self.field(array, Field::Length);
            let is_within = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
            self.check(is_within, index, Some(array));
        }
    }

    pub(super) fn load(&mut self, array: Register, index: Operand) -> Value {
        if let Some(value) = self.running.loaded(&mut self.builder, self.address) {
            return value;
        }
        let (address, offset) = self.element(array, index);
        if self.outline.holds_bytes(Array::Register(array)) {
            self.builder.ins().uload8(I64, VALID, address, offset)
        } else {
            self.builder.ins().load(I64, VALID, address, offset)
        }
    }

    pub(super) fn store(&mut self, array: Register, index: Operand, value: Operand) {
        let ((address, offset), value) = (self.element(array, index), self.operand(value));
        if self.outline.holds_bytes(Array::Register(array)) {
            self.builder.ins().istore8(VALID, value, address, offset);
        } else {
            self.builder.ins().store(VALID, value, address, offset);
        }
        self.running.has_stored(&mut self.builder, value);
    }

    pub(super) fn checked_length(&mut self, array: Register) -> Value {
        let base = self.field(array, Field::Base);
        if self.known(base).is_none_or(|base| base == 0) {
            self.check(base, base, None);
        }
        self.field(array, Field::Length)
    }

    pub(super) fn allocate(&mut self, destination: Register, length: Operand) -> Value {
        let contents = match self.outline.function.registers[destination].element() {
            Some(Shape::Number) if self.outline.holds_bytes(Array::Register(destination)) => Contents::Bytes,
            Some(Shape::Number) => Contents::Words,
            _ => Contents::Arrays,
        };
        let values = [self.operand(length), self.constant(contents as i64)];
        self.arrays.pass_call(false);
        self.call_helper(Symbol::Allocate, &values)
    }

    pub(super) fn free(&mut self, array: Register) {
        let header = self.read(array);
        self.arrays.pass_call(true);
        self.call_helper(Symbol::Free, &[header]);
    }
}
