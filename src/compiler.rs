//! The settings of a compilation, and the one way through the pipeline. Other files add what else a
//! compiler can make.

use std::{fmt, panic::RefUnwindSafe, sync::Arc};

use simp_compiler::{
    Diagnostics,
    pipeline::{Options, Pipeline, Rejected, Step},
};
use simp_proof::{StepVerdict, judge_step};
use simp_views::remarks;

use crate::{
    CompileError, Diagnostic, Event, Flavour, Language, Munch, Optimization, Pass, Program, Source,
    StepProofs, Timings, clock,
};

/// The settings with which sources are compiled.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    pub(crate) language: Language,
    optimization: Optimization,
    pub(crate) passes: Option<Vec<Pass>>,
    munch: Munch,
    pub(crate) flavour: Flavour,
    verify: bool,
    tells_remarks: bool,
    proves_passes: bool,
    /// Whether whoever watches the steps needs a record of each pass.
    is_recorded: bool,
    observer: Option<Observer>,
    /// Whether the observer has been told of the source's warnings already.
    is_repeat: bool,
}

#[derive(Clone)]
struct Observer(Arc<dyn Fn(&Event<'_>) + Send + Sync + RefUnwindSafe>);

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
        Self { optimization, passes: None, ..self }
    }

    /// This compiler, running exactly these passes in this order.
    #[must_use]
    pub fn with_passes(self, passes: impl IntoIterator<Item = Pass>) -> Self {
        Self { passes: Some(passes.into_iter().collect()), ..self }
    }

    /// This compiler, lowering SIMP by these rules of maximal munch.
    #[must_use]
    pub fn with_munch(self, munch: Munch) -> Self {
        Self { munch, ..self }
    }

    /// This compiler, placing φs as `flavour` says.
    #[must_use]
    pub fn with_flavour(self, flavour: Flavour) -> Self {
        Self { flavour, ..self }
    }

    /// This compiler, running the verifier of SSA form after each pass or not.
    #[must_use]
    pub fn with_verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// This compiler, telling its observer of each [remark](Event::Remarked) of each pass, or not.
    #[must_use]
    pub fn with_remarks(self, tells_remarks: bool) -> Self {
        Self { tells_remarks, ..self }
    }

    /// This compiler, trying to [prove](Event::PassJudged) each pass that changes a program, or not. If an input
    /// shows that one changed what the program does, the compilation fails with an internal error.
    #[must_use]
    pub fn with_pass_proofs(self, proves_passes: bool) -> Self {
        Self { proves_passes, ..self }
    }

    /// This compiler, telling `observer` of each pass that changes a program, and of the warnings and
    /// timings of each compilation.
    #[must_use]
    pub fn with_observer(
        self,
        observer: impl Fn(&Event<'_>) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { observer: Some(Observer(Arc::new(observer))), ..self }
    }

    /// Compiles `source` for the VM.
    pub fn compile(&self, source: &Source) -> Result<Program, CompileError> {
        let ((bytecode, reads_input), warnings) = self.observed(source, &mut |_| {}, |pipeline| {
            let ssa = pipeline.ssa_within_budget()?;
            let reads_input = ssa.reads_input();
            let optimized = pipeline.optimize(ssa)?;
            Ok((pipeline.generate(optimized)?, reads_input))
        })?;
        Ok(Program { bytecode, language: Some(self.language), reads_input, warnings })
    }

    /// Finds every error in `source`, and does no more. The result is its warnings.
    pub fn check(&self, source: &Source) -> Result<Vec<Diagnostic>, CompileError> {
        Ok(self.observed(source, &mut |_| {}, |pipeline| pipeline.check())?.1)
    }

    /// Whether `source` is a program that reads `input`. The observer is told nothing.
    pub fn reads_input(&self, source: &Source) -> bool {
        self.unobserved()
            .through(source, |pipeline| pipeline.ssa_within_budget())
            .is_ok_and(|ssa| ssa.reads_input())
    }
}

impl Compiler {
    /// This compiler, for work that the caller did not ask to see.
    pub(crate) fn unobserved(&self) -> Self {
        Self { observer: None, tells_remarks: false, proves_passes: false, ..self.clone() }
    }

    /// This compiler, for a caller that watches what each pass was given and what it said.
    pub(crate) fn recording(&self) -> Self {
        Self { is_recorded: true, ..self.clone() }
    }

    /// This compiler, for a source whose warnings have been told once.
    pub(crate) fn repeating(&self) -> Self {
        Self { is_repeat: true, ..self.clone() }
    }

    /// What `stages` makes of `source`.
    pub(crate) fn through<T>(
        &self,
        source: &Source,
        stages: impl FnOnce(&mut Pipeline<'_>) -> Result<T, Rejected>,
    ) -> Result<T, CompileError> {
        Ok(self.observed(source, &mut |_| {}, stages)?.0)
    }

    /// What `stages` makes of `source`, and the warnings on the way. `watch` sees each stage and pass.
    pub(crate) fn observed<T>(
        &self,
        source: &Source,
        watch: &mut dyn FnMut(&Step<'_>),
        stages: impl FnOnce(&mut Pipeline<'_>) -> Result<T, Rejected>,
    ) -> Result<(T, Vec<Diagnostic>), CompileError> {
        Source::check_size(source.name(), source.text().len()).map_err(|error| self.reject(source, error))?;
        let passes = self.passes.clone().unwrap_or_else(|| self.optimization.passes());
        let passes = passes.into_iter().map(|pass| pass.0).collect();
        let options = Options { munch: self.munch, flavour: self.flavour, passes, verify: self.verify };

        let (mut diagnostics, mut timings) = (Diagnostics::default(), Timings::default());
        let (mut proofs, mut miscompile) = (StepProofs::default(), None);
        let mut record = |step: Step<'_>| {
            timings.steps.push((step.name, step.time));
            self.tell_of_pass(source, &step);
            if self.proves_passes && miscompile.is_none() {
                miscompile = self.prove(source, &step, &mut proofs).err();
            }
            watch(&step);
        };
        let pipeline = Pipeline::new(source, self.language, &options, &mut diagnostics);
        let pipeline = pipeline.recorded(self.is_recorded || self.tells_remarks || self.proves_passes);
        let mut result = stages(&mut pipeline.timed_by(clock::now).observed(&mut record));

        if let Some(error) = miscompile {
            diagnostics.report(error);
            result = Err(Rejected);
        }
        if self.is_repeat && result.is_ok() {
            diagnostics = Diagnostics::default();
        }
        let (kept, omitted): (Vec<_>, _) =
            (diagnostics.sorted().into_iter().cloned().collect(), diagnostics.omitted());
        let proofs = (self.proves_passes && result.is_ok()).then_some(proofs);
        self.tell(&Event::Finished { source, diagnostics: &kept, omitted, timings: &timings, proofs });
        match result {
            Ok(stage) => Ok((stage, kept)),
            Err(Rejected) => Err(CompileError::new(source, kept, omitted)),
        }
    }

    fn tell_of_pass(&self, source: &Source, &Step { name: pass, changed, record, .. }: &Step<'_>) {
        let Some(ssa) = changed else { return };
        if let Some(record) = record.filter(|_| self.tells_remarks) {
            for remark in &remarks::explain(record, ssa, source) {
                self.tell(&Event::Remarked { source, pass, remark });
            }
        }
        self.tell(&Event::PassChanged { pass, ssa });
    }

    /// Tries to prove `step`, if it is a pass that changed the program. The error is that it is refuted.
    fn prove(&self, source: &Source, step: &Step<'_>, proofs: &mut StepProofs) -> Result<(), Diagnostic> {
        let (pass, Some((record, after))) = (step.name, step.record.zip(step.changed)) else { return Ok(()) };
        let is_proved = match judge_step(record.before, after) {
            StepVerdict::Proved => true,
            StepVerdict::Unproved => false,
            StepVerdict::Refuted { input } => {
                let message =
                    format!("internal error: `{pass}` changed what the program does on the input {input}");
                return Err(Diagnostic::error(message).note("this is a bug in simpc, not in the program"));
            }
        };
        proofs.steps += 1;
        proofs.proved += usize::from(is_proved);
        self.tell(&Event::PassJudged { source, pass, is_proved });
        Ok(())
    }

    /// Refuses to make `what` unless the compiler is set to one of `languages`.
    pub(crate) fn require(
        &self,
        source: &Source,
        what: &str,
        languages: &[Language],
    ) -> Result<(), CompileError> {
        if languages.contains(&self.language) {
            return Ok(());
        }
        let article = if self.language == Language::Graph { "" } else { "a program in " };
        Err(self.reject(source, Diagnostic::error(format!("{article}{} has no `{what}`", self.language))))
    }

    /// Rejects `source` for a reason that no stage knows of.
    pub(crate) fn reject(&self, source: &Source, error: Diagnostic) -> CompileError {
        let diagnostics = vec![error];
        self.tell(&Event::Finished {
            source,
            diagnostics: &diagnostics,
            omitted: 0,
            timings: &Timings::default(),
            proofs: None,
        });
        CompileError::new(source, diagnostics, 0)
    }

    fn tell(&self, event: &Event<'_>) {
        if let Some(Observer(observer)) = &self.observer {
            observer(event);
        }
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Observer")
    }
}

#[cfg(test)]
mod tests {
    use simp_compiler::opt::Record;

    use super::*;

    /// No real pass is known to be wrong, so this step is made of two programs.
    #[test]
    fn a_refuted_step_is_an_internal_error_that_names_the_pass_and_the_input() {
        let compiler = Compiler::new();
        let sources =
            ["return 1;", "if input == 37 { return 2; } return 1;"].map(|text| Source::new("step", text));
        let [before, after] =
            sources.each_ref().map(|source| compiler.through(source, |it| it.ssa()).unwrap());
        let record = Some(Record { before: &before, remarks: &[] });
        let step = Step { name: "gvn", time: Default::default(), changed: Some(&after), record };
        let error = compiler.prove(&sources[0], &step, &mut StepProofs::default()).unwrap_err();
        assert_eq!(error.message, "internal error: `gvn` changed what the program does on the input 37");
    }
}
