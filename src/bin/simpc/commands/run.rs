//! `simpc run`: compile a program and run it on one of the three engines.

use std::mem::ManuallyDrop;

use clap::ValueEnum;
use serde_json::json;
use simp_compiler::{ir::Listing, pipeline::Language};
use simp_runtime::Limits;
use simp_vm::{Counting, Outcome};

use crate::cli::{
    CompileOptions, Failure, InputArgument, LimitOptions, Output, OutputOption, PhiOption, ProgramArgument,
    Reporter, SourceFile, name_of,
};

const EXAMPLES: &str = "\
Examples:
  simpc run sum.simp 100
  simpc run sum.simp -5 -O0 --stats
  simpc run homework.pa 3 --max-steps 10M --max-memory 64M
  echo 'return 6 * 7;' | simpc run -";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArgument,
    #[command(flatten)]
    input: InputArgument,
    /// What runs the program [default: vm, or step with --phi sequential]
    #[arg(long)]
    engine: Option<Engine>,
    /// How the small-step machine reads φs
    #[arg(long, value_name = "READING", default_value = "parallel")]
    phi: PhiOption,
    /// Report how many instructions were executed, and what counts as one
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Engine {
    /// The register VM, on bytecode
    Vm,
    /// The small-step machine, on the optimized SSA
    Step,
    /// The evaluator of the source tree
    Ast,
}

impl Engine {
    fn what_counts(self) -> &'static str {
        match self {
            Self::Vm => {
                "each instruction of `--emit bytecode` counts as one, even where the VM fuses several"
            }
            Self::Step => {
                "each rule that the machine applies counts as one, as each is a line of `simpc trace`"
            }
            Self::Ast => {
                "each statement that is executed counts as one, and so does each further test of a loop"
            }
        }
    }
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let engine = match (arguments.engine, arguments.phi) {
        (engine, PhiOption::Parallel) => engine.unwrap_or(Engine::Vm),
        (None | Some(Engine::Step), PhiOption::Sequential) => Engine::Step,
        (Some(_), PhiOption::Sequential) => {
            return Err(Failure::usage(
                "`--phi sequential` needs `--engine step`, the one engine that runs φs",
            ));
        }
    };
    let file = arguments.program.read(&arguments.compile, reporter)?;
    let mut output = arguments.output.open(&[&file])?;
    let run = Run { arguments: &arguments, file: &file, limits: arguments.limits.limits(), reporter };
    let outcome = match engine {
        Engine::Vm => run.on_vm(&mut output),
        Engine::Step => run.on_machine(&mut output),
        Engine::Ast => run.on_source_tree(&mut output),
    }?;
    if let Ok(Some(result)) = outcome.result {
        output.show(format_args!("{result}\n"))?;
    }
    let conclusion = reporter.conclude(file.source(), &outcome, output);
    if let Some(steps) = outcome.steps.filter(|_| arguments.stats) {
        let what_counts = engine.what_counts();
        reporter.report(
            || format!("instructions executed: {steps}\nnote: {what_counts}\n"),
            || json!({ "kind": "stats", "engine": name_of(&engine), "instructions": steps, "message": what_counts }),
        );
    }
    conclusion
}

/// What every engine needs.
struct Run<'a> {
    arguments: &'a Arguments,
    file: &'a SourceFile,
    limits: Limits,
    reporter: &'a Reporter,
}

impl Run<'_> {
    fn on_vm(&self, output: &mut Output) -> Result<Outcome, Failure> {
        let executable = self.file.executable(&self.arguments.compile, self.reporter)?;
        let input = self.arguments.input.value(executable.reads_input, self.reporter);
        let counting = if self.arguments.stats { Counting::On } else { Counting::Off };
        Ok(simp_vm::interpret(executable.bytecode, input, &self.limits, counting, output))
    }

    fn on_machine(&self, output: &mut Output) -> Result<Outcome, Failure> {
        // Passes rewrite φs, so those of an SSA file are read as written unless a pass is asked for.
        let CompileOptions { level, passes, .. } = &self.arguments.compile;
        let as_written = self.arguments.phi == PhiOption::Sequential
            && self.file.language() == Some(Language::Ssa)
            && level.is_none()
            && passes.is_none();
        let compiled =
            self.file.compile("`--engine step`", &self.arguments.compile, self.reporter, |pipeline| {
                let pa = pipeline.pa()?;
                let written = as_written.then(|| pa.clone());
                let ssa = pipeline.construct(pa)?;
                let reads_input = ssa.reads_input();
                let listing = match written {
                    Some(written) => written,
                    None => Listing::of(&pipeline.optimize(ssa)?),
                };
                Ok((reads_input, listing))
            })?;
        let (reads_input, listing) = ManuallyDrop::into_inner(compiled);
        let input = self.arguments.input.value(reads_input, self.reporter);
        let mut machine =
            simp_vm::load_machine(listing, input, &self.limits).with_phis(self.arguments.phi.into());
        let outcome = machine.run(output);
        if let Some(divergence) = machine.divergence() {
            self.reporter.divergence(self.file.source(), divergence);
        }
        Ok(outcome)
    }

    fn on_source_tree(&self, output: &mut Output) -> Result<Outcome, Failure> {
        let purpose = "`--engine ast`";
        self.file.require(purpose, &[Language::Simp])?;
        let compiled = self.file.compile(purpose, &self.arguments.compile, self.reporter, |pipeline| {
            let typed = pipeline.typed()?;
            // Only the note about a missing input needs any later stage.
            let pa = self.arguments.input.is_missing().then(|| pipeline.lower(&typed));
            let ssa = pa.map(|pa| pipeline.construct(pa)).transpose()?;
            Ok((ssa.is_some_and(|ssa| ssa.reads_input()), typed))
        })?;
        let (reads_input, typed) = &*compiled;
        let input = self.arguments.input.value(*reads_input, self.reporter);
        Ok(simp_vm::evaluate(&typed.ast, &typed.types, input, &self.limits, output))
    }
}
