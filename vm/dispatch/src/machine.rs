//! The interpreter from outside: a run that can pause and go on, and that another tier can take part in.
//!
//! A frame is known by its position in the stack, in slots, which stays the same when the stack moves.

use std::{io::Write, ops::Range};

use simp_runtime::{Clock, Limit, Limits, Stop, Style};

use crate::{
    calls::Return,
    context::{Context, Finished, Image, Pause, Site},
    handler::{self, Run, State},
    operands::Accumulator,
    stack::{DEPTH_LEFT, HEADER_SLOTS},
    statements::Statement,
};

/// A place in the threaded code where the interpreter can go on.
#[derive(Clone, Copy)]
pub struct Landing {
    /// The instruction.
    pub code: *const i64,
    /// The offsets of the slots of the variables that are pinned there.
    pub pins: [i64; 3],
}

/// How the interpreter goes on with a frame.
#[derive(Clone, Copy)]
pub enum Resumption {
    /// At a place in the frame's function.
    At(Landing),
    /// By returning this from it.
    Returning(i64),
}

/// The stack, the heap, the meters and the output of one run. A method that gives `None` has stopped the run.
pub struct Machine<'a>(Run<'a>);

impl<'a> Machine<'a> {
    /// A machine for code that has this many `ticks`.
    pub fn new(image: Image, ticks: usize, limits: &Limits, output: &'a mut dyn Write) -> Self {
        let mut context = Context::new(image, limits, output);
        context.countdowns = vec![0; ticks];
        Self(Run::new(context))
    }

    /// Makes the main program's frame, at position 0. If the memory limit forbids that, the run is over.
    pub fn enter_main(&mut self, input: i64) -> Option<Pause> {
        let site = Some(Site(self.0.context.image.entry.addr()));
        self.0.context.enter_main(input).is_none().then_some(Pause::Stopped { site, frame: 0 })
    }

    /// Interprets until the next pause.
    ///
    /// # Safety
    ///
    /// The code must keep the crate's contract, its addresses must have been exposed, and it must neither
    /// move nor change during the run. `frame` must be the innermost, and hold the variables of the
    /// function that is resumed. A result must have that function's shape. The foreign roots must be readable.
    pub unsafe fn resume(&mut self, resumption: Resumption, frame: usize) -> Pause {
        let (frame, entry) = (self.0.context.stack.frame(frame), self.0.context.image.entry);
        let mut state = State { frame, ..self.0.state(entry) };
        // SAFETY: the caller's contract.
        unsafe {
            match resumption {
                Resumption::At(Landing { code, pins }) => {
                    (state.next, state.pinned) = (code, pins.map(|offset| state.slot(offset).read()));
                }
                Resumption::Returning(result) => {
                    state.accumulator = result;
                    // A return cannot fault.
                    _ = Return::<Accumulator>::perform(&mut state);
                }
            }
            handler::trampoline(state);
        }
        self.0.context.pause.take().unwrap_or(Pause::Returned(self.0.context.result))
    }

    /// Where `frame` returns to, and so on outward. A frame from [`Self::push_frame`] returns to [`Image::halt`].
    pub fn return_sites(&self, frame: usize) -> impl Iterator<Item = Site> {
        (frame > 0).then(|| self.0.context.stack.return_addresses(frame).map(Site)).into_iter().flatten()
    }

    /// How the run ended.
    pub fn finish(self) -> Finished {
        self.0.context.finish()
    }

    /// For each `Tick`, how often it may still be passed before it pauses.
    #[inline]
    pub fn countdowns(&mut self) -> &mut [i64] {
        &mut self.0.context.countdowns
    }

    /// The steps that may be taken before [`Self::charge_steps`] must be asked.
    pub fn steps_left(&mut self) -> &mut u64 {
        &mut self.0.context.steps.left
    }

    /// The addresses of the words outside the frames that may hold arrays.
    #[inline]
    pub fn foreign_roots(&mut self) -> &mut Range<usize> {
        &mut self.0.context.foreign_roots
    }

    /// The value of a register of `frame`.
    #[inline]
    pub fn register(&self, frame: usize, register: usize) -> i64 {
        self.0.context.stack.read(frame + HEADER_SLOTS + register)
    }

    /// Assigns a register of `frame`.
    #[inline]
    pub fn set_register(&mut self, frame: usize, register: usize, value: i64) {
        self.0.context.stack.write(frame + HEADER_SLOTS + register, value);
    }

    /// How many calls are under way in `frame`.
    #[inline]
    pub fn depth(&self, frame: usize) -> u64 {
        let left = |frame| self.0.context.stack.read(frame + DEPTH_LEFT);
        (left(0) - left(frame)) as u64
    }

    /// The last position at which a frame needs no [`Self::pay_for_frame`].
    #[inline]
    pub fn last_paid_frame(&self) -> usize {
        self.0.context.stack.last_paid_frame()
    }

    /// Charges the memory that a call would if its frame were at `position`.
    pub fn pay_for_frame(&mut self, position: usize) -> Result<(), Limit> {
        self.0.context.stack.pay_for_frame(position, &mut self.0.context.memory)
    }

    /// Makes a frame that is paid for, `depth` calls deep, above the innermost one at `below`.
    pub fn push_frame(&mut self, position: usize, below: usize, depth: u64) -> Result<(), Limit> {
        let Context { stack, memory, image, .. } = &mut self.0.context;
        stack.catch_up(below, memory)?;
        stack.write_header(position, image.halt, below, stack.read(DEPTH_LEFT) as u64 - depth);
        Ok(())
    }

    /// Takes `steps` that [`Self::steps_left`] does not cover.
    pub fn charge_steps(&mut self, steps: u64) -> Option<()> {
        self.0.context.charge_steps(steps)
    }

    /// A new array, whose `contents` are a [`Contents`](crate::Contents).
    ///
    /// # Safety
    ///
    /// Every array that is still in use must be in the frames up to `frame`, or in the foreign roots,
    /// which must be readable.
    #[inline]
    pub unsafe fn allocate(&mut self, length: i64, contents: i64, frame: usize) -> Option<i64> {
        let frame = self.0.context.stack.frame(frame);
        self.0.context.allocate(length, contents, frame, 0)
    }

    /// Keeps the time so far from counting against the limit.
    pub fn restart_clock(&mut self) {
        self.0.context.steps.clock = Clock::start(&self.0.context.limits);
    }

    /// Frees an array.
    ///
    /// # Safety
    ///
    /// It must be one of this machine's, or [`dead_array`](crate::dead_array).
    #[inline]
    pub unsafe fn free(&mut self, array: i64) -> Option<()> {
        // SAFETY: the caller's contract.
        unsafe { self.0.context.free(array) }
    }

    /// Prints a line.
    pub fn print(&mut self, items: impl Iterator<Item = (i64, Style)>) -> Option<()> {
        items.for_each(|(word, style)| self.0.context.print_item(word, style == Style::Bool));
        self.0.context.end_line()
    }

    /// The limit to report when the host has no memory for what has been paid for.
    pub fn refused(&self) -> Limit {
        self.0.context.memory.exceeded()
    }

    /// Stops the run.
    pub fn fail(&mut self, stop: Stop) {
        self.0.context.stop = Some(stop);
    }
}
