//! What stands in for the second tier in a build that has none.

use std::io::Write;

use simp_compiler::bytecode::Verified;
use simp_runtime::{Limits, NoNativeCode};

use super::choice::Tiers;
use crate::{
    interpreter::{Counting, interpret},
    outcome::Outcome,
};

const REASON: NoNativeCode = if cfg!(feature = "native") { NoNativeCode::NoBackEnd } else { NoNativeCode::LeftOut };

/// Says why this process cannot run native code.
pub fn native_code() -> Result<(), NoNativeCode> {
    Err(REASON)
}

/// Says why there is no input for Cranelift.
pub fn clif(_: &Verified) -> Result<String, NoNativeCode> {
    Err(REASON)
}

/// Says why there is no machine code.
pub fn assembly(_: &Verified) -> Result<String, NoNativeCode> {
    Err(REASON)
}

/// Says why there are no plans for loops.
pub fn loop_plans(_: &Verified) -> Result<String, NoNativeCode> {
    Err(REASON)
}

/// The vector instructions that this build can use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {}

impl InstructionSet {
    /// There are none.
    pub fn available() -> Vec<Self> {
        Vec::new()
    }
}

/// Interprets the main program of `module`.
pub fn execute(
    module: &Verified,
    _: Tiers,
    input: i64,
    limits: &Limits,
    counting: Counting,
    output: &mut dyn Write,
) -> Outcome {
    interpret(module, input, limits, counting, output)
}
