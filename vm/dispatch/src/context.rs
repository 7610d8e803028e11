//! The part of the machine that does not fit in registers, and the slow operations on it.
//!
//! Handlers call these methods out of line, with scalars for arguments and results: a handler that
//! lent out a local would no longer end in a tail call. So a method that fails records why, and
//! returns `None`.

use std::{io::Write, ptr};

use simp_runtime::{BinaryOperator, Limit, Limits, MemoryMeter, Stop, Style, Trap, Value, print_line};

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
    Steps,
    Depth,
    /// The context has recorded the cause.
    Recorded,
}

impl Fault {
    pub(crate) const RECORDED: Self = Self::of(FaultKind::Recorded);

    pub(crate) const fn of(kind: FaultKind) -> Self {
        Self { kind, left: 0, right: 0 }
    }
}

/// A place in the threaded code at which a run can stop: the address of an instruction plus the number
/// of checks that it passed, or a return address, which lies within its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site(pub usize);

/// A run that ended early.
pub struct Stopped {
    /// Why it ended.
    pub stop: Stop,
    /// The fault, then each call that led to it.
    pub sites: Vec<Site>,
}

/// The end of a run.
pub struct Finished {
    /// What the main program returned.
    pub result: Result<i64, Stopped>,
    /// The sum of the `Count` instructions that were executed.
    pub steps: u64,
}

pub(crate) struct Context<'a> {
    pub(crate) stack: Stack,
    pub(crate) steps_left: u64,
    /// What the main program returned.
    pub(crate) result: i64,
    image: Image,
    limits: Limits,
    memory: MemoryMeter,
    heap: Heap,
    line: Vec<Value>,
    output: &'a mut dyn Write,
    stop: Option<Stop>,
    sites: Vec<Site>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(image: Image, limits: &Limits, output: &'a mut dyn Write) -> Self {
        Self {
            stack: Stack::new(image.main_frame, image.largest_callee_frame),
            steps_left: limits.max_steps.unwrap_or(u64::MAX),
            result: 0,
            image,
            limits: *limits,
            memory: MemoryMeter::new(limits),
            heap: Heap::new(),
            line: Vec::new(),
            output,
            stop: None,
            sites: Vec::new(),
        }
    }

    /// The main program's frame, if the memory limit allows even that.
    pub(crate) fn enter_main(&mut self, input: i64) -> Option<*mut i64> {
        let frame = self.stack.enter_main(self.image.halt, self.limits.max_depth, input, &mut self.memory);
        if frame.is_err() {
            self.sites.push(Site(self.image.entry.addr()));
        }
        self.record(frame)
    }

    pub(crate) fn finish(self) -> Finished {
        let result = self.stop.map_or(Ok(self.result), |stop| Err(Stopped { stop, sites: self.sites }));
        Finished { result, steps: self.limits.max_steps.unwrap_or(u64::MAX) - self.steps_left }
    }

    fn record<T>(&mut self, result: Result<T, impl Into<Stop>>) -> Option<T> {
        result.map_err(|stop| self.stop = Some(stop.into())).ok()
    }

    /// Records `fault`, which happened at `site` in the function whose frame is `frame`.
    pub(crate) unsafe fn fail(&mut self, fault: Fault, site: usize, frame: *mut i64) {
        self.stop = match fault.kind {
            FaultKind::Operator(operator) => operator.apply(fault.left, fault.right).err().map(Stop::from),
            // SAFETY: Shape.
            FaultKind::Access => Some(Stop::from(match unsafe { Header::at(fault.left) } {
                header if header.is_dead() => Trap::DeadArray,
                header => Trap::IndexOutOfBounds { index: fault.right, length: header.length as i64 },
            })),
            FaultKind::Steps => Some(Limit::Steps(self.limits.max_steps.unwrap_or(u64::MAX)).into()),
            FaultKind::Depth => Some(Limit::Depth(self.limits.max_depth).into()),
            FaultKind::Recorded => self.stop,
        };
        self.sites.push(Site(site));
        self.record_calls(frame);
    }

    fn record_calls(&mut self, frame: *mut i64) {
        self.sites.extend(self.stack.return_addresses(frame).map(Site));
    }

    /// Where `frame` is once the stack has grown, or null if it cannot grow.
    #[inline(never)]
    pub(crate) fn grow_stack(&mut self, frame: *mut i64) -> *mut i64 {
        let grown = self.stack.grow(frame, &mut self.memory);
        self.record(grown).unwrap_or_else(|| {
            self.record_calls(frame);
            ptr::null_mut()
        })
    }

    /// Pinned variables are never arrays, so the stack and the accumulator hold all the roots.
    #[inline(never)]
    pub(crate) fn allocate(
        &mut self,
        length: i64,
        contents: i64,
        frame: *mut i64,
        accumulator: i64,
    ) -> Option<i64> {
        if self.heap.should_reclaim() {
            self.heap.reclaim(self.stack.words(frame).chain([accumulator]));
        }
        let array = self.heap.allocate(length, Contents::from_word(contents), &mut self.memory);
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
        self.record(printed)
    }
}
