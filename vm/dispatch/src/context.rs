//! The part of the machine that does not fit in registers, and the slow operations on it.
//!
//! Handlers call these methods out of line, with scalars for arguments and results: a handler that
//! lent out a local would no longer end in a tail call. So a method that fails records why, and
//! returns `None`.

use std::{io::Write, ops::Range, ptr};

use simp_runtime::{
    BinaryOperator, Limit, Limits, MemoryMeter, StepMeter, Stop, Style, Trap, Value, print_line,
};

use crate::{
    heap::{Contents, Header, Heap},
    stack::Stack,
};

/// What the core must know of a program in threaded code.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    /// The main program's first instruction.
    pub entry: *const i64,
    /// The address that the main program returns to: a slot for its result, then `Halt`.
    pub halt: i64,
    /// The slots of the main program's frame. The first after the header receives the input.
    pub main_frame: usize,
    /// The slots of the largest frame of any other function.
    pub largest_callee_frame: usize,
    /// For each slot of the stack, the most bytes of freed arrays' headers that its frame can keep from reuse.
    pub held_bytes_a_slot: usize,
}

/// Why an instruction could not complete, in a form that fits in registers.
#[derive(Clone, Copy)]
pub(crate) struct Fault {
    pub(crate) kind: FaultKind,
    pub(crate) left: i64,
    pub(crate) right: i64,
}

#[derive(Clone, Copy)]
pub(crate) enum FaultKind {
    /// The operator traps on `left` and `right`.
    Operator(BinaryOperator),
    /// The array `left` is dead, or has no index `right`.
    Access,
    Depth,
    /// The context has recorded the cause.
    Recorded,
}

impl Fault {
    pub(crate) const RECORDED: Self = Self::of(FaultKind::Recorded);

    #[inline(always)]
    pub(crate) const fn of(kind: FaultKind) -> Self {
        Self { kind, left: 0, right: 0 }
    }
}

/// A place in the threaded code at which a run can stop: the address of an instruction plus the number
/// of checks that it passed, or a return address, which lies within its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site(pub usize);

/// The end of a run.
pub struct Finished {
    /// What the main program returned, or why the run ended early.
    pub result: Result<i64, Stop>,
    /// The sum of the `Count` instructions that were executed.
    pub steps: u64,
    /// How many lines were printed.
    pub lines: u64,
}

/// Why the interpreter has handed control back. A frame is known by its position in the stack, in slots.
#[derive(Clone, Copy, Debug)]
pub enum Pause {
    /// A function returned this to `Halt`.
    Returned(i64),
    /// The countdown of a `Tick` has run out. All of the frame's variables are in its slots.
    #[expect(missing_docs, reason = "the variant's line names them")]
    Ticked { tick: usize, frame: usize },
    /// The run is over, at a site in the frame, or else at the call that made the frame.
    #[expect(missing_docs, reason = "the variant's line names them")]
    Stopped { site: Option<Site>, frame: usize },
}

pub(crate) struct Context<'a> {
    pub(crate) stack: Stack,
    pub(crate) steps: StepMeter,
    /// What the main program returned.
    pub(crate) result: i64,
    /// Where the code and the host's stack were at `Halt`, for the probe.
    pub(crate) halted: Option<(*const i64, Option<usize>)>,
    /// Why the handlers have returned, unless they came to `Halt`.
    pub(crate) pause: Option<Pause>,
    /// For each `Tick`, how often it may still be passed.
    pub(crate) countdowns: Vec<i64>,
    /// The addresses of the part of the host's stack where machine code keeps its arrays.
    pub(crate) foreign_roots: Range<usize>,
    pub(crate) image: Image,
    pub(crate) limits: Limits,
    pub(crate) memory: MemoryMeter,
    heap: Heap,
    line: Vec<Value>,
    lines: u64,
    output: &'a mut dyn Write,
    pub(crate) stop: Option<Stop>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(image: Image, limits: &Limits, output: &'a mut dyn Write) -> Self {
        Self {
            stack: Stack::new(&image),
            steps: StepMeter::new(limits),
            result: 0,
            halted: None,
            pause: None,
            countdowns: Vec::new(),
            foreign_roots: 0..0,
            image,
            limits: *limits,
            memory: MemoryMeter::new(limits),
            heap: Heap::new(),
            line: Vec::new(),
            lines: 0,
            output,
            stop: None,
        }
    }

    /// The main program's frame, if the memory limit allows even that.
    pub(crate) fn enter_main(&mut self, input: i64) -> Option<*mut i64> {
        let frame = self.stack.enter_main(self.image.halt, self.limits.max_depth, input, &mut self.memory);
        self.record(frame)
    }

    pub(crate) fn finish(self) -> Finished {
        Finished {
            result: self.stop.map_or(Ok(self.result), Err),
            steps: self.steps.taken(),
            lines: self.lines,
        }
    }

    fn record<T>(&mut self, result: Result<T, impl Into<Stop>>) -> Option<T> {
        result.map_err(|stop| self.stop = Some(stop.into())).ok()
    }

    /// Records `fault`, which happened at `site` in the function whose frame is `frame`.
    pub(crate) unsafe fn fail(&mut self, fault: Fault, site: usize, frame: *mut i64) {
        self.stop_at(Some(Site(site)), frame);
        self.stop = match fault.kind {
            FaultKind::Operator(operator) => operator.apply(fault.left, fault.right).err().map(Stop::from),
            // SAFETY: Shape.
            FaultKind::Access => Some(Stop::from(match unsafe { Header::at(fault.left) } {
                header if header.is_dead() => Trap::DeadArray,
                header => Trap::IndexOutOfBounds { index: fault.right, length: header.length as i64 },
            })),
            FaultKind::Depth => Some(Limit::Depth(self.limits.max_depth).into()),
            FaultKind::Recorded => self.stop,
        };
    }

    fn stop_at(&mut self, site: Option<Site>, frame: *mut i64) {
        self.pause = Some(Pause::Stopped { site, frame: self.stack.position(frame.addr() as i64) });
    }

    /// Where `frame` is once the stack has grown, or null if it cannot grow.
    #[inline(never)]
    pub(crate) fn grow_stack(&mut self, frame: *mut i64) -> *mut i64 {
        let grown = self.stack.grow(frame, &mut self.memory);
        self.record(grown).unwrap_or_else(|| {
            self.stop_at(None, frame);
            ptr::null_mut()
        })
    }

    #[inline(never)]
    pub(crate) fn charge_steps(&mut self, steps: u64) -> Option<()> {
        let charged = self.steps.charge(steps);
        self.record(charged)
    }

    /// Pinned variables are never arrays, so the stacks and the accumulator hold all the roots.
    #[inline(never)]
    pub(crate) fn allocate(
        &mut self,
        length: i64,
        contents: i64,
        frame: *mut i64,
        accumulator: i64,
    ) -> Option<i64> {
        let in_time = self.steps.clock.spend(length.max(0) as u64);
        self.record(in_time)?;
        // SAFETY: that part of the host's stack is in use by callers. Its words are only compared with addresses.
        let read = |address| unsafe { ptr::with_exposed_provenance::<i64>(address).read_volatile() };
        let foreign = || self.foreign_roots.clone().step_by(size_of::<i64>()).map(read);
        let roots = || self.stack.words(frame).chain([accumulator]).chain(foreign());
        let array = self.heap.allocate(length, Contents::from_word(contents), &mut self.memory, roots);
        self.record(array)
    }

    #[inline(never)]
    pub(crate) unsafe fn free(&mut self, array: i64) -> Option<()> {
        // SAFETY: Shape.
        let freed = unsafe { self.heap.free(array, &mut self.memory) };
        self.record(freed)
    }

    #[inline(never)]
    pub(crate) fn print_item(&mut self, word: i64, is_bool: bool) {
        self.line.push(if is_bool { Style::Bool } else { Style::Int }.value(word));
    }

    #[inline(never)]
    pub(crate) fn end_line(&mut self) -> Option<()> {
        let printed = print_line(self.output, self.line.drain(..));
        self.record(printed)?;
        self.lines += 1;
        let in_time = self.steps.clock.check();
        self.record(in_time)
    }
}
