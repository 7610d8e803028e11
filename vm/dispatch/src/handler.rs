//! How control passes from one handler to the next.
//!
//! A handler's arguments are the whole state of the machine, so the state stays in machine registers
//! from one instruction to the next. Where the build script knows that tail calls are made, each
//! handler ends in a jump to the next. Elsewhere it returns to a loop, the trampoline, which calls
//! the next. The handlers are the same.

use std::{mem, ptr};

use crate::context::{Context, Fault, FaultKind};

/// Whether handlers jump straight to one another in this build, rather than through the trampoline.
///
/// Assertions give away an unoptimized build whose flags the build script could not see.
pub const TAIL_CALLS: bool = cfg!(all(tail_calls, not(debug_assertions)));

/// Six integers and one float, which is all that fits in the argument registers of x86-64.
pub(crate) type Handler = unsafe fn(*const i64, *mut i64, i64, i64, i64, i64, ContextPointer) -> Exit;

/// Why a handler returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The run is over, and the context says how it ended.
    Finished,
    /// The trampoline is to go on from [`Run::resume`].
    Bounced,
}

/// A run that is under way.
struct Run<'a> {
    context: Context<'a>,
    /// What the trampoline calls next.
    resume: Option<(Handler, State)>,
}

/// The address of the [`Run`], carried as a float because no integer register is left for it.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct ContextPointer(f64);

impl ContextPointer {
    /// The reference must be dropped before the next is made.
    #[inline(always)]
    pub(crate) unsafe fn get<'a>(self) -> &'a mut Context<'a> {
        // SAFETY: the caller's contract.
        unsafe { &mut self.run().context }
    }

    #[inline(always)]
    unsafe fn run<'a>(self) -> &'a mut Run<'a> {
        // SAFETY: `run` exposed this address, and does not touch the context while a handler runs.
        unsafe { &mut *ptr::with_exposed_provenance_mut(self.0.to_bits() as usize) }
    }
}

/// The registers of the machine. Once a handler's parts are inlined, this exists only in name.
#[derive(Clone, Copy)]
pub(crate) struct State {
    /// The next word of code to be read.
    pub(crate) next: *const i64,
    /// The running function's frame.
    pub(crate) frame: *mut i64,
    /// A short-lived temporary.
    pub(crate) accumulator: i64,
    /// The three hottest variables of the running loop.
    pub(crate) pinned: [i64; 3],
    pub(crate) context: ContextPointer,
    /// How many checks the running instruction has passed, which tells which of its parts faulted.
    pub(crate) checks_passed: usize,
}

impl State {
    /// Reads the next operand word.
    #[inline(always)]
    pub(crate) unsafe fn operand(&mut self) -> i64 {
        // SAFETY: Operands.
        unsafe {
            self.next = self.next.add(1);
            self.next.sub(1).read()
        }
    }

    /// The slot `offset` bytes into the frame.
    #[inline(always)]
    pub(crate) unsafe fn slot(&self, offset: i64) -> *mut i64 {
        // SAFETY: Frame.
        unsafe { self.frame.byte_add(offset as usize) }
    }

    /// Makes the instruction at the address `target` the next.
    #[inline(always)]
    pub(crate) fn jump(&mut self, target: i64) {
        self.next = ptr::with_exposed_provenance(target as usize);
    }

    /// Runs the next instruction, and all that follow.
    #[inline(always)]
    pub(crate) unsafe fn dispatch(&mut self) -> Exit {
        // SAFETY: Operands: the caller has read all its words, so the exposed address of a handler is next.
        unsafe {
            let address = ptr::with_exposed_provenance::<()>(self.next.read() as usize);
            self.dispatch_to(mem::transmute::<*const (), Handler>(address))
        }
    }

    /// Goes on with `handler`, whatever the code says.
    #[inline(always)]
    pub(crate) unsafe fn dispatch_to(&mut self, handler: Handler) -> Exit {
        // SAFETY: the caller's contract, and no other reference to the context is in use.
        unsafe {
            if TAIL_CALLS {
                return self.call(handler);
            }
            self.context.run().resume = Some((handler, *self));
        }
        Exit::Bounced
    }

    #[inline(always)]
    unsafe fn call(&self, handler: Handler) -> Exit {
        let [first, second, third] = self.pinned;
        // SAFETY: the caller's contract. The hottest variable goes last, since x86 needs the third
        // and fourth argument registers to multiply, divide and shift.
        unsafe { handler(self.next, self.frame, self.accumulator, third, second, first, self.context) }
    }
}

/// A whole instruction, which decides where control goes next.
pub(crate) trait Instruction {
    /// Executes it, and then dispatches.
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault>;
}

/// The handler of the instruction `I`.
#[inline(never)]
pub(crate) unsafe fn handler<I: Instruction>(
    start: *const i64,
    frame: *mut i64,
    accumulator: i64,
    third: i64,
    second: i64,
    first: i64,
    context: ContextPointer,
) -> Exit {
    start_a_cache_line();
    // SAFETY: Operands: `start` is this instruction's first word, which is this handler.
    unsafe {
        let pinned = [first, second, third];
        let mut state = State { next: start.add(1), frame, accumulator, pinned, context, checks_passed: 0 };
        match I::execute(&mut state) {
            Ok(exit) => exit,
            Err(Fault { kind, left, right }) => {
                fail(start.addr() + state.checks_passed, frame, left, right, kind, context)
            }
        }
    }
}

/// Aligns the enclosing function to 64 bytes, so that most handlers take one fetch. The directive may
/// pad by one byte at most, but it raises the alignment of the function's own section all the same.
#[inline(always)]
fn start_a_cache_line() {
    #[cfg(all(tail_calls, target_os = "linux"))]
    // SAFETY: at most it adds a `nop`.
    unsafe {
        std::arch::asm!(".p2align 6, , 1", options(nomem, nostack, preserves_flags));
    }
}

/// Ends the run. The fault comes as scalars, so that this too is a tail call and handlers need no stack.
#[cold]
#[inline(never)]
unsafe fn fail(
    site: usize,
    frame: *mut i64,
    left: i64,
    right: i64,
    kind: FaultKind,
    context: ContextPointer,
) -> Exit {
    // SAFETY: the handler that faulted is done with the context, and `frame` is its frame.
    unsafe { context.get().fail(Fault { kind, left, right }, site, frame) };
    // Were the result known, the handlers would call this and return it themselves.
    std::hint::black_box(Exit::Finished)
}

/// Runs from `entry` until the main program returns or something faults.
pub(crate) unsafe fn run(entry: *const i64, frame: *mut i64, context: Context<'_>) -> Context<'_> {
    let mut run = Run { context, resume: None };
    let context = ContextPointer(f64::from_bits((&raw mut run).expose_provenance() as u64));
    let mut state = State { next: entry, frame, accumulator: 0, pinned: [0; 3], context, checks_passed: 0 };
    // SAFETY: the contract holds at the start, and each handler keeps it.
    unsafe {
        state.dispatch();
        while let Some((handler, state)) = context.run().resume.take() {
            state.call(handler);
        }
    }
    run.context
}
