//! `simpc compare`: what each optimization level buys, and a check that it changes nothing else.

use clap::ValueEnum;
use simpc::{Agreement, Language};

use crate::{
    arguments::{CompileOptions, InputArgument, LimitOptions, ProgramArgument},
    failure::Failure,
    files::OutputOption,
    messages::Reporter,
};

const EXAMPLES: &str = "\
Examples:
  simpc compare sum.simp 1000
  simpc compare sum.simp 1000 --passes sccp,dce     adds a row for these passes";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("level", |level| level.hide(true)))]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArgument,
    #[command(flatten)]
    input: InputArgument,
    /// The form of the table
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// An aligned table
    Text,
    /// One object, with an entry for each row
    Json,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    if arguments.compile.level.is_some() {
        return Err(Failure::usage("`compare` runs every level, so it takes no `-O`"));
    }
    let file = arguments.program.read(&arguments.compile, reporter)?;
    let mut output = arguments.output.open(&[&file])?;
    let compiler = arguments.compile.compiler(&file, "`compare`", Language::ALL, reporter)?;
    let levels = compiler.levels(file.source())?;
    let input = arguments.input.value(|| levels.reads_input(), reporter);
    let comparison = levels.compare(input, &arguments.limits.limits());

    match arguments.format {
        Format::Text => output.show(comparison.table()),
        Format::Json => output.show(comparison.json()),
    }?;
    let level = match comparison.agreement() {
        Agreement::Agree => &comparison.levels[0],
        Agreement::CutShort(level) => level,
        Agreement::Differ(..) => return output.finish_with(Failure::Disagreement),
    };
    output.conclude(file.source(), level.outcome.result.as_ref().err(), reporter)
}
