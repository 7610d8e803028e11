//! The differential check: however a program is compiled and run, it does what its oracle does.
//!
//! The oracle of SIMP is the evaluator of source trees, and that of PA and SSA is the small-step
//! machine on the text as written. Output, result, trap, values, position and call stack must agree.

mod behaviour;
mod case;
mod tiers;
mod wasm;

use std::panic::{AssertUnwindSafe, catch_unwind};

use simp_compiler::{
    Diagnostic, Diagnostics, Severity, Source, bytecode,
    ir::Listing,
    pipeline::{Language, Options, Pipeline, Rejected, Stage, Typed},
    ssa::{self, Flavour},
    wasm::{ExportName, Interface},
};
use simp_proof::ssa::{Task, prove};
use simp_runtime::{Limit, Limits, Stop};
use simp_vm::{Counting, evaluate, interpret, load_machine};

pub use behaviour::Behaviour;
pub use case::Case;
pub use tiers::check_tiers;

use crate::Choices;

/// The steps that a run gets if its oracle did not finish either.
const STEPS_OF_A_SAMPLE: u64 = 10_000;

/// How a check ended that found no fault.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The program was rejected, with this first error.
    Rejected {
        /// The error's line, from 1.
        line: usize,
        /// The error as it is shown.
        message: String,
    },
    /// Everything agreed with the oracle, which did this on each input.
    Agreed(Vec<Behaviour>),
}

/// A bug in simpc: a difference, invalid code or a panic.
#[derive(Clone, Debug, thiserror::Error)]
#[error("with `{}`: {description}", case::flags(options))]
pub struct Fault {
    /// How the program was compiled.
    pub options: Options,
    /// What went wrong.
    pub description: String,
}

impl Case {
    /// Compiles the program in each of its ways, and runs each result on every engine and input.
    pub fn check(&self) -> Result<Verdict, Fault> {
        let source = Source::new("case", self.text.as_str());
        let plain = Options { passes: Vec::new(), ..self.options[0].clone() };
        let mut diagnostics = Diagnostics::default();
        let oracle = guarded(&plain, || {
            let mut pipeline = Pipeline::new(&source, self.language, &plain, &mut diagnostics);
            Ok(match self.language {
                Language::Simp => pipeline.typed().map(Oracle::Tree),
                _ => pipeline.listing(Stage::Pa).map(Oracle::Text),
            })
        })?;
        let Ok(oracle) = oracle else {
            let error = first_error(&diagnostics);
            let line = error.annotations.first().map_or(0, |place| source.location(place.span.start).line);
            return Ok(Verdict::Rejected { line, message: error.render(&source, false) });
        };

        let run = |&input| oracle.run(input, self.steps);
        let expected = guarded(&plain, || Ok(self.inputs.iter().map(run).collect()))?;
        let check = Check { case: self, source: &source, oracle, expected };
        for options in &self.options {
            guarded(options, || check.compile_and_run(options))?;
        }
        let proved =
            self.options.chunk_by(|one, next| (one.munch, one.flavour) == (next.munch, next.flavour));
        for options in proved.map(|alike| &alike[0]).filter(|_| self.language != Language::Ssa) {
            guarded(options, || prove_construction(&source, self.language, options))?;
        }
        Ok(Verdict::Agreed(check.expected))
    }
}

/// The SSA prover must find our SSA right, and of the flavour asked for.
fn prove_construction(source: &Source, language: Language, options: &Options) -> Result<(), String> {
    let mut diagnostics = Diagnostics::default();
    let mut pipeline = Pipeline::new(source, language, options, &mut diagnostics);
    let (Ok(task), Ok(ssa)) = (Task::new(&mut pipeline, source.name()), pipeline.listing(Stage::Ssa)) else {
        return Err(first_error(&diagnostics).render(source, false));
    };
    let (printed, mut diagnostics) = (Source::new("ssa", ssa.to_string()), Diagnostics::default());
    let proof = prove(&printed, &task, &mut diagnostics).map_err(|_| {
        format!("its SSA is not proved: {}", first_error(&diagnostics).render(&printed, false))
    })?;
    // Maximal SSA is named only where it is more than minimal.
    let is_as_asked = proof.flavours.contains(&options.flavour)
        || options.flavour == Flavour::Maximal && proof.flavours.contains(&Flavour::Minimal);
    if is_as_asked { Ok(()) } else { Err(format!("the prover takes its SSA for {proof}")) }
}

/// Turns a panic, like any other failure, into a fault.
fn guarded<T>(options: &Options, work: impl FnOnce() -> Result<T, String>) -> Result<T, Fault> {
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(format!("a panic: {}", message.unwrap_or("without a message")))
    });
    result.map_err(|description| Fault { options: options.clone(), description })
}

fn first_error(diagnostics: &Diagnostics) -> &Diagnostic {
    let error = diagnostics.sorted().into_iter().find(|diagnostic| diagnostic.severity == Severity::Error);
    error.expect("a rejection comes with an error")
}

enum Oracle {
    Tree(Typed),
    Text(Listing),
}

impl Oracle {
    fn run(&self, input: i64, steps: u64) -> Behaviour {
        let limits = Limits::default().with_max_steps(steps).with_max_depth(2000).with_max_memory(4 << 20);
        Behaviour::of(|output| match self {
            Self::Tree(Typed { ast, types }) => evaluate(ast, types, input, &limits, output),
            Self::Text(listing) => load_machine(listing.clone(), input, &limits).run(output),
        })
    }
}

struct Check<'a> {
    case: &'a Case,
    source: &'a Source,
    oracle: Oracle,
    /// What the oracle did on each input.
    expected: Vec<Behaviour>,
}

impl Check<'_> {
    fn compile_and_run(&self, options: &Options) -> Result<(), String> {
        let mut diagnostics = Diagnostics::default();
        let mut pipeline = Pipeline::new(self.source, self.case.language, options, &mut diagnostics);
        let mut compile = || {
            let pa = pipeline.pa()?;
            let unoptimized = options.passes.is_empty().then(|| ("PA", pa.clone()));
            let ssa = pipeline.construct(pa)?;
            let interface = Interface::new(&ssa, ExportName::default());
            let opt = pipeline.optimize(ssa)?;
            let wasm = pipeline.generate_wasm(opt.clone(), &interface)?.into_bytes();
            let relabelled = ssa::relabel(pipeline.relocate(opt.clone()).listing());
            let listings =
                unoptimized.into_iter().chain([("SSA", Listing::of(&opt)), ("relabelled PA", relabelled)]);
            Ok((listings, wasm, pipeline.generate(opt)?))
        };
        let (listings, wasm, module) =
            compile().map_err(|Rejected| first_error(&diagnostics).render(self.source, false))?;
        let module =
            bytecode::decode(&bytecode::encode(&module)).map_err(|error| format!("its file: {error}"))?;

        for (stage, listing) in listings {
            self.compare(&format!("the step machine on {stage}"), options, |input, limits| {
                Behaviour::of(|output| load_machine(listing.clone(), input, limits).run(output))
            })?;
        }
        let runs = self.case.inputs.iter().copied().zip(&self.expected);
        wasm::compare(&wasm, self.source, runs, |input| self.oracle.run(input, 100 * self.case.steps))?;
        // Making machine code is what takes the time, so that is for one input, and the first and last options.
        let ends = [self.case.options.first(), self.case.options.last()];
        let is_at_an_end = ends.into_iter().flatten().any(|end| std::ptr::eq(end, options));
        if let Some(&input) = self.case.inputs.last().filter(|_| is_at_an_end) {
            check_tiers(
                &module,
                input,
                &mut Choices::from_seed(self.case.seed ^ u64::from(options.passes.is_empty())),
            )?;
        }
        let vm = |input, limits: &Limits| {
            Behaviour::of(|output| interpret(&module, input, limits, Counting::Off, output))
        };
        self.compare("the VM under a step limit", options, vm)?;
        // Without a limit the VM runs other code, which is safe to try now that the run is known to end.
        self.compare("the VM", options, |input, limits| {
            let mut limits = *limits;
            limits.max_steps.take_if(|steps| *steps > STEPS_OF_A_SAMPLE);
            vm(input, &limits)
        })
    }

    fn compare(
        &self,
        engine: &str,
        options: &Options,
        run: impl Fn(i64, &Limits) -> Behaviour,
    ) -> Result<(), String> {
        let loses_tail_calls = options.passes.iter().any(|pass| pass.name.contains("tail"));
        for (&input, expected) in self.case.inputs.iter().zip(&self.expected) {
            // Engines count in their own ways, so each gets far more of everything than the oracle used.
            let steps = match expected.outcome.steps {
                Some(steps) if !expected.was_cut_short() => {
                    (steps + 10) * (10_000 + self.case.text.len() as u64)
                }
                _ => STEPS_OF_A_SAMPLE,
            };
            let actual = run(input, &Limits::default().with_max_steps(steps).with_max_memory(256 << 20));
            let mut agrees = expected.admits(&actual, loses_tail_calls);
            if matches!(expected.stop(), Some(Stop::Limit(Limit::Steps(_)))) && !actual.was_cut_short() {
                // It ended and the oracle did not. Either it is very much faster, or it lost an endless loop.
                let patient = self.oracle.run(input, 100 * self.case.steps);
                let endless = matches!(patient.stop(), Some(Stop::Limit(Limit::Steps(_))));
                agrees = !endless && patient.admits(&actual, loses_tail_calls);
            }
            if !agrees {
                let same =
                    expected.output.lines().zip(actual.output.lines()).take_while(|(a, b)| a == b).count();
                let [expected, actual] = [expected, &actual].map(|it| it.describe(same, self.source));
                return Err(format!(
                    "on input {input}, {engine} differs\nexpected, {expected}\nactual, {actual}"
                ));
            }
        }
        Ok(())
    }
}
