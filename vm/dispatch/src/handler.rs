//! How control passes from one handler to the next.
//!
//! A handler's arguments are the whole state of the machine, so the state stays in machine registers
//! from one instruction to the next. Each handler ends by calling the next, which an optimizing build
//! makes a jump. Where it stays a call, the host's stack grows. So every call, return and taken jump of
//! the program looks at the stack pointer. Past a limit, it bounces: it returns through all the handlers
//! to a loop, the trampoline.

use std::{hint, mem, ptr};

use crate::context::{Context, Fault, FaultKind};

/// The bytes of the host's stack that handlers may take before they bounce. With tail calls they take fewer.
const STACK_ALLOWANCE: usize = 512;

/// Whether the build was asked to use the trampoline, whatever the stack pointer says.
pub(crate) const ALWAYS_BOUNCES: bool = option_env!("SIMPC_TRAMPOLINE").is_some();

/// Six integers and one float, which is all that fits in the argument registers of x86-64.
pub(crate) type Handler = unsafe fn(*const i64, *mut i64, i64, i64, i64, i64, ContextPointer) -> Exit;

/// The word that stands for `handler` in threaded code.
pub(crate) fn address_of(handler: Handler) -> i64 {
    (handler as *const ()).expose_provenance() as i64
}

/// Why a handler returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The run is over or has paused, and the context says why.
    Finished,
    /// The trampoline is to go on from [`Run::resume`].
    Bounced,
}

/// A run that is under way.
#[repr(C)]
pub(crate) struct Run<'a> {
    /// The stack pointer below which handlers bounce. It comes first, where the shortest code reads it.
    host_stack_limit: usize,
    pub(crate) context: Context<'a>,
    /// Where the trampoline goes on.
    resume: Option<State>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(context: Context<'a>) -> Self {
        Self { context, resume: None, host_stack_limit: 0 }
    }

    /// The machine at `entry`, with no frame yet. The run must be left alone while the machine is in use.
    pub(crate) fn state(&mut self, entry: *const i64) -> State {
        let context = ContextPointer(f64::from_bits(ptr::from_mut(self).expose_provenance() as u64));
        State {
            next: entry,
            frame: ptr::null_mut(),
            accumulator: 0,
            pinned: [0; 3],
            context,
            checks_passed: 0,
        }
    }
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

    /// Lets handlers take their allowance below the caller's frame.
    #[inline(always)]
    pub(crate) unsafe fn limit_host_stack(self) {
        let limit = host_stack_pointer().map_or(0, |top| top.saturating_sub(STACK_ALLOWANCE));
        // SAFETY: the caller's contract.
        unsafe { self.run() }.host_stack_limit = limit;
    }

    #[inline(always)]
    unsafe fn run<'a>(self) -> &'a mut Run<'a> {
        // SAFETY: `Run::state` exposed this address, and nothing else touches the run while a handler does.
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

    /// Likewise, but by way of the trampoline if the host's stack may have grown.
    #[inline(always)]
    pub(crate) unsafe fn dispatch_or_bounce(&mut self) -> Exit {
        // SAFETY: the caller's contract, and no other reference to the context is in use.
        unsafe {
            let pointer = host_stack_pointer().filter(|_| !ALWAYS_BOUNCES);
            if pointer.is_none_or(|pointer| pointer < self.context.run().host_stack_limit) {
                hint::cold_path();
                return self.dispatch_to(handler::<Bounce>);
            }
            self.dispatch()
        }
    }

    /// Goes on with `handler`, whatever the code says.
    #[inline(always)]
    pub(crate) unsafe fn dispatch_to(&mut self, handler: Handler) -> Exit {
        let [first, second, third] = self.pinned;
        // SAFETY: the caller's contract. The hottest variable goes last, since x86 needs the third
        // and fourth argument registers to multiply, divide and shift.
        unsafe { handler(self.next, self.frame, self.accumulator, third, second, first, self.context) }
    }

    /// Goes on with the next instruction by way of the trampoline.
    #[inline(always)]
    pub(crate) unsafe fn bounce(&mut self) -> Exit {
        // SAFETY: no other reference to the context is in use.
        unsafe { self.context.run() }.resume = Some(*self);
        Exit::Bounced
    }
}

/// A whole instruction, which decides where control goes next.
pub(crate) trait Instruction {
    /// Executes it, and then dispatches.
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault>;
}

/// Looks at the host's stack, in code that goes on for long without a jump.
pub(crate) struct CheckStack;

impl Instruction for CheckStack {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: the caller's contract.
        Ok(unsafe { state.dispatch_or_bounce() })
    }
}

/// Empties the host's stack of handlers. It is apart so that each of them stays short.
struct Bounce;

impl Instruction for Bounce {
    #[inline(always)]
    unsafe fn execute(state: &mut State) -> Result<Exit, Fault> {
        // SAFETY: this has no word of its own, so it starts one word past the next instruction.
        unsafe {
            state.next = state.next.sub(1);
            // As in `fail`.
            Ok(hint::black_box(state.bounce()))
        }
    }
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
    // SAFETY: Operands: `start` is the first word of an instruction, which is the address of a handler.
    unsafe {
        let pinned = [first, second, third];
        let mut state = State { next: start.add(1), frame, accumulator, pinned, context, checks_passed: 0 };
        match I::execute(&mut state) {
            Ok(exit) => exit,
            Err(Fault { kind, left, right }) => {
                fail(start.addr().wrapping_add(state.checks_passed), frame, left, right, kind, context)
            }
        }
    }
}

/// Aligns the enclosing function to 64 bytes, so that most handlers take one fetch. The directive may
/// pad by one byte at most, but it raises the alignment of the function's own section all the same.
#[inline(always)]
fn start_a_cache_line() {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), target_os = "linux", not(miri)))]
    // SAFETY: at most it adds a `nop`.
    unsafe {
        std::arch::asm!(".p2align 6, , 1", options(nomem, nostack, preserves_flags));
    }
}

/// The top of the host's stack, on the targets where it can be read.
#[inline(always)]
pub fn host_stack_pointer() -> Option<usize> {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: it only reads a register.
    return Some(unsafe {
        let pointer: usize;
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        pointer
    });
    #[allow(unreachable_code, reason = "it is for the other targets")]
    None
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

/// Runs from `start` until a handler finishes.
pub(crate) unsafe fn trampoline(start: State) {
    // SAFETY: no handler is running.
    unsafe { start.context.limit_host_stack() };
    let mut resume = Some(start);
    while let Some(mut state) = resume {
        // SAFETY: the contract holds at the start, and each handler keeps it.
        resume = unsafe {
            state.dispatch();
            state.context.run().resume.take()
        };
    }
}
