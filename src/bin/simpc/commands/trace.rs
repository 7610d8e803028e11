//! `simpc trace`: a line for each step of the small-step machine.

use std::io::Write;

use clap::ValueEnum;
use simpc::{Choice, Language, Stage, TraceFormat};

use crate::{
    arguments::{CompileOptions, InputArgument, LimitOptions, PhiOption, ProgramArgument, one_of},
    failure::Failure,
    files::OutputOption,
    messages::Reporter,
};

const EXAMPLES: &str = "\
Examples:
  simpc trace sum.simp 2
  simpc trace sum.simp 2 --stage pa --format json
  simpc trace swap.simp 3 --stage opt --phi sequential";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArgument,
    #[command(flatten)]
    input: InputArgument,
    /// The stage to run [default: ssa; PA and SSA files run as written]
    #[arg(long)]
    stage: Option<StageOption>,
    #[command(flatten)]
    phi: PhiOption,
    /// The form of each step [default: as the ending of OUT says, or text]
    #[arg(long, value_parser = one_of::<TraceFormat>())]
    format: Option<TraceFormat>,
    /// Show the whole environment after each step, not only what changed
    #[arg(long, alias = "env")]
    environment: bool,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum StageOption {
    /// Pseudo-assembly
    Pa,
    /// SSA as it is built, before any pass
    Ssa,
    /// SSA after the passes
    Opt,
    /// Plain PA again, out of SSA
    Relabelled,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let file = arguments.program.read(&arguments.compile, reporter)?;
    let stage = match (arguments.stage, file.language()) {
        (Some(StageOption::Pa), _) | (None, Some(Language::Pa)) => Stage::Pa,
        (None | Some(StageOption::Ssa), Some(Language::Ssa)) => Stage::Pa,
        (None | Some(StageOption::Ssa), _) => Stage::Ssa,
        (Some(StageOption::Opt), _) => Stage::Opt,
        (Some(StageOption::Relabelled), _) => Stage::Relabelled,
    };
    let compiler = arguments.compile.compiler(&file, "`trace`", Language::ALL, reporter)?;
    let listing = compiler.listing(file.source(), stage)?;
    let input = arguments.input.value(|| listing.reads_input(), reporter);
    let format = arguments.format.or_else(|| TraceFormat::named(arguments.output.format()?.name()));
    let trace = listing.trace(format.unwrap_or(TraceFormat::Text), arguments.environment);
    let mut machine =
        listing.into_machine(input, &arguments.limits.limits()).with_phis(arguments.phi.reading);

    let mut output = arguments.output.open(&[&file])?;
    while let Some(step) = machine.step() {
        output.show(trace.line(&step, &machine) + "\n")?;
        if let Some(first) = step.divergence.as_ref().filter(|&this| machine.divergence() == Some(this)) {
            // The warning belongs after its step, even when both streams go to one place.
            output.flush().map_err(|error| output.failure(&error))?;
            reporter.divergence(file.source(), first);
        }
    }
    let outcome = machine.outcome().expect("a machine with no step left has ended");
    output.conclude(file.source(), outcome.result.as_ref().err(), reporter)
}
