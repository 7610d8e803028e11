//! The words that machine code passes to a vector loop.

use simp_compiler::bytecode::Register;

use super::graph::Slot;
use crate::analysis::{
    polynomial::{Array, Atom, Polynomial},
    reason::Reason,
};

/// Every [`Slot`] is below this.
pub(crate) const MOST_INPUTS: usize = 64;

/// A value in front of the loop.
#[derive(Clone, PartialEq)]
pub(crate) enum Input {
    Number(Polynomial),
    Array(Array),
    /// 0, to which the steps are added.
    Steps,
}

impl Input {
    pub(super) fn register(register: Register) -> Self {
        Self::Number(Polynomial::atom(Atom::Register(register)))
    }
}

#[derive(Default)]
pub(super) struct Inputs(pub(super) Vec<Input>);

impl Inputs {
    /// Equal inputs share a slot.
    pub(super) fn slot(&mut self, input: Input) -> Result<Slot, Reason> {
        let slot = self.0.iter().position(|known| *known == input).unwrap_or(self.0.len());
        self.0.extend((slot == self.0.len()).then_some(input));
        if slot < MOST_INPUTS { Ok(slot) } else { Err(Reason::TooLong) }
    }
}
