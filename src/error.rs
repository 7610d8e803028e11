//! Why there is no program to run.

use simp_compiler::bytecode;

use crate::{Diagnostic, Source};

/// A source that was rejected. It is displayed as `simpc check` would show it, without colour.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .rendered.trim_end())]
pub struct CompileError {
    diagnostics: Vec<Diagnostic>,
    omitted: usize,
    rendered: String,
}

impl CompileError {
    pub(crate) fn new(source: &Source, diagnostics: Vec<Diagnostic>, omitted: usize) -> Self {
        let rendered = diagnostics.iter().map(|diagnostic| diagnostic.render(source, false)).collect();
        Self { diagnostics, omitted, rendered }
    }

    /// The errors, of which there is at least one, and then the warnings; each kind in source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// How many more there were, past the cap on their number.
    pub fn omitted(&self) -> usize {
        self.omitted
    }
}

/// Bytes that were not loaded. It is displayed as the reason: they are not bytecode, or are
/// truncated, altered, of a newer format, or rejected by the verifier.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct LoadError(bytecode::LoadError);

impl LoadError {
    pub(crate) fn new(reason: bytecode::LoadError) -> Self {
        Self(reason)
    }
}
