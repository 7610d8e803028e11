//! The static rules of SIMP: types, assignment before use, and a result on every path.

mod assignment;
mod context;
mod inference;
mod local_set;
mod mismatch;
mod types;
mod unassigned;
mod unification;
mod unused;

pub use types::{Types, show_types};

use crate::{Diagnostics, Severity, syntax::ast::Program};

/// Checks `program` and finds its types, which mean something only if there is no error.
pub fn check(program: &Program, diagnostics: &mut Diagnostics) -> Types {
    check_with(program, Severity::Error, diagnostics)
}

/// The same, where reading a variable that may have no value has the severity `unassigned`.
/// With only such warnings a program can be lowered and analysed, but not run.
pub fn check_with(program: &Program, unassigned: Severity, diagnostics: &mut Diagnostics) -> Types {
    if program.has_gaps {
        return Types::default();
    }
    let types = inference::infer(program, diagnostics);
    for function in program.functions.keys() {
        assignment::check(program, function, types.result(function), unassigned, diagnostics);
    }
    // After an error, an unused value is more often its echo than a second mistake.
    if !diagnostics.has_errors() {
        unused::check_main(program, diagnostics);
        program.functions.values().for_each(|function| unused::check(program, function, diagnostics));
    }
    types
}
