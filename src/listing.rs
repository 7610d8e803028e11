//! One stage of a program as labelled lines, and the small-step machine that runs them.

use std::fmt;

use simp_compiler::ir;
use simp_views::derivation::{self, Layout};

use crate::{CompileError, Compiler, Limits, Machine, Source, Stage, Step};

/// The PA or SSA of one [`Stage`]. It is displayed as `--emit` prints it.
#[derive(Clone)]
pub struct Listing(pub(crate) ir::Listing);

/// Puts the steps of one listing's machine into words, as `simpc trace` does.
pub struct Trace {
    /// JSON needs none.
    layout: Option<Layout>,
    shows_environment: bool,
}

simp_views::choices! {
    /// The form of a step.
    pub enum TraceFormat {
        /// A derivation to read
        Text = "text",
        /// A line of JSON for each step
        Json = "json",
    }
}

impl Compiler {
    /// Compiles `source` as far as `stage`.
    pub fn listing(&self, source: &Source, stage: Stage) -> Result<Listing, CompileError> {
        self.through(source, |pipeline| pipeline.listing(stage)).map(Listing)
    }

    /// Compiles `source` as far as `stage`, and loads that into a small-step machine.
    pub fn machine(
        &self,
        source: &Source,
        stage: Stage,
        input: i64,
        limits: &Limits,
    ) -> Result<Machine, CompileError> {
        Ok(self.listing(source, stage)?.into_machine(input, limits))
    }
}

impl Listing {
    /// Whether this stage reads `input`.
    pub fn reads_input(&self) -> bool {
        ir::Program::from_listing(self.0.clone()).reads_input()
    }

    /// How many instructions and φs it has. This is the size that `compare` and `grade` show.
    pub fn size(&self) -> usize {
        self.lines().count() + self.phi_count()
    }

    pub(crate) fn phi_count(&self) -> usize {
        self.lines().map(|line| line.phis.len()).sum()
    }

    fn lines(&self) -> impl Iterator<Item = &ir::Line> {
        self.0.functions.values().flat_map(|function| &function.lines)
    }

    /// The way to show its steps in `format`, with the whole environment after each or only what changed.
    pub fn trace(&self, format: TraceFormat, shows_environment: bool) -> Trace {
        Trace { layout: (format == TraceFormat::Text).then(|| Layout::new(&self.0)), shows_environment }
    }

    /// A machine that is about to run it.
    pub fn into_machine(self, input: i64, limits: &Limits) -> Machine {
        simp_vm::load_machine(self.0, input, limits)
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Trace {
    /// The line for `step`, which `machine` has just taken.
    pub fn line(&self, step: &Step, machine: &Machine) -> String {
        match &self.layout {
            Some(layout) => layout.line(step, machine, self.shows_environment),
            None => derivation::json(step, machine, self.shows_environment).to_string(),
        }
    }
}
