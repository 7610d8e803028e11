//! `simpc man`: the manual pages, made from the definitions of the command line.

use clap_mangen::Man;

use crate::{failure::Failure, files::OutputOption};

const EXAMPLES: &str = "\
Examples:
  simpc man | man -l -
  simpc man -o ~/.local/share/man/man1/simpc.1
  simpc man run -o ~/.local/share/man/man1/simpc-run.1";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Print the page of this command instead of the main page
    command: Option<String>,
    #[command(flatten)]
    output: OutputOption,
}

pub(crate) fn execute(arguments: Arguments, definition: clap::Command) -> Result<(), Failure> {
    let mut simpc = definition.disable_help_subcommand(true);
    simpc.build();
    let subject = match &arguments.command {
        None => &simpc,
        Some(name) => simpc.find_subcommand(name).ok_or_else(|| {
            Failure::usage(format!("there is no command `{name}`; `simpc --help` lists them"))
        })?,
    };
    let page = Man::new(subject.clone()).source(concat!("simpc ", env!("CARGO_PKG_VERSION")));
    let mut output = arguments.output.open(&[])?;
    page.render(&mut output).map_err(|error| output.failure(&error))?;
    output.finish()
}
