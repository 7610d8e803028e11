//! From φ-free code to bytecode: select instructions over as many registers as there are variables,
//! coalesce the registers that moves connect, then let registers that are never live together share.

mod allocate;
mod coalesce;
mod diamond;
mod jumps;
mod live_ranges;
mod peephole;
mod select;

pub use allocate::allocate_registers;
pub(crate) use allocate::assign_registers;
pub(crate) use jumps::tidy as tidy_jumps;
pub(crate) use select::select_function;

use crate::{
    Source,
    analysis::Shapes,
    bytecode::{InlinedCall, Module},
    ir::Program,
};

/// Generates the bytecode of `program`, which has no φs and whose [`Shapes`] can be inferred.
pub fn generate(program: &Program, source: &Source) -> Module {
    let mut module = select_instructions(program, source);
    for function in module.functions.values_mut() {
        allocate_registers(function);
        jumps::tidy(function);
        if peephole::hoist_common_moves(function) {
            jumps::tidy(function);
        }
    }
    module
}

/// The first half of [`generate`]: bytecode with a register for each variable.
pub fn select_instructions(program: &Program, source: &Source) -> Module {
    let shapes = Shapes::infer(program).expect("checked code keeps its shapes through every pass");
    let functions = program.functions.keys().map(|id| select_function(program, id, &shapes).0);
    let inlined_calls = program.inlined_calls.values().map(|inlined| InlinedCall {
        callee: program.symbols[inlined.callee].to_owned(),
        call: select::origin(inlined.call),
    });
    Module {
        source: source.clone(),
        result_style: program.result_style,
        inlined_calls: inlined_calls.collect(),
        functions: functions.collect(),
    }
}
