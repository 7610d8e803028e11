//! From PA to optimized code without φs: dominance, SSA construction, each pass, and relocation.

mod dominance;
mod examples;
mod faults;
mod kernels;
mod remarks;
mod scale;
mod verifier;

use simp_compiler::{
    ir::Program,
    opt::{Level, Pass},
    pipeline::{Language, Options},
};

use crate::flow_graphs::compile;

/// The options of a level such as `-O1`, or of passes such as `sccp,dce`.
fn options(passes: &str) -> Options {
    let passes = match passes {
        "-O0" => Level::O0.passes(),
        "-O1" => Level::O1.passes(),
        "-O2" => Level::O2.passes(),
        names => names.split(',').map(|name| Pass::named(name).unwrap()).collect(),
    };
    Options { passes, verify: true, ..Options::at(Level::O0) }
}

/// PA starts with a label, and is SSA if it has a φ.
fn language(text: &str) -> Language {
    match text.starts_with(|first: char| first.is_ascii_digit()) {
        true if text.contains("phi(") => Language::Ssa,
        true => Language::Pa,
        false => Language::Simp,
    }
}

fn optimized(passes: &str, text: &str) -> Program {
    compile(language(text), text, &options(passes), |pipeline| pipeline.opt())
}
