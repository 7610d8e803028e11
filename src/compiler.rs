//! From a source text to something that runs.

use simp_compiler::{
    Diagnostics,
    opt::Level,
    pipeline::{Options, Pipeline, Rejected},
};

use crate::{CompileError, Diagnostic, Language, Limits, Machine, Program, Source, Stage};

/// How much to optimize. It changes nothing that can be seen of a run, except where a limit is hit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimization {
    /// No pass, as `-O0`.
    None,
    /// Constants, copies, dead code and clean-up of the flow graph, as `-O1`.
    Basic,
    /// Every pass, as `-O2`.
    #[default]
    Full,
}

/// The settings with which sources are compiled.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    language: Language,
    optimization: Optimization,
}

impl Compiler {
    /// A compiler of SIMP with every optimization.
    pub fn new() -> Self {
        Self::default()
    }

    /// This compiler, for sources in `language`.
    #[must_use]
    pub fn with_language(self, language: Language) -> Self {
        Self { language, ..self }
    }

    /// This compiler, with this much optimization.
    #[must_use]
    pub fn with_optimization(self, optimization: Optimization) -> Self {
        Self { optimization, ..self }
    }

    /// Compiles `source` for the VM.
    pub fn compile(&self, source: &Source) -> Result<Program, CompileError> {
        let (bytecode, warnings) = self.through(source, |pipeline| pipeline.bytecode())?;
        Ok(Program::new(bytecode, warnings))
    }

    /// Compiles `source` as far as `stage`, and loads that into a small-step machine.
    pub fn machine(
        &self,
        source: &Source,
        stage: Stage,
        input: i64,
        limits: &Limits,
    ) -> Result<Machine, CompileError> {
        let (listing, _warnings) = self.through(source, |pipeline| pipeline.listing(stage))?;
        Ok(simp_vm::load_machine(listing, input, limits))
    }

    /// What `stages` makes of `source`, and the warnings on the way.
    fn through<T>(
        &self,
        source: &Source,
        stages: impl FnOnce(&mut Pipeline<'_>) -> Result<T, Rejected>,
    ) -> Result<(T, Vec<Diagnostic>), CompileError> {
        Source::check_size(source.name(), source.text().len())
            .map_err(|too_large| CompileError::new(source, vec![too_large], 0))?;
        let options = Options::at(match self.optimization {
            Optimization::None => Level::O0,
            Optimization::Basic => Level::O1,
            Optimization::Full => Level::O2,
        });
        let mut diagnostics = Diagnostics::default();
        let result = stages(&mut Pipeline::new(source, self.language, &options, &mut diagnostics));
        let kept = diagnostics.sorted().into_iter().cloned().collect();
        match result {
            Ok(stage) => Ok((stage, kept)),
            Err(Rejected) => Err(CompileError::new(source, kept, diagnostics.omitted())),
        }
    }
}
