//! `simpc run`: compile a program and run it on one of the engines.

use std::mem::ManuallyDrop;

use clap::ValueEnum;
use serde_json::json;
use simpc::{Language, Limits, PhiReading, RunError, Stage, Value};

use crate::{
    arguments::{CompileOptions, InputArgument, LimitOptions, PhiOption, ProgramArgument, name_of},
    failure::Failure,
    files::{Output, OutputOption, SourceFile},
    messages::Reporter,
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
    /// What runs the program [default: auto, or step with --phi sequential]
    #[arg(long)]
    engine: Option<Engine>,
    #[command(flatten)]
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
    /// The VM's interpreter first, and machine code for what turns out hot
    Auto,
    /// The VM's interpreter alone, on bytecode
    Vm,
    /// Machine code for the whole program
    Native,
    /// The small-step machine, on the optimized SSA
    Step,
    /// The evaluator of the source tree
    Ast,
}

impl Engine {
    fn what_counts(self) -> &'static str {
        match self {
            Self::Auto | Self::Vm | Self::Native => {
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
    let engine = match (arguments.engine, arguments.phi.reading) {
        (engine, PhiReading::Parallel) => engine.unwrap_or(Engine::Auto),
        (None | Some(Engine::Step), _) => Engine::Step,
        (Some(_), _) => {
            return Err(Failure::usage(
                "`--phi sequential` needs `--engine step`, the one engine that runs φs",
            ));
        }
    };
    let file = arguments.program.read(&arguments.compile, reporter)?;
    let mut output = arguments.output.open(&[&file])?;
    let run = Run { arguments: &arguments, file: &file, limits: arguments.limits.limits(), reporter };
    let (result, steps) = match engine {
        Engine::Auto => run.on_vm(simpc::Engine::Auto, &mut output),
        Engine::Vm => run.on_vm(simpc::Engine::Vm, &mut output),
        Engine::Native => run.on_vm(simpc::Engine::Native, &mut output),
        Engine::Step => run.on_machine(&mut output),
        Engine::Ast => run.on_source_tree(&mut output),
    }?;
    if let Ok(Some(result)) = result {
        output.show(format_args!("{result}\n"))?;
    }
    let conclusion = output.conclude(file.source(), result.as_ref().err(), reporter);
    if let Some(steps) = steps.filter(|_| arguments.stats) {
        let what_counts = engine.what_counts();
        // Scripts know the default engine as `vm`, whose instructions it counts.
        let engine = if engine == Engine::Auto { arguments.engine.unwrap_or(Engine::Vm) } else { engine };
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

/// How a run ended, and its steps if they were counted.
type End = (Result<Option<Value>, RunError>, Option<u64>);

impl Run<'_> {
    fn on_vm(&self, engine: simpc::Engine, output: &mut Output) -> Result<End, Failure> {
        let program = self.arguments.compile.program(self.file, self.reporter)?;
        let unavailable = |reason| Failure::usage(format!("`--engine native` cannot run here: {reason}"));
        let runner = program.on(engine).map_err(unavailable)?;
        let input = self.arguments.input.value(|| program.reads_input(), self.reporter);
        if !self.arguments.stats {
            return Ok((runner.run(input, &self.limits, output), None));
        }
        let outcome = runner.run_counted(input, &self.limits, output);
        Ok((outcome.result, outcome.steps))
    }

    fn on_machine(&self, output: &mut Output) -> Result<End, Failure> {
        let (options, source) = (&self.arguments.compile, self.file.source());
        // Passes rewrite φs, so those of an SSA file are read as written unless a pass is asked for.
        let as_written = self.arguments.phi.reading == PhiReading::Sequential
            && self.file.language() == Some(Language::Ssa)
            && options.level.is_none()
            && options.passes.is_none();
        let compiler = options.compiler(self.file, "`--engine step`", Language::ALL, self.reporter)?;
        let listing = compiler.listing(source, if as_written { Stage::Pa } else { Stage::Opt })?;
        let input = self.arguments.input.value(|| compiler.reads_input(source), self.reporter);
        let mut machine = listing.into_machine(input, &self.limits).with_phis(self.arguments.phi.reading);
        let outcome = machine.run(output);
        if let Some(divergence) = machine.divergence() {
            self.reporter.divergence(source, divergence);
        }
        Ok((outcome.result, outcome.steps))
    }

    fn on_source_tree(&self, output: &mut Output) -> Result<End, Failure> {
        let (options, source) = (&self.arguments.compile, self.file.source());
        let compiler = options.compiler(self.file, "`--engine ast`", &[Language::Simp], self.reporter)?;
        // The exit of the process is quicker than freeing it.
        let tree = ManuallyDrop::new(compiler.source_tree(source)?);
        let input = self.arguments.input.value(|| compiler.reads_input(source), self.reporter);
        let outcome = tree.run(input, &self.limits, output);
        Ok((outcome.result, outcome.steps))
    }
}
