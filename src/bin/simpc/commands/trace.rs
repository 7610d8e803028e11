//! `simpc trace`: a line for each step of the small-step machine.

use std::{io::Write, mem::ManuallyDrop};

use clap::ValueEnum;
use simp_compiler::{
    ir::Program,
    pipeline::{Language, Stage},
};

use crate::{
    cli::{
        CompileOptions, Failure, InputArgument, LimitOptions, OutputOption, PhiOption, ProgramArgument,
        Reporter,
    },
    derivation::{self, Layout},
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
    /// How φs are read
    #[arg(long, value_name = "READING", default_value = "parallel")]
    phi: PhiOption,
    /// The form of each step
    #[arg(long, default_value = "text")]
    format: Format,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A derivation to read
    Text,
    /// A line of JSON for each step
    Json,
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
    let listing =
        file.compile("`trace`", &arguments.compile, reporter, |pipeline| pipeline.listing(stage))?;
    let listing = ManuallyDrop::into_inner(listing);
    let input = arguments.input.value(Program::from_listing(listing.clone()).reads_input(), reporter);
    let layout = (arguments.format == Format::Text).then(|| Layout::new(&listing));
    let mut machine =
        simp_vm::load_machine(listing, input, &arguments.limits.limits()).with_phis(arguments.phi.into());

    let mut output = arguments.output.open(&[&file])?;
    while let Some(step) = machine.step() {
        let line = match &layout {
            Some(layout) => layout.line(&step, &machine, arguments.environment),
            None => derivation::json(&step, &machine, arguments.environment).to_string(),
        };
        output.show(line + "\n")?;
        if let Some(first) = step.divergence.as_ref().filter(|&this| machine.divergence() == Some(this)) {
            // The warning belongs after its step, even when both streams go to one place.
            output.flush().map_err(|error| output.failure(&error))?;
            reporter.divergence(file.source(), first);
        }
    }
    reporter.conclude(
        file.source(),
        machine.outcome().expect("a machine with no step left has ended"),
        output,
    )
}
