//! What need not be read or checked again. Facts are about Cranelift's values, so no assignment can outdate one.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Value, types::I64};
use hashbrown::HashMap;
use simp_compiler::bytecode::BasicBlock;
use simp_dispatch::Header;

use super::{Translator, helpers::VALID};
use crate::analysis::Outline;

/// The most fields or checks that are remembered outside a loop, since each takes a machine register.
const MOST_RECENT: usize = 6;

/// A field of an array's header. Only `free` changes one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Field {
    Length,
    /// The address of the first element, or 0 if the array is dead.
    Base,
}

/// An index, as a number if it is a constant, and the array that it was found to be within.
pub(super) type Check = (Result<i64, Value>, Value);

/// What holds on one way through the blocks.
#[derive(Clone, Default)]
struct Recent {
    fields: Vec<((Value, Field), Value)>,
    checks: Vec<Check>,
}

#[derive(Default)]
pub(super) struct Known {
    recent: Recent,
    /// The same, for blocks that are still to come and have only one way in.
    inherited: HashMap<BasicBlock, Recent>,
}

impl Known {
    pub(super) fn begin_block(&mut self, block: BasicBlock) {
        self.recent = self.inherited.remove(&block).unwrap_or_default();
    }

    pub(super) fn end_block(&mut self, outline: &Outline<'_>, block: BasicBlock) {
        let heirs = outline.successors(block).filter(|&successor| outline.follows_only(successor, block));
        self.inherited.extend(heirs.map(|heir| (heir, self.recent.clone())));
    }

    /// Where ways meet, nothing that one of them found is known.
    pub(super) fn pass_join(&mut self) {
        self.recent = Recent::default();
    }

    /// A call takes the registers that the fields are in. The checks still hold, unless it `may_free`.
    pub(super) fn pass_call(&mut self, may_free: bool) {
        self.recent.fields.clear();
        self.recent.checks.retain(|_| !may_free);
    }

    /// Notes `check`, and tells whether it is still to be made.
    pub(super) fn is_new(&mut self, check: Check) -> bool {
        let is_new = !self.recent.checks.contains(&check);
        if is_new {
            remember(&mut self.recent.checks, check);
        }
        is_new
    }
}

fn remember<T>(recent: &mut Vec<T>, fact: T) {
    if recent.len() == MOST_RECENT {
        recent.remove(0);
    }
    recent.push(fact);
}

impl Translator<'_> {
    pub(super) fn field_of(&mut self, header: Value, field: Field) -> Value {
        if let Some(&(_, value)) = self.arrays.recent.fields.iter().find(|(key, _)| *key == (header, field)) {
            return value;
        }
        let value = self.load_field(header, field);
        remember(&mut self.arrays.recent.fields, ((header, field), value));
        value
    }

    pub(super) fn load_field(&mut self, header: Value, field: Field) -> Value {
        let offset =
            if field == Field::Length { offset_of!(Header, length) } else { offset_of!(Header, elements) };
        self.builder.ins().load(I64, VALID, header, offset as i32)
    }
}
