//! The fast bytecode interpreter.
//!
//! [`load`] turns verified bytecode into threaded code: each instruction is the address of its
//! handler followed by its operands, and each handler ends by jumping to the next. The handlers are
//! in [`simp_dispatch`].

mod load;

use std::io::Write;

pub use load::Counting;
use simp_compiler::bytecode::{Address, FunctionIndex, Module, Origin, Verified};
use simp_runtime::{Limits, Stop};

use crate::{Outcome, RunError};

/// Runs the main program of `module`. A step is one bytecode instruction.
pub fn interpret(
    module: &Verified,
    input: i64,
    limits: &Limits,
    counting: Counting,
    output: &mut dyn Write,
) -> Outcome {
    let counting = if limits.max_steps.is_some() { Counting::On } else { counting };
    let code = load::load(module, counting);
    let finished = code.run(input, limits, output);
    let has_result = module.functions[module.main()].result.is_some();
    let result = match finished.result {
        Ok(word) => Ok(has_result.then(|| module.result_style.value(word))),
        Err(stopped) => {
            let frames: Vec<_> = stopped.sites.iter().map(|&site| code.origin(site)).collect();
            Err(explain(module, stopped.stop, &frames))
        }
    };
    Outcome { result, steps: (counting == Counting::On).then_some(finished.steps) }
}

/// Turns the VM's frames, from the fault outward, into the calls of the source.
fn explain(module: &Module, stop: Stop, frames: &[(FunctionIndex, Address)]) -> RunError {
    // A frame can stand for any number of inlined calls, so those in the middle are only counted.
    let (inner, rest) = frames.split_at(frames.len().min(RunError::KEPT_AT_EACH_END));
    let (middle, outer) = rest.split_at(rest.len().saturating_sub(RunError::KEPT_AT_EACH_END));
    let calls_at =
        |origin: Origin, known: &[usize]| origin.inlined.map_or(1, |call| 1 + known[call as usize]);
    let mut known = Vec::with_capacity(module.inlined_calls.len());
    module.inlined_calls.iter().for_each(|inlined| known.push(calls_at(inlined.call, &known)));

    let shown =
        inner.iter().chain(outer).flat_map(|&(function, address)| module.call_sites(function, address));
    let mut error = RunError::new(stop, shown);
    for &(function, address) in middle {
        error.omitted_calls += calls_at(module.functions[function].origins[address], &known);
    }
    error
}
