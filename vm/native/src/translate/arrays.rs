//! The instructions on arrays. A dead array has length 0, so one comparison checks an access.
//!
//! Only `free` changes a header. So its length and base are read once, and kept until a `free` or a call.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Value, condcodes::IntCC, types::I64};
use cranelift_frontend::Variable;
use hashbrown::HashMap;
use simp_compiler::bytecode::{Address, BasicBlock, Operand, Register, Shape, Width};
use simp_dispatch::{Contents, Header};

use super::{Translator, helpers::VALID};
use crate::{abi::Symbol, analysis::Outline};

/// The most fields or checks that are remembered outside a loop, since each takes a machine register.
const MOST_RECENT: usize = 6;

/// A field of an array's header.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Field {
    Length,
    /// The address of the first element, or 0 if the array is dead.
    Base,
}

/// Where the accesses of a sweep go in the running round.
#[derive(Clone, Copy)]
pub(super) enum Cursor {
    /// This address, plus as many elements as the induction variable held when the round began.
    Indexed {
        origin: Value,
        counter: Register,
        index: Option<Value>,
    },
    /// An address that each round begins by moving. It subtracts, as `offset` in `arithmetic.rs` explains.
    Moving {
        address: Variable,
        back: Value,
    },
    Fixed(Value),
}

/// What holds on one way through the blocks.
#[derive(Clone, Default)]
struct Recent {
    fields: Vec<((Register, Field), Value)>,
    /// Each index that was found to be within an array, as a number if it is a constant.
    checks: Vec<(Result<i64, Value>, Value)>,
}

/// The value that each round stores, kept in a register for the load that would fetch it back.
#[derive(Clone, Copy)]
pub(super) struct Carried {
    /// The cursor and offset of that load.
    pub(super) access: (usize, i32),
    pub(super) stored: Variable,
    /// What the last round stored, unless every round stores to the same element.
    pub(super) before: Option<Value>,
}

/// What need not be read or checked again.
#[derive(Default)]
pub(super) struct Known {
    recent: Recent,
    /// The same, for blocks that are still to come and have only one way in.
    inherited: HashMap<BasicBlock, Recent>,
    /// The fields that were read in front of the running loop.
    pub(super) hoisted: HashMap<(Register, Field), Value>,
    /// The header of the running loop, if it has cursors.
    pub(super) header: Option<BasicBlock>,
    pub(super) cursors: Vec<Cursor>,
    pub(super) carried: Option<Carried>,
    /// The accesses that the running loop's guards cover: the cursor, and the offset in elements.
    pub(super) covered: HashMap<Address, (usize, i32)>,
}

impl Known {
    pub(super) fn forget(&mut self, array: Register) {
        self.recent.fields.retain(|&((known, _), _)| known != array);
    }

    pub(super) fn forget_all(&mut self) {
        self.recent = Recent::default();
    }

    /// A call takes the registers that the fields are in. The checks still hold, unless it `may_free`.
    pub(super) fn pass_call(&mut self, may_free: bool) {
        self.recent.fields.clear();
        self.recent.checks.retain(|_| !may_free);
    }

    pub(super) fn end_block(&mut self, outline: &Outline<'_>, block: BasicBlock) {
        let heirs = outline.successors(block).filter(|&successor| outline.follows_only(successor, block));
        self.inherited.extend(heirs.map(|heir| (heir, self.recent.clone())));
    }

    pub(super) fn leave_loop(&mut self) {
        *self = Self { inherited: std::mem::take(&mut self.inherited), ..Self::default() };
    }
}

fn remember<T>(recent: &mut Vec<T>, fact: T) {
    if recent.len() == MOST_RECENT {
        recent.remove(0);
    }
    recent.push(fact);
}

impl Translator<'_> {
    pub(super) fn begin_block(&mut self, block: BasicBlock) {
        self.arrays.recent = self.arrays.inherited.remove(&block).unwrap_or_default();
        if self.arrays.header != Some(block) {
            return;
        }
        if let Some(Carried { stored, before: Some(before), .. }) = &mut self.arrays.carried {
            *before = self.builder.use_var(*stored);
        }
        for position in 0..self.arrays.cursors.len() {
            match self.arrays.cursors[position] {
                Cursor::Indexed { origin, counter, .. } => {
                    let index = Some(self.read(counter));
                    self.arrays.cursors[position] = Cursor::Indexed { origin, counter, index };
                }
                Cursor::Moving { address, back } => {
                    let before = self.builder.use_var(address);
                    let moved = self.builder.ins().isub(before, back);
                    self.builder.def_var(address, moved);
                }
                Cursor::Fixed(_) => {}
            }
        }
    }

    pub(super) fn field(&mut self, array: Register, field: Field) -> Value {
        let recent =
            self.arrays.recent.fields.iter().find(|(key, _)| *key == (array, field)).map(|(_, value)| value);
        if let Some(&value) = self.arrays.hoisted.get(&(array, field)).or(recent) {
            return value;
        }
        let header = self.read(array);
        let value = self.load_field(header, field);
        remember(&mut self.arrays.recent.fields, ((array, field), value));
        value
    }

    pub(super) fn load_field(&mut self, header: Value, field: Field) -> Value {
        let offset =
            if field == Field::Length { offset_of!(Header, length) } else { offset_of!(Header, elements) };
        self.builder.ins().load(I64, VALID, header, offset as i32)
    }

    pub(super) fn holds_bytes(&self, array: Register) -> bool {
        self.outline.function.registers[array] == Shape::Array { nesting: 0, width: Width::Byte }
    }

    /// The size of `count` elements of `array`.
    pub(super) fn bytes(&mut self, array: Register, count: Value) -> Value {
        if self.holds_bytes(array) { count } else { self.times(count, 8) }
    }

    /// The address of an element, as a value and a displacement, once the access is known to be allowed.
    fn element(&mut self, array: Register, index: Operand) -> (Value, i32) {
        let (origin, index, offset) = if let Some(&(cursor, offset)) = self.arrays.covered.get(&self.address)
        {
            match self.arrays.cursors[cursor] {
                Cursor::Indexed { origin, index, .. } => (origin, index, offset),
                Cursor::Moving { address, .. } => (self.builder.use_var(address), None, offset),
                Cursor::Fixed(address) => (address, None, offset),
            }
        } else {
            let index = self.operand(index);
            if !self.terms.ranges.proves(self.address) {
                self.check_index(array, index);
            }
            let base = self.field(array, Field::Base);
            match self.known(index).and_then(|known| i16::try_from(known).ok()) {
                Some(known) => (base, None, known.into()),
                None => (base, Some(index), 0),
            }
        };
        let address = index.map_or(origin, |index| {
            let bytes = self.bytes(array, index);
            self.builder.ins().iadd(origin, bytes)
        });
        (address, if self.holds_bytes(array) { offset } else { offset * 8 })
    }

    fn check_index(&mut self, array: Register, index: Value) {
        let header = self.read(array);
        let check = (self.known(index).ok_or(index), header);
        if !self.arrays.recent.checks.contains(&check) {
            // A negative index is, without its sign, beyond any length.
            let length = self.field(array, Field::Length);
            let is_within = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
            self.check(is_within, index, Some(header));
            remember(&mut self.arrays.recent.checks, check);
        }
    }

    pub(super) fn load(&mut self, array: Register, index: Operand) -> Value {
        let access = self.arrays.covered.get(&self.address);
        if let Some(Carried { stored, before, .. }) =
            self.arrays.carried.filter(|it| Some(&it.access) == access)
        {
            return before.unwrap_or_else(|| self.builder.use_var(stored));
        }
        let (address, offset) = self.element(array, index);
        if self.holds_bytes(array) {
            self.builder.ins().uload8(I64, VALID, address, offset)
        } else {
            self.builder.ins().load(I64, VALID, address, offset)
        }
    }

    pub(super) fn store(&mut self, array: Register, index: Operand, value: Operand) {
        let ((address, offset), value) = (self.element(array, index), self.operand(value));
        if self.holds_bytes(array) {
            self.builder.ins().istore8(VALID, value, address, offset);
        } else {
            self.builder.ins().store(VALID, value, address, offset);
        }
        self.arrays.carried.into_iter().for_each(|carried| self.builder.def_var(carried.stored, value));
    }

    pub(super) fn checked_length(&mut self, array: Register) -> Value {
        let base = self.field(array, Field::Base);
        self.check(base, base, None);
        self.field(array, Field::Length)
    }

    pub(super) fn allocate(&mut self, destination: Register, length: Operand) -> Value {
        let contents = match self.outline.function.registers[destination].element() {
            Some(Shape::Number) if self.holds_bytes(destination) => Contents::Bytes,
            Some(Shape::Number) => Contents::Words,
            _ => Contents::Arrays,
        };
        let values = [self.operand(length), self.constant(contents as i64)];
        self.arrays.pass_call(false);
        self.call_helper(Symbol::Allocate, &values)
    }

    pub(super) fn free(&mut self, array: Register) {
        let header = self.read(array);
        self.arrays.forget_all();
        self.call_helper(Symbol::Free, &[header]);
    }
}
