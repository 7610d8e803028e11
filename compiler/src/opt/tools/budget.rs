//! The one budget for growth, which keeps the optimizer's time and memory in proportion to the program.
//!
//! Whatever copies code or adds φ operands pays first, in the units of [`Block::size`]. Nothing is paid
//! back. So no list of passes, however long, makes a program more than a few times as large.
//!
//! [`Block::size`]: crate::ir::Block::size

use std::cell::Cell;

use crate::ir::{Function, Program};

/// What the passes may add to any program…
const ALLOWANCE: usize = 24_000;
/// …and for each unit of its size. Most of that is scaffolding, which goes again at once.
const FOR_EACH_UNIT: usize = 4;

/// What the passes may still add to one program.
pub(crate) struct Budget {
    left: Cell<usize>,
}

impl Budget {
    pub(crate) fn of(program: &Program) -> Self {
        let size: usize = program.functions.values().map(Function::size).sum();
        Self { left: Cell::new(ALLOWANCE + FOR_EACH_UNIT * size) }
    }

    /// One of `parts` equal parts of what is left. No pass gets the whole, so none starves those after it.
    pub(crate) fn share(&self, parts: usize) -> Share<'_> {
        Share { left: &self.left, reserved: self.left.get() - self.left.get() / parts }
    }
}

/// Leave to draw on the [`Budget`], until only what is reserved for others is left.
#[derive(Clone, Copy)]
pub(crate) struct Share<'a> {
    left: &'a Cell<usize>,
    reserved: usize,
}

impl Share<'_> {
    /// Pays `cost` if that can be done, and tells whether it was.
    #[must_use]
    pub(crate) fn pay(self, cost: usize) -> bool {
        let is_enough = self.left.get() >= self.reserved + cost;
        if is_enough {
            self.left.set(self.left.get() - cost);
        }
        is_enough
    }
}
