//! The functions that machine code calls. [`Symbol`] says what each takes.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    ptr, slice,
};

use cranelift_entity::EntityRef;
use simp_compiler::bytecode::{FunctionIndex, Instruction};
use simp_dispatch::Resumption;
use simp_runtime::{Limit, Stop, Trap};

use super::{Caller, LAST_POSITION, Run, stack::Extent};
use crate::abi::{Level, Place, Symbol};

type Helper = extern "C" fn(&mut Run<'_>, usize, i64, i64, i64) -> i64;

pub(super) fn address(symbol: Symbol) -> usize {
    let helper: Helper = match symbol {
        Symbol::Trap => trap,
        Symbol::MakeRoom => make_room,
        Symbol::ChargeSteps => charge_steps,
        Symbol::Allocate => allocate,
        Symbol::Free => free,
        Symbol::Fill => fill,
        Symbol::RunKernels => run_kernels,
        Symbol::Print => print,
        Symbol::Interpret => interpret,
        Symbol::Abandon => abandon,
        _ => unreachable!("`{}` is no helper", symbol.name()),
    };
    (helper as *const ()).expose_provenance()
}

fn at(frame_pointer: usize, place: i64) -> Caller {
    Caller { frame_pointer, place: Some(Place::from_word(place)) }
}

extern "C" fn trap(run: &mut Run<'_>, frame_pointer: usize, place: i64, left: i64, right: i64) -> i64 {
    let trap = match *run.instruction(place) {
        Instruction::Binary { operator, .. } => {
            operator.apply(left, 0).expect_err("only a division is checked")
        }
        _ if right < 0 => Trap::DeadArray,
        _ => Trap::IndexOutOfBounds { index: left, length: right },
    };
    run.fail(trap.into(), at(frame_pointer, place))
}

/// A limit is hit by the call, so the callee's frame does not show.
extern "C" fn make_room(run: &mut Run<'_>, frame_pointer: usize, _: i64, level: i64, _: i64) -> i64 {
    let level = Level::from_word(level);
    run.admit(level, Caller { frame_pointer, place: None });
    if level.position as usize > LAST_POSITION || !run.stack.has_room() {
        run.fail(run.machine.refused().into(), Caller { frame_pointer, place: None });
    }
    0
}

extern "C" fn charge_steps(run: &mut Run<'_>, frame_pointer: usize, place: i64, steps: i64, _: i64) -> i64 {
    run.machine.charge_steps(steps as u64).map_or_else(|| run.stop(at(frame_pointer, place)), |()| 0)
}

extern "C" fn allocate(
    run: &mut Run<'_>,
    frame_pointer: usize,
    place: i64,
    length: i64,
    contents: i64,
) -> i64 {
    Extent::with_roots(run.stack.top(), |roots| {
        *run.machine.foreign_roots() = roots;
        // SAFETY: the roots are the stack of all the machine code that is under way, with its registers.
        let array = unsafe { run.machine.allocate(length, contents, run.entered) };
        array.unwrap_or_else(|| run.stop(at(frame_pointer, place)))
    })
}

extern "C" fn free(run: &mut Run<'_>, frame_pointer: usize, place: i64, array: i64, _: i64) -> i64 {
    // SAFETY: the verifier found the operand to be an array.
    unsafe { run.machine.free(array) }.map_or_else(|| run.stop(at(frame_pointer, place)), |()| 0)
}

extern "C" fn fill(run: &mut Run<'_>, _: usize, _: i64, address: i64, size: i64) -> i64 {
    let (start, pattern) =
        (ptr::with_exposed_provenance_mut::<u8>(address as usize), run.words[0].to_ne_bytes());
    // SAFETY: the guards of a loop have found these elements to lie within a live array.
    let elements = unsafe { slice::from_raw_parts_mut(start, size as usize) };
    if pattern == [pattern[0]; 8] {
        elements.fill(pattern[0]);
    } else {
        elements.as_chunks_mut().0.fill(pattern);
    }
    0
}

extern "C" fn run_kernels(run: &mut Run<'_>, frame_pointer: usize, place: i64, number: i64, _: i64) -> i64 {
    let Run { machine, compiler, memory, module, .. } = run;
    // Charging nothing reads the clock, and hands out the next steps.
    if compiler.vectors.steps_wanted(number as usize) > *machine.steps_left()
        && machine.charge_steps(0).is_none()
    {
        run.stop(at(frame_pointer, place));
    }
    let install = &mut |code| Some(memory.install(vec![(module.main(), code)], |_| 0).ok()?[0]);
    // SAFETY: machine code has passed the inputs of this loop's plan, whose arrays have the verifier's shapes.
    unsafe { compiler.vectors.run(number as usize, machine.steps_left(), install) };
    0
}

extern "C" fn print(run: &mut Run<'_>, frame_pointer: usize, place: i64, _: i64, _: i64) -> i64 {
    run.catching_panics(|run| {
        let Instruction::Print { items } = run.instruction(place) else {
            unreachable!("only a `print` prints")
        };
        let values = items.iter().zip(&run.words).map(|(&(_, style), &word)| (word, style));
        run.machine.print(values).map_or_else(|| run.stop(at(frame_pointer, place)), |()| 0)
    })
}

extern "C" fn interpret(run: &mut Run<'_>, frame_pointer: usize, place: i64, level: i64, callee: i64) -> i64 {
    let (level, callee) = (Level::from_word(level), FunctionIndex::from_u32(callee as u32));
    run.admit(level, at(frame_pointer, place));
    run.cross(level, at(frame_pointer, place), |run, frame| {
        for parameter in run.module.functions[callee].parameter_registers() {
            run.machine.set_register(frame, parameter.index(), run.words[parameter.index()]);
        }
        Resumption::At(run.threaded.landing(callee, None))
    })
}

/// The interpreter's frame takes the place of the caller's, which therefore does not show.
extern "C" fn abandon(run: &mut Run<'_>, frame_pointer: usize, _: i64, level: i64, exit: i64) -> i64 {
    let level = Level::from_word(level);
    if level.position as usize == run.entered {
        // The interpreter has that frame already, and gets it back as soon as this returns.
        run.taken_exit = Some(exit as usize);
        return 0;
    }
    run.cross(level, Caller { frame_pointer, place: None }, |run, frame| run.take_exit(exit as usize, frame))
}

impl<'a> Run<'a> {
    fn instruction(&self, place: i64) -> &'a Instruction {
        let Place { function, address } = Place::from_word(place);
        &self.module.functions[function].code[address]
    }

    fn fail(&mut self, stop: Stop, caller: Caller) -> ! {
        self.machine.fail(stop);
        self.stop(caller)
    }

    /// Counts a call against the limits, just as the interpreter would.
    fn admit(&mut self, level: Level, caller: Caller) {
        if u64::from(level.depth) > self.limits.max_depth {
            self.fail(Limit::Depth(self.limits.max_depth).into(), caller);
        }
        self.machine
            .pay_for_frame(level.position as usize)
            .unwrap_or_else(|limit| self.fail(limit.into(), caller));
        self.raise_ceiling();
    }

    /// Gives the interpreter a frame at `level`, which `fill` fills, and runs it until it returns.
    fn cross(
        &mut self,
        level: Level,
        caller: Caller,
        fill: impl FnOnce(&mut Self, usize) -> Resumption,
    ) -> i64 {
        let frame = level.position as usize;
        let pushed = self.machine.push_frame(frame, self.entered, level.depth.into());
        pushed.unwrap_or_else(|limit| self.fail(limit.into(), caller));
        self.crossings.push(caller);
        let result = Extent::with_roots(self.stack.top(), |roots| {
            *self.machine.foreign_roots() = roots;
            self.catching_panics(|run| {
                let resumption = fill(run, frame);
                let pause = run.interpret(resumption, frame);
                run.drive(pause)
            })
        });
        self.crossings.pop();
        self.raise_ceiling();
        result
    }

    /// The output's writer may panic. The panic goes on once the stack has been left.
    fn catching_panics(&mut self, work: impl FnOnce(&mut Self) -> i64) -> i64 {
        catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|payload| {
            self.panic = Some(payload);
            self.escape()
        })
    }
}
