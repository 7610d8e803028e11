//! SIMP that runs as it was parsed, with no later stage.

use std::io::Write;

use simp_compiler::pipeline::Typed;

use crate::{CompileError, Compiler, Language, Limits, Outcome, Source};

/// The checked tree of a SIMP program. Its evaluator is slow, and is the oracle of every other engine.
pub struct SourceTree(Typed);

impl Compiler {
    /// Parses and checks `source`, which is SIMP.
    pub fn source_tree(&self, source: &Source) -> Result<SourceTree, CompileError> {
        self.require(source, "ast", &[Language::Simp])?;
        self.through(source, |pipeline| pipeline.typed()).map(SourceTree)
    }
}

impl SourceTree {
    /// Runs the program, as `--engine ast` does. A step is a statement, or a further test of a loop.
    pub fn run(&self, input: i64, limits: &Limits, output: &mut dyn Write) -> Outcome {
        simp_vm::evaluate(&self.0.ast, &self.0.types, input, limits, output)
    }
}
