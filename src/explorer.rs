//! The page of `simpc explore`.

use serde_json::{Value as Json, json};
use simp_compiler::{import::is_tangled_as, ir::Program};
use simp_views::explorer::{
    self, PassRuns, Stages,
    limits::{OF_PROGRAM, Size},
};

use crate::{
    Comparison, CompileError, Compiler, Diagnostic, Exploration, Flavour, Focus, Language, RunError, Source,
};

/// The longest text that gets a page.
const MOST_BYTES: usize = 2 << 20;

/// Where the runs that are counted stop without a step limit, so that an endless program gets its page.
const COUNTED_STEPS: u64 = 50_000_000;

/// Every stage and pass of one program.
pub struct Explorer<'a> {
    source: &'a Source,
    stages: Stages,
    compiler: Compiler,
}

/// One offline web page.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Page {
    /// The whole file.
    pub html: String,
    /// Why the run that it shows ends early, if it does.
    pub early_end: Option<RunError>,
}

impl Compiler {
    /// Compiles `source`, and keeps what each stage and pass made of it. PA or SSA that parses and has
    /// errors gets its first stage alone, with the errors as warnings.
    pub fn explore<'a>(&self, source: &'a Source) -> Result<Explorer<'a>, CompileError> {
        if source.text().len() > MOST_BYTES || self.has_too_many_phis(source) {
            return Err(self.reject(source, too_large(source)));
        }
        let is_broken = self.language != Language::Simp && self.unobserved().check(source).is_err();
        let mut passes = PassRuns::default();
        let (stages, _) =
            self.recording().observed(source, &mut |step| passes.observe(step), |pipeline| {
                if is_broken {
                    let written = pipeline.pa_for_analysis()?;
                    let fits = Size::of(&Program::from_listing(written.clone())).is_within(OF_PROGRAM);
                    return Ok(fits.then(|| Stages::broken(written, self.language)));
                }
                let first = pipeline.pa()?;
                let ssa = pipeline.construct(first.clone())?;
                let fits = Size::of(&ssa).is_within(OF_PROGRAM);
                fits.then(|| Stages::compile(pipeline, self.language, first, ssa)).transpose()
            })?;
        let mut stages = stages.ok_or_else(|| self.reject(source, too_large(source)))?;
        stages.passes = passes;
        Ok(Explorer { source, stages, compiler: self.unobserved() })
    }

    /// Whether the SSA form of `source` is too large even to build and measure.
    fn has_too_many_phis(&self, source: &Source) -> bool {
        let flavour = if self.language == Language::Ssa { Flavour::default() } else { self.flavour };
        let pa = self.unobserved().through(source, |pipeline| pipeline.pa());
        pa.is_ok_and(|pa| is_tangled_as(&pa, flavour))
    }
}

impl Explorer<'_> {
    /// Whether the program reads `input`.
    pub fn reads_input(&self) -> bool {
        self.compiler.reads_input(self.source)
    }

    /// Runs the program as `exploration` says, and makes the page.
    pub fn page(&self, exploration: &Exploration) -> Page {
        let comparison = self.compare(exploration);
        Page {
            html: explorer::page(self.source, &self.stages, exploration, counts(comparison.as_ref())),
            early_end: comparison.and_then(|it| it.levels[0].outcome.result.clone().err()),
        }
    }

    /// The JSON that the page's scripts show, without the counts. Its shape may change with any version.
    pub fn data(&self, exploration: &Exploration, focus: &Focus) -> String {
        explorer::data(self.source, &self.stages, exploration, focus, None)
    }

    /// The rest of [`Self::data`], which takes a whole run at each level.
    pub fn counts(&self, exploration: &Exploration) -> String {
        counts(self.compare(exploration).as_ref()).to_string()
    }

    /// There is none for a program that cannot run.
    fn compare(&self, exploration: &Exploration) -> Option<Comparison> {
        let limits = exploration.limits.with_max_steps(exploration.limits.max_steps.unwrap_or(COUNTED_STEPS));
        Some(self.compiler.levels(self.source).ok()?.compare(exploration.input, &limits))
    }
}

fn too_large(source: &Source) -> Diagnostic {
    let (Size { instructions, operands }, mebibytes) = (OF_PROGRAM, MOST_BYTES >> 20);
    Diagnostic::error(format!("`{}` is too large for a page", source.name()))
        .note(format!("the limits are {instructions} instructions of SSA, {operands} operands of its φs and calls, and {mebibytes} MiB of text"))
        .help("`--emit` and `--print-passes` show the stages of a program of any size")
}

/// The table of `simpc compare` without its times, so that the same command gives the same page.
fn counts(comparison: Option<&Comparison>) -> Json {
    let Some(comparison) = comparison else { return json!({ "levels": [] }) };
    let levels = comparison.levels.iter().map(|level| {
        json!({
            "name": level.name,
            "ssaSize": level.size,
            "phis": level.phis,
            "bytecodeSize": level.bytecode_size,
            "executed": level.outcome.steps,
            "isCut": level.hit_a_limit(),
        })
    });
    json!({ "levels": levels.collect::<Json>(), "verdict": comparison.verdict() })
}
