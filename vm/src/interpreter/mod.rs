//! The fast bytecode interpreter.
//!
//! [`load`] turns verified bytecode into threaded code: each instruction is the address of its
//! handler followed by its operands, and each handler ends by jumping to the next. The handlers are
//! in [`simp_dispatch`].

mod call_stack;
mod load;

use std::io::Write;

use call_stack::CallStack;
pub use load::Counting;
use simp_compiler::bytecode::Verified;
use simp_runtime::Limits;

use crate::Outcome;

/// Runs the main program of `module`. A step is one bytecode instruction.
pub fn interpret(
    module: &Verified,
    input: i64,
    limits: &Limits,
    counting: Counting,
    output: &mut dyn Write,
) -> Outcome {
    let code = load::load(module, if limits.needs_counting() { Counting::On } else { counting });
    let mut stack = CallStack::new(module);
    let finished = code.run(input, limits, output, &mut |site| stack.push(code.origin(site)));
    let has_result = module.functions[module.main()].result.is_some();
    let result = match finished.result {
        Ok(word) => Ok(has_result.then(|| module.result_style.value(word))),
        Err(stop) => Err(stack.explain(stop)),
    };
    let reports_steps = counting == Counting::On || limits.max_steps.is_some();
    Outcome { result, steps: reports_steps.then_some(finished.steps) }
}
