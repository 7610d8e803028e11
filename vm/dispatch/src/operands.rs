//! The places that operands live in. Operations are generic over them, and so are written once.

use crate::{context::Fault, handler::State};

/// A part of an instruction that gives a value.
///
/// It evaluates its children from left to right, and then reads its own operand words.
pub(crate) trait Expression {
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault>;
}

/// An expression that can be assigned.
pub(crate) trait Place {
    unsafe fn locate(state: &mut State) -> &mut i64;
}

/// A number. Words: the number.
pub(crate) struct Constant;

impl Expression for Constant {
    #[inline(always)]
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
        // SAFETY: Operands.
        Ok(unsafe { state.operand() })
    }
}

impl<P: Place> Expression for P {
    #[inline(always)]
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
        // SAFETY: the caller's contract.
        Ok(*unsafe { P::locate(state) })
    }
}

/// A slot of the frame. Words: its offset in bytes.
pub(crate) struct Frame;

impl Place for Frame {
    #[inline(always)]
    unsafe fn locate(state: &mut State) -> &mut i64 {
        // SAFETY: Operands and Frame.
        unsafe {
            let offset = state.operand();
            &mut *state.slot(offset)
        }
    }
}

/// The machine register for temporaries.
pub(crate) struct Accumulator;

impl Place for Accumulator {
    #[inline(always)]
    unsafe fn locate(state: &mut State) -> &mut i64 {
        &mut state.accumulator
    }
}

/// One of the machine registers to which hot variables are pinned.
pub(crate) struct Pinned<const RANK: usize>;
pub(crate) type First = Pinned<0>;
pub(crate) type Second = Pinned<1>;
pub(crate) type Third = Pinned<2>;

impl<const RANK: usize> Place for Pinned<RANK> {
    #[inline(always)]
    unsafe fn locate(state: &mut State) -> &mut i64 {
        &mut state.pinned[RANK]
    }
}
