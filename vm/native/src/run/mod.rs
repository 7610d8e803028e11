//! A run on both tiers.
//!
//! The interpreter pauses at a tick, and [`Run::drive`] then enters machine code for the paused frame.
//! When machine code calls a function that has none, a helper drives the interpreter in its turn. Such
//! a change of tier within a call is a *crossing*.
//!
//! # The contract
//!
//! - **Code.** What is entered was translated from the run's verified module, and was installed with
//!   the addresses of this run, which does not move.
//! - **Registers.** Each register that is live where a tier takes over is handed to it, with its shape.
//! - **Escape.** While machine code runs, the Rust frames above it own nothing that needs dropping.

mod choose;
mod clock;
mod forecast;
mod helpers;
mod inputs;
mod install;
mod memory;
mod stack;
mod stop;

use std::{any::Any, io::Write, mem, panic, ptr, time::Instant};

use cranelift_entity::{EntityRef, SecondaryMap};
use forecast::Forecast;
use hashbrown::{HashMap, HashSet};
use memory::CodeMemory;
use simp_compiler::bytecode::{Address, BasicBlock, FunctionIndex, Instruction, Register, Verified};
use simp_dispatch::{Finished, Image, Landing, Machine, Pause, Resumption, Site, frame_slots};
use simp_runtime::{Limits, NoNativeCode};
use stack::{BYTES_A_SLOT, Escape, Extent, Stack};

use crate::{
    abi::{Level, Place, REGISTER_ARGUMENTS},
    analysis::Unit,
    compiler::{Compiler, Outlines},
    heat::{Thermometer, Tiering, Tolls, Visits},
    translate::Exit,
};

/// Positions and depths must fit in half a word, with room to add a frame.
const LAST_POSITION: usize = 1 << 30;
/// The most registers of a function, functions of a module, or items of a `print`.
const LARGEST_TABLE: usize = 1 << 24;

/// A module in the interpreter's threaded code, with ticks.
pub trait Threaded {
    /// What the interpreter starts from.
    fn image(&self) -> Image;
    /// Where each tick is, in ascending order: at the start of each function, and of each of its loops.
    fn ticks(&self) -> &[(FunctionIndex, Option<BasicBlock>)];
    /// How to go on at the start of a block, or else of the function.
    fn landing(&self, function: FunctionIndex, block: Option<BasicBlock>) -> Landing;
    /// The bytecode instruction behind `site`.
    fn origin(&self, site: Site) -> (FunctionIndex, Address);
}

/// Whether this process can run native code.
pub fn availability() -> Result<(), NoNativeCode> {
    memory::probe()
}

/// Runs the main program of `module`. If it ends early, `report` gets the instruction of the fault, and
/// then each call that led to it. What cannot be compiled is interpreted.
///
/// # Safety
///
/// `threaded` must be `module` as the VM's loader wrote it, with step counting if `counts`.
pub unsafe fn run(
    (module, threaded, counts): (&Verified, &dyn Threaded, bool),
    tiering: Tiering,
    input: i64,
    limits: &Limits,
    output: &mut dyn Write,
    report: &mut dyn FnMut((FunctionIndex, Address)),
) -> Finished {
    let ticks = threaded.ticks().len();
    let mut run = Run {
        machine: Machine::new(threaded.image(), ticks, limits, output),
        ceiling: [0, 0, limits.max_depth.saturating_add(1).saturating_mul(1 << 32)],
        request: [0; 2],
        recalls: 0,
        words: Vec::new(),
        functions: Vec::new(),
        first_global: 0,
        module,
        threaded,
        limits: *limits,
        outlines: Outlines::new(module),
        compiler: Compiler::new(module.main(), counts),
        thermometer: Thermometer::new(tiering, clock::processor_time),
        tolls: Tolls::new(),
        forecast: None,
        is_watching: false,
        memory: CodeMemory::default(),
        keep_registers: 0,
        granted: vec![0; ticks],
        installed: vec![None; ticks],
        is_lasting: SecondaryMap::new(),
        efforts: HashMap::new(),
        hopeless: HashSet::new(),
        versions: Vec::new(),
        exits: Vec::new(),
        stack: Extent::default(),
        escape: ptr::null(),
        entered: 0,
        taken_exit: None,
        crossings: Vec::new(),
        report,
        panic: None,
    };
    for tick in 0..ticks {
        let period = run.thermometer.period();
        run.grant(tick, period);
    }
    if let Tiering::Vectors(set) = tiering {
        run.compiler.vectors.forced = Some(set);
    }
    if matches!(tiering, Tiering::Eager | Tiering::Vectors(_)) {
        run.compile_everything();
        run.machine.restart_clock();
    }
    run.main_program(input);
    run.panic.map_or(run.machine.finish(), |payload| panic::resume_unwind(payload))
}

struct Run<'a> {
    machine: Machine<'a>,
    // These five are what machine code knows by the symbols of the same names.
    ceiling: [u64; 3],
    request: [usize; 2],
    recalls: i64,
    words: Vec<i64>,
    functions: Vec<usize>,
    /// Where the globals start, at the end of the words.
    first_global: usize,

    module: &'a Verified,
    threaded: &'a dyn Threaded,
    limits: Limits,
    outlines: Outlines<'a>,
    compiler: Compiler,
    thermometer: Thermometer,
    tolls: Tolls,
    forecast: Option<Forecast>,
    /// Whether the main program's loops have been told to pause for the forecast.
    is_watching: bool,
    memory: CodeMemory,
    /// The address of the code of that name, once there is any code.
    keep_registers: usize,
    /// For each tick, the passes that it has been allowed in all.
    granted: Vec<i64>,
    /// For each tick, the version that takes over there.
    installed: Vec<Option<usize>>,
    /// For each function, whether it has machine code that will never be recalled.
    is_lasting: SecondaryMap<FunctionIndex, bool>,
    /// What compiling would cost, for the units that have had heat.
    efforts: HashMap<Unit, usize>,
    /// The units that could not be compiled.
    hopeless: HashSet<Unit>,
    /// Each compilation of a unit. One that was replaced may still be running.
    versions: Vec<Version>,
    /// The exits of all versions, each with its version.
    exits: Vec<(usize, Exit)>,

    stack: Extent,
    escape: Escape,
    /// The interpreter's frame for which machine code was last entered.
    entered: usize,
    /// The exit by which the function of that frame has just given up.
    taken_exit: Option<usize>,
    /// The machine code that waits for the interpreter, outermost first.
    crossings: Vec<Caller>,
    report: &'a mut dyn FnMut((FunctionIndex, Address)),
    /// A panic that was caught in a helper, since it cannot unwind through machine code.
    panic: Option<Box<dyn Any + Send>>,
}

/// The machine code of a unit.
struct Version {
    unit: Unit,
    address: usize,
    /// The registers that it takes over, and the word for each.
    inputs: Vec<(Register, usize)>,
    may_be_recalled: bool,
    visits: Visits,
}

/// A frame of machine code, and its place unless the frame is not to show in a call stack.
#[derive(Clone, Copy)]
struct Caller {
    frame_pointer: usize,
    place: Option<Place>,
}

impl Run<'_> {
    fn main_program(&mut self, input: i64) {
        let start = Resumption::At(self.threaded.landing(self.module.main(), None));
        // Most programs end before their first pause, and never need a stack.
        let mut pause = self.machine.enter_main(input).unwrap_or_else(|| self.interpret(start, 0));
        if let Pause::Ticked { tick, frame } = pause {
            if let Some(stack) = Stack::reserve(self.stack_to_reserve(), &mut self.stack) {
                return stack.run(|escape| {
                    self.escape = escape;
                    self.drive(pause);
                });
            }
            self.machine.countdowns().fill(i64::MAX);
            pause = self.interpret(self.at_tick(tick), frame);
        }
        if let Pause::Stopped { site, frame } = pause {
            self.report_interpreted(site, frame);
        }
    }

    /// Twice what the interpreter's stack could come to. Frames of machine code are seldom even as large.
    fn stack_to_reserve(&self) -> usize {
        let functions = &self.module.functions;
        let may_recur = functions.iter().any(|(caller, function)| {
            function
                .code
                .values()
                .any(|it| matches!(*it, Instruction::Call { callee, .. } if callee >= caller))
        });
        let depth = if may_recur { self.limits.max_depth } else { functions.len() as u64 };
        let slots = depth.saturating_mul(self.threaded.image().largest_callee_frame as u64);
        BYTES_A_SLOT
            * slots.min(self.limits.max_memory / size_of::<i64>() as u64).min(LAST_POSITION as u64) as usize
    }

    fn interpret(&mut self, resumption: Resumption, frame: usize) -> Pause {
        // SAFETY: the contract of `run`, and Registers: `frame` is of the function that is resumed.
        unsafe { self.machine.resume(resumption, frame) }
    }

    fn at_tick(&self, tick: usize) -> Resumption {
        let (function, block) = self.threaded.ticks()[tick];
        Resumption::At(self.threaded.landing(function, block))
    }

    /// Goes on from `pause` until the interpreter's first frame since the last crossing returns.
    fn drive(&mut self, mut pause: Pause) -> i64 {
        self.tolls.calls += 1;
        loop {
            match pause {
                Pause::Returned(result) => return result,
                Pause::Ticked { tick, frame } => {
                    let resumption = self.take_over(tick, frame);
                    pause = self.interpret(resumption, frame);
                }
                Pause::Stopped { site, frame } => {
                    self.report_interpreted(site, frame);
                    self.escape()
                }
            }
        }
    }

    /// Runs machine code for `frame` if there is some by now, and tells how the interpreter goes on.
    fn take_over(&mut self, tick: usize, frame: usize) -> Resumption {
        if self.installed[tick].is_none() {
            self.consider(tick, frame);
        }
        let may_enter = frame <= LAST_POSITION && self.stack.allows_crossing(frame);
        let Some(version) = self.installed[tick].filter(|_| may_enter) else {
            self.grant_a_period(tick);
            return self.at_tick(tick);
        };
        let Version { unit, address, ref inputs, .. } = self.versions[version];
        for &(register, word) in inputs {
            self.words[word] = self.machine.register(frame, register.index());
        }
        let level = Level { depth: self.machine.depth(frame) as u32, position: frame as u32 };
        let (outer, roots) = (mem::replace(&mut self.entered, frame), self.machine.foreign_roots().clone());
        self.raise_ceiling();
        let start = self.versions[version].visits.start();
        let result = self.enter(address, level);
        if let Some(start) = start {
            self.note_visit(tick, version, start);
        }
        (self.entered, *self.machine.foreign_roots()) = (outer, roots);
        match if unit.only.is_some() { Some(result as usize) } else { self.taken_exit.take() } {
            Some(exit) => self.take_exit(exit, frame),
            None => Resumption::Returning(result),
        }
    }

    /// Code whose visits are brief is entered only once in a period, which shows when they are no longer.
    #[cold]
    fn note_visit(&mut self, tick: usize, version: usize, start: Instant) {
        self.thermometer.visiting += self.versions[version].visits.end(start);
        if self.versions[version].visits.are_brief() {
            self.grant_a_period(tick);
        }
    }

    fn enter(&mut self, address: usize, level: Level) -> i64 {
        type Code = extern "C" fn(i64, i64, i64, i64, i64, i64, &mut Run<'_>) -> i64;
        let [a, b, c, d, e] = *self.words.first_chunk::<REGISTER_ARGUMENTS>().expect("there are that many");
        // SAFETY: Code and Registers. In the C convention a callee may ignore its last arguments. It
        // always ignores the run, which is passed so that Rust knows that it may change.
        let code = unsafe { mem::transmute::<*const (), Code>(ptr::with_exposed_provenance(address)) };
        code(level.word(), a, b, c, d, e, self)
    }

    /// Puts what machine code left in the words into `frame`.
    fn take_exit(&mut self, exit: usize, frame: usize) -> Resumption {
        let (version, Exit::Resume { block, ref registers, is_failed_guard }) = self.exits[exit] else {
            return Resumption::Returning(self.words[0]);
        };
        for &register in registers {
            self.machine.set_register(frame, register.index(), self.words[register.index()]);
        }
        if is_failed_guard {
            self.distrust(version, block);
        }
        Resumption::At(self.threaded.landing(self.versions[version].unit.function, Some(block)))
    }

    fn raise_ceiling(&mut self) {
        self.ceiling[1] =
            self.machine.last_paid_frame().min(self.stack.last_position()).min(LAST_POSITION) as u64;
        // Even the smallest frames could not come too deep before this position.
        self.ceiling[0] = self.ceiling[1].min(self.limits.max_depth.saturating_mul(frame_slots(0) as u64));
    }

    fn slots_of(&self, function: FunctionIndex) -> usize {
        frame_slots(self.module.functions[function].registers.len())
    }
}
