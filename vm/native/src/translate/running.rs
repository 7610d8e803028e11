//! What was computed in front of the loop that is being translated. Outside a loop, there is nothing.

use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use hashbrown::HashMap;
use simp_compiler::bytecode::{Address, Register};

use super::known::Field;
use crate::analysis::Covered;

#[derive(Default)]
pub(super) struct RunningLoop {
    pub(super) hoisted: HashMap<(Register, Field), Value>,
    /// For each divisor that the loop does not change: what to multiply by instead.
    pub(super) reciprocals: HashMap<Register, Value>,
    /// What each of these loads gives in every round.
    pub(super) rows: HashMap<Address, Value>,
    /// The accesses that the guards cover.
    pub(super) covered: HashMap<Address, Covered>,
    /// One for each sweep.
    pub(super) cursors: Vec<Cursor>,
    pub(super) carried: Option<Carried>,
}

/// Where the accesses of a sweep go in the running round.
#[derive(Clone, Copy)]
pub(super) enum Cursor {
    /// This address, plus as many elements as the induction variable held when the round began.
    Indexed {
        origin: Value,
        counter: Variable,
        index: Option<Value>,
    },
    /// An address that each round begins by moving. It subtracts, as `offset` in `arithmetic.rs` explains.
    Moving {
        address: Variable,
        back: Value,
    },
    Fixed(Value),
}

/// The value that each round stores, kept in a register for the load that would fetch it back.
#[derive(Clone, Copy)]
pub(super) struct Carried {
    /// The element of that load.
    pub(super) element: Covered,
    pub(super) stored: Variable,
    /// What the last round stored, unless every round stores to the same element.
    pub(super) before: Option<Value>,
}

impl RunningLoop {
    pub(super) fn begin_round(&mut self, builder: &mut FunctionBuilder<'_>) {
        if let Some(Carried { stored, before: Some(before), .. }) = &mut self.carried {
            *before = builder.use_var(*stored);
        }
        for cursor in &mut self.cursors {
            match cursor {
                Cursor::Indexed { counter, index, .. } => *index = Some(builder.use_var(*counter)),
                &mut Cursor::Moving { address, back } => {
                    let before = builder.use_var(address);
                    let moved = builder.ins().isub(before, back);
                    builder.def_var(address, moved);
                }
                Cursor::Fixed(_) => {}
            }
        }
    }

    /// If the access at `address` is covered: an address, and an index and an offset from there in elements.
    pub(super) fn element(
        &self,
        builder: &mut FunctionBuilder<'_>,
        address: Address,
    ) -> Option<(Value, Option<Value>, i32)> {
        let &Covered { sweep, offset } = self.covered.get(&address)?;
        Some(match self.cursors[sweep] {
            Cursor::Indexed { origin, index, .. } => (origin, index, offset),
            Cursor::Moving { address, .. } => (builder.use_var(address), None, offset),
            Cursor::Fixed(address) => (address, None, offset),
        })
    }

    /// What the load at `address` gives, if that is at hand.
    pub(super) fn loaded(&self, builder: &mut FunctionBuilder<'_>, address: Address) -> Option<Value> {
        let carried = self.carried.filter(|it| Some(&it.element) == self.covered.get(&address));
        let carried = carried.map(|it| it.before.unwrap_or_else(|| builder.use_var(it.stored)));
        carried.or(self.rows.get(&address).copied())
    }

    pub(super) fn has_stored(&self, builder: &mut FunctionBuilder<'_>, value: Value) {
        self.carried.into_iter().for_each(|carried| builder.def_var(carried.stored, value));
    }
}
