//! Proving that a text is a right SSA form of a task, as `simpc check --against` does.

use simp_compiler::pipeline::Rejected;
use simp_proof::ssa;

use crate::{CompileError, Compiler, Diagnostic, Language, Proof, ProofErrorKind, Source};

/// A program of which students write the SSA form. One task proves many texts, on many threads at once.
#[derive(Clone, Debug)]
pub struct Task {
    compiler: Compiler,
    pub(crate) code: ssa::Task,
}

/// A text that is not proved. It is displayed as `simpc check --against` would show it, without colour.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{errors}")]
pub struct ProofError {
    kind: ProofErrorKind,
    errors: CompileError,
}

impl Compiler {
    /// Takes `source`, which is SIMP or PA, as a task. SIMP is lowered by this compiler's munch.
    pub fn task(&self, source: &Source) -> Result<Task, CompileError> {
        if ![Language::Simp, Language::Pa].contains(&self.language) {
            let error =
                format!("a task is written in SIMP or PA, and `{}` is {}", source.name(), self.language);
            return Err(self.reject(source, Diagnostic::error(error)));
        }
        // The task's warnings are not the student's.
        let code = self.repeating().through(source, |pipeline| ssa::Task::new(pipeline, source.name()))?;
        Ok(Task { compiler: self.clone(), code })
    }
}

impl Task {
    /// Decides whether `submission` is a right SSA form of the task, for all inputs.
    ///
    /// Nothing is run, and the work is at most in proportion to the product of the two sizes.
    pub fn prove(&self, submission: &Source) -> Result<Proof, ProofError> {
        let mut kind = ProofErrorKind::Rejected;
        let proved = self.compiler.observed(submission, &mut |_| {}, |pipeline| {
            pipeline
                .timed("prove", |diagnostics| ssa::prove(submission, &self.code, diagnostics))
                .inspect_err(|&refutation| kind = refutation)
                .map_err(|_| Rejected)
        });
        let (mut proof, warnings) = proved.map_err(|errors| ProofError { kind, errors })?;
        proof.warnings = warnings;
        Ok(proof)
    }
}

impl ProofError {
    /// What is wrong, in outline.
    pub fn kind(&self) -> ProofErrorKind {
        self.kind
    }

    /// The errors, of which there is at least one, and then the warnings. All point into the submission.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.errors.diagnostics()
    }
}

impl From<ProofError> for CompileError {
    fn from(error: ProofError) -> Self {
        error.errors
    }
}
