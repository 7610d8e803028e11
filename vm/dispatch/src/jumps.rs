//! Jumps and branches.

use std::{hint, marker::PhantomData};

use crate::{
    context::Fault,
    handler::{Exit, Instruction, State},
    operands::Expression,
    stack::LOOP_HEAD,
    statements::Statement,
};

/// A way of going to a target. Words: the target.
pub(crate) trait Goto {
    /// Whether a branch that goes this way is usually taken.
    const IS_USUAL: bool;

    unsafe fn go(state: &mut State, target: i64);
}

impl<G: Goto> Statement for G {
    const JUMPS: bool = true;

    #[inline(always)]
    unsafe fn perform(state: &mut State) -> Result<(), Fault> {
        // SAFETY: Operands.
        unsafe {
            let target = state.operand();
            G::go(state, target);
        }
        Ok(())
    }
}

/// The plain way.
pub(crate) struct Jump;

impl Goto for Jump {
    const IS_USUAL: bool = false;

    #[inline(always)]
    unsafe fn go(state: &mut State, target: i64) {
        state.jump(target);
    }
}

/// The way back to the top of an innermost loop.
///
/// A target is loaded through the instruction pointer and becomes the next one, so the jumps of a
/// loop form a chain of dependent loads, which is slower than a short loop's own work. Here the target
/// comes from the frame instead, and the word in the code only confirms it. The processor predicts
/// that it does, and starts the next round without waiting for this one.
pub(crate) struct Repeat;

impl Goto for Repeat {
    const IS_USUAL: bool = true;

    #[inline(always)]
    unsafe fn go(state: &mut State, target: i64) {
        // SAFETY: Frame. Whatever the slot held before, it holds `target` when it is read for the jump.
        unsafe {
            let remembered = state.frame.add(LOOP_HEAD);
            if remembered.read() != target {
                hint::cold_path();
                remembered.write(target);
            }
            // An ordinary read would be optimized back into `target`.
            state.jump(remembered.read_volatile());
        }
    }
}

/// Goes to the target if the condition is not 0.
pub(crate) struct Branch<Condition, Way>(PhantomData<(Condition, Way)>);

impl<Condition: Expression, Way: Goto> Instruction for Branch<Condition, Way> {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: Operands.
        unsafe {
            let holds = Condition::evaluate(state)? != 0;
            // Read before the branch, so that after a misprediction the target is already at hand.
            let target = state.next.read_volatile();
            if holds {
                keep_branch();
                Way::go(state, target);
                return Ok(state.dispatch_or_bounce());
            }
            if Way::IS_USUAL {
                hint::cold_path();
            }
            state.next = state.next.add(1);
            Ok(state.dispatch())
        }
    }
}

/// Stops the optimizer from turning the enclosing `if` into a conditional move, which would make
/// all that follows wait for the condition instead of running ahead on a prediction.
#[inline(always)]
pub(crate) fn keep_branch() {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: there are no instructions.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}
