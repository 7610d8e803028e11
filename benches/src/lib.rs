//! What the benchmark command and the criterion suites share. `benches/README.md` gives the method.

#![forbid(unsafe_code)]

mod translate;
mod workload;

pub use translate::{Dialect, Engine, Loops, Target, translate};
pub use workload::Workload;

use simp_compiler::{
    Diagnostics, Source,
    bytecode::Verified,
    opt::Level,
    pipeline::{Language, Options, Pipeline},
};

/// The bytecode of a SIMP program, which must have no errors.
pub fn compile(source: &Source, level: Level) -> Verified {
    let bytecode =
        Pipeline::new(source, Language::Simp, &Options::at(level), &mut Diagnostics::default()).bytecode();
    bytecode.unwrap_or_else(|_| panic!("{} does not compile", source.name()))
}
