//! The fast bytecode interpreter.
//!
//! [`load`] turns verified bytecode into threaded code: each instruction is the address of its
//! handler followed by its operands, and each handler ends by jumping to the next. The handlers are
//! in [`simp_dispatch`].

mod call_stack;
pub(crate) mod load;

use std::io::Write;

use call_stack::CallStack;
pub use load::Counting;
pub(crate) use load::load;
use simp_compiler::bytecode::{Address, FunctionIndex, Verified};
use simp_dispatch::Finished;
use simp_runtime::Limits;

use crate::Outcome;

/// Runs the main program of `module` in the interpreter alone. A step is one bytecode instruction.
pub fn interpret(
    module: &Verified,
    input: i64,
    limits: &Limits,
    counting: Counting,
    output: &mut dyn Write,
) -> Outcome {
    let code = load(module, counting.under(limits), false);
    conclude(module, limits, counting, |report| {
        code.run(input, limits, output, &mut |site| report(code.origin(site)))
    })
}

/// How `run` ends. If that is early, it reports the instruction of the fault, and then each call that led to it.
pub(crate) fn conclude(
    module: &Verified,
    limits: &Limits,
    counting: Counting,
    run: impl FnOnce(&mut dyn FnMut((FunctionIndex, Address))) -> Finished,
) -> Outcome {
    let mut stack = CallStack::new(module);
    let finished = run(&mut |frame| stack.push(frame));
    let has_result = module.functions[module.main()].result.is_some();
    let result = match finished.result {
        Ok(word) => Ok(has_result.then(|| module.result_style.value(word))),
        Err(stop) => Err(stack.explain(stop)),
    };
    let reports_steps = counting == Counting::On || limits.max_steps.is_some();
    Outcome { result, steps: reports_steps.then_some(finished.steps) }
}
