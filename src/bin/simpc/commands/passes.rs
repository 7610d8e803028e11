//! `simpc passes`: the pass table.

use simp_compiler::opt::{Level, PASSES};

use crate::cli::{Failure, OutputOption, Table};

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    output: OutputOption,
}

pub(crate) fn execute(arguments: Arguments) -> Result<(), Failure> {
    let mut table = Table::new(["pass", "from", "what it does"]);
    for pass in PASSES {
        table.row([pass.name, &format!("-{:?}", pass.level), pass.summary]);
    }
    let schedules = [Level::O1, Level::O2].map(|level| {
        let names: Vec<_> = level.passes().iter().map(|pass| pass.name).collect();
        format!("-{level:?} is --passes {}\n", names.join(","))
    });
    arguments.output.write(&[], format_args!("{table}\n{}", schedules.concat()))
}
