//! `simpc build`: a program as a bytecode file.

use std::io::Write;

use crate::{
    arguments::{CompileOptions, ProgramArgument},
    failure::Failure,
    files::{FileKind, OutputOption},
    messages::Reporter,
};

const EXAMPLES: &str = "\
Examples:
  simpc build sum.simp -o sum.simpb
  simpc run sum.simpb 100";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("output", |output| output.required(true).help("The bytecode file to write")))]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArgument,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    compile: CompileOptions,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let file = arguments.program.read(&arguments.compile, reporter)?;
    let bytes = arguments.compile.program(&file, reporter)?.to_bytes();
    let mut output = arguments.output.open(&[&file])?;
    if arguments.output.kind().is_some_and(|kind| kind != FileKind::Bytecode) {
        return Err(Failure::usage("`-o` names a source file; the ending of bytecode is `.simpb`"));
    }
    if output.is_terminal() {
        return Err(Failure::usage("bytecode is not text; `simpc --emit bytecode` shows it on a terminal"));
    }
    output.write_all(&bytes).map_err(|error| output.failure(&error))?;
    output.finish()
}
