//! The interpreter's code, handed to the second tier.

use std::{io::Write, time::Instant};

use simp_compiler::bytecode::{Address, BasicBlock, FunctionIndex, Verified};
use simp_dispatch::{Image, Landing, Site};
pub use simp_native::{InstructionSet, assembly, availability as native_code, clif, loop_plans};
use simp_native::{Threaded, Tiering};
use simp_runtime::Limits;

use super::{choice::Tiers, rerun::Attempt};
use crate::{
    interpreter::{Counting, conclude, interpret, load, load::Code},
    outcome::Outcome,
};

/// Runs the main program of `module`. Where there can be no [`native_code`], it is interpreted.
pub fn execute(
    module: &Verified,
    tiers: Tiers,
    input: i64,
    limits: &Limits,
    counting: Counting,
    output: &mut dyn Write,
) -> Outcome {
    let tiering = match tiers {
        Tiers::Both if native_code().is_ok() => Tiering::WhenHot,
        Tiers::Native if native_code().is_ok() => Tiering::Eager,
        Tiers::Random(seed) if native_code().is_ok() => Tiering::Random(seed),
        Tiers::Vectors(set) if native_code().is_ok() => Tiering::Vectors(set),
        _ => return interpret(module, input, limits, counting, output),
    };
    attempt(module, tiering, input, limits, counting, output)
        .or_else(limits, output, |limits, output| interpret(module, input, limits, counting, output))
}

fn attempt(
    module: &Verified,
    tiering: Tiering,
    input: i64,
    limits: &Limits,
    counting: Counting,
    output: &mut dyn Write,
) -> Attempt {
    let (start, mut lines) = (Instant::now(), 0);
    let code = load(module, counting.under(limits), true);
    let program = (module, &code as &dyn Threaded, counting.under(limits) == Counting::On);
    let outcome = conclude(module, limits, counting, |report| {
        // SAFETY: the loader has just written the code from this module, as `Code::run` explains.
        #[expect(unsafe_code, reason = "the one way into the second tier")]
        let finished = unsafe { simp_native::run(program, tiering, input, limits, output, report) };
        lines = finished.lines;
        finished
    });
    Attempt { outcome, lines, time: start.elapsed() }
}

impl Threaded for Code {
    fn image(&self) -> Image {
        self.image()
    }

    fn ticks(&self) -> &[(FunctionIndex, Option<BasicBlock>)] {
        &self.ticks
    }

    fn landing(&self, function: FunctionIndex, block: Option<BasicBlock>) -> Landing {
        self.landing((function, block))
    }

    fn origin(&self, site: Site) -> (FunctionIndex, Address) {
        self.origin(site)
    }
}
