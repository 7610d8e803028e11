//! `simpc compare`: what each optimization level buys, and a check that it changes nothing else.

use simpc::{Agreement, Format, Language};

use crate::{
    arguments::{CompileOptions, InputArgument, LimitOptions, ProgramArgument, TableOptions},
    failure::Failure,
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
    #[command(flatten)]
    table: TableOptions,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    if arguments.compile.level.is_some() {
        return Err(Failure::usage("`compare` runs every level, so it takes no `-O`"));
    }
    let file = arguments.program.read(&arguments.compile, reporter)?;
    let mut output = arguments.table.output.open(&[&file])?;
    let compiler = arguments.compile.compiler(&file, "`compare`", Language::ALL, reporter)?;
    let levels = compiler.levels(file.source())?;
    let input = arguments.input.value(|| levels.reads_input(), reporter);
    let comparison = levels.compare(input, &arguments.limits.limits());

    let format = arguments.table.format();
    let table = if format == Format::Csv { comparison.table() } else { comparison.summary() };
    output.show(table.written_as(format).unwrap_or_else(|| comparison.json()))?;
    let level = match comparison.agreement() {
        Agreement::Agree => &comparison.levels[0],
        Agreement::CutShort(level) => level,
        Agreement::Differ(..) => return output.finish_with(Failure::Disagreement),
    };
    output.conclude(file.source(), level.outcome.result.as_ref().err(), reporter)
}
