//! Calls and returns, on the VM's own stack.

use std::{hint, marker::PhantomData, ptr};

use crate::{
    context::{Fault, FaultKind},
    handler::{Exit, Instruction, State, handler, host_stack_pointer},
    jumps::keep_branch,
    operands::Expression,
    stack::{CALLER, DEPTH_LEFT, RETURN_ADDRESS, SAVED_PINS},
    statements::Statement,
};

/// How many arguments a call copies at a time. A spare copy costs less than a turn of a loop.
pub const COPIES_IN_A_GROUP: usize = 3;

/// A call. Its three children become the callee's pinned variables; other arguments are copied.
///
/// Words: the size of the caller's frame; how many groups of copies follow, each copy a slot of the
/// caller and one of the callee; the callee's entry; the slot for the result, where the return lands.
pub(crate) struct Call<First, Second, Third>(PhantomData<(First, Second, Third)>);

impl<First: Expression, Second: Expression, Third: Expression> Instruction for Call<First, Second, Third> {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: Operands and Frame. The callee's frame is the room that follows this one, and the
        // stack has been checked for the same room after that before control goes there.
        unsafe {
            let caller = state.frame;
            caller.add(SAVED_PINS).cast::<[i64; 3]>().write(state.pinned);
            state.pinned = [First::evaluate(state)?, Second::evaluate(state)?, Third::evaluate(state)?];
            let callee = caller.byte_add(state.operand() as usize);
            let depth_left = caller.add(DEPTH_LEFT).read().wrapping_sub(1);
            if depth_left < 0 {
                return Err(Fault::of(FaultKind::Depth));
            }
            callee.add(DEPTH_LEFT).write(depth_left);
            callee.add(CALLER).write(caller.expose_provenance() as i64);
            state.frame = callee;
            // The callee expects nothing here, and saying so frees a machine register.
            state.accumulator = 0;

            for _ in 0..state.operand() as u64 {
                for _ in 0..COPIES_IN_A_GROUP {
                    let argument = caller.byte_add(state.operand() as usize).read();
                    callee.byte_add(state.operand() as usize).write(argument);
                }
                // There is seldom a second group, so an unrolled loop would only be longer.
                keep_branch();
            }
            let entry = state.operand();
            callee.add(RETURN_ADDRESS).write(state.next.expose_provenance() as i64);
            state.jump(entry);
            if callee > state.context.get().stack.last_safe_frame() {
                hint::cold_path();
                return Ok(state.dispatch_to(handler::<GrowStack>));
            }
            Ok(state.dispatch_or_bounce())
        }
    }
}

/// The rest of a call that found the stack nearly full. It is apart so that calls stay leaf functions.
struct GrowStack;

impl Instruction for GrowStack {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: this has no word of its own, so it starts one word past the callee's entry.
        unsafe {
            state.next = state.next.sub(1);
            state.frame = state.context.get().grow_stack(state.frame);
            Ok(if state.frame.is_null() { Exit::Finished } else { state.bounce() })
        }
    }
}

/// Hands a value to the caller, both in the accumulator and in the slot that the call names.
pub(crate) struct Return<Value>(PhantomData<Value>);

impl<Value: Expression> Statement for Return<Value> {
    const JUMPS: bool = true;

    #[inline(always)]
    unsafe fn perform(state: &mut State) -> Result<(), Fault> {
        // SAFETY: Frame; the header was written by `Call`, or for the main program by the stack.
        unsafe {
            state.accumulator = Value::evaluate(state)?;
            state.jump(state.frame.add(RETURN_ADDRESS).read());
            state.frame = ptr::with_exposed_provenance_mut(state.frame.add(CALLER).read() as usize);
            let result = state.operand();
            state.slot(result).write(state.accumulator);
            state.pinned = state.frame.add(SAVED_PINS).cast::<[i64; 3]>().read();
        }
        Ok(())
    }
}

/// Where the main program returns to.
pub(crate) struct Halt;

impl Instruction for Halt {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: no other reference to the context is in use.
        let context = unsafe { state.context.get() };
        context.result = state.accumulator;
        context.halted = Some((state.next, host_stack_pointer()));
        Ok(Exit::Finished)
    }
}
