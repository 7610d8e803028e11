//! Assignments, output and counting.

use std::{hint, marker::PhantomData};

use crate::{
    context::{Fault, Pause},
    handler::{Exit, Instruction, State, handler},
    operands::{Expression, Place},
};

/// An instruction that goes on to the next.
pub(crate) trait Statement {
    /// Whether it chooses another instruction to be the next, and so can be part of a cycle.
    const JUMPS: bool = false;

    unsafe fn perform(state: &mut State) -> Result<(), Fault>;
}

impl<S: Statement> Instruction for S {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: the caller's contract.
        unsafe {
            S::perform(state)?;
            Ok(if S::JUMPS { state.dispatch_or_bounce() } else { state.dispatch() })
        }
    }
}

/// `destination = value`. As an expression, it gives the value.
pub(crate) struct Assign<Value, Destination>(PhantomData<(Value, Destination)>);

impl<Value: Expression, Destination: Place> Expression for Assign<Value, Destination> {
    #[inline(always)]
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
        // SAFETY: the caller's contract.
        let (value, destination) = unsafe { (Value::evaluate(state)?, Destination::locate(state)) };
        *destination = value;
        Ok(value)
    }
}

/// `counter = counter + step`. As an expression, it gives the new value.
pub(crate) struct Increment<Step, Counter>(PhantomData<(Step, Counter)>);

impl<Step: Expression, Counter: Place> Expression for Increment<Step, Counter> {
    #[inline(always)]
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
        // SAFETY: the caller's contract.
        let (step, counter) = unsafe { (Step::evaluate(state)?, Counter::locate(state)) };
        *counter = counter.wrapping_add(step);
        Ok(*counter)
    }
}

/// Lets expressions that assign stand alone, for their effect.
macro_rules! statements {
    ($($name:ident),*) => {$(
        impl<Value: Expression, Destination: Place> Statement for $name<Value, Destination> {
            #[inline(always)]
            unsafe fn perform(state: &mut State) -> Result<(), Fault> {
                // SAFETY: the caller's contract.
                unsafe { Self::evaluate(state)? };
                Ok(())
            }
        }
    )*};
}

statements!(Assign, Increment);

/// Adds a value to the line being printed. Words: whether it is a bool.
pub(crate) struct PrintItem<Value>(PhantomData<Value>);

impl<Value: Expression> Statement for PrintItem<Value> {
    #[inline(always)]
    unsafe fn perform(state: &mut State) -> Result<(), Fault> {
        // SAFETY: the caller's contract.
        unsafe {
            let (value, is_bool) = (Value::evaluate(state)?, state.operand() != 0);
            state.context.get().print_item(value, is_bool);
        }
        Ok(())
    }
}

/// Prints the line.
pub(crate) struct EndLine;

impl Statement for EndLine {
    #[inline(always)]
    unsafe fn perform(state: &mut State) -> Result<(), Fault> {
        // SAFETY: no other reference to the context is in use.
        unsafe { state.context.get() }.end_line().ok_or(Fault::RECORDED)
    }
}

/// Takes steps from the budget. Words: how many.
pub(crate) struct Count;

impl Instruction for Count {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: Operands. `NextSlice` starts where this instruction did, and has the same words.
        unsafe {
            let (steps, meter) = (state.operand() as u64, &mut state.context.get().steps);
            if steps > meter.left {
                hint::cold_path();
                state.next = state.next.sub(2);
                return Ok(state.dispatch_to(handler::<NextSlice>));
            }
            meter.left -= steps;
            Ok(state.dispatch())
        }
    }
}

/// The rest of a `Count` that found its slice of steps used up. It is apart so that `Count` stays a leaf function.
struct NextSlice;

impl Instruction for NextSlice {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: Operands.
        unsafe {
            let steps = state.operand() as u64;
            state.context.get().charge_steps(steps).ok_or(Fault::RECORDED)?;
            Ok(state.bounce())
        }
    }
}

/// Counts down, and pauses the interpreter when that passes 0. Words: the position of its countdown, and
/// the slots of the three pinned variables.
pub(crate) struct Tick;

impl Instruction for Tick {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: Operands and Frame, and each tick has a countdown.
        unsafe {
            let (tick, context) = (state.operand() as usize, state.context.get());
            let countdown = &mut *context.countdowns.as_mut_ptr().add(tick);
            *countdown = countdown.wrapping_sub(1);
            if *countdown >= 0 {
                state.next = state.next.add(3);
                return Ok(state.dispatch());
            }
            hint::cold_path();
            for rank in 0..3 {
                let offset = state.operand();
                state.slot(offset).write(state.pinned[rank]);
            }
            context.pause =
                Some(Pause::Ticked { tick, frame: context.stack.position(state.frame.addr() as i64) });
            Ok(Exit::Finished)
        }
    }
}

/// Changes which variables are pinned. Words: the slots of the three old ones, then of the three new.
pub(crate) struct Repin;

impl Statement for Repin {
    #[inline(always)]
    unsafe fn perform(state: &mut State) -> Result<(), Fault> {
        // SAFETY: Operands and Frame.
        unsafe {
            for rank in 0..3 {
                let offset = state.operand();
                state.slot(offset).write(state.pinned[rank]);
            }
            for rank in 0..3 {
                let offset = state.operand();
                state.pinned[rank] = state.slot(offset).read();
            }
        }
        Ok(())
    }
}

/// Two statements under one dispatch.
pub(crate) struct Then<Earlier, Later>(PhantomData<(Earlier, Later)>);

impl<Earlier: Statement, Later: Statement> Statement for Then<Earlier, Later> {
    const JUMPS: bool = Later::JUMPS;

    #[inline(always)]
    unsafe fn perform(state: &mut State) -> Result<(), Fault> {
        // SAFETY: the caller's contract.
        unsafe {
            Earlier::perform(state)?;
            Later::perform(state)
        }
    }
}
