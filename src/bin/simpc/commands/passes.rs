//! `simpc passes`: the pass table.

use simpc::{Choice, Optimization, Pass, Table};

use crate::{failure::Failure, files::OutputOption};

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    output: OutputOption,
}

pub(crate) fn execute(arguments: Arguments) -> Result<(), Failure> {
    let mut table = Table::new(["pass", "from", "what it does"]);
    for pass in Pass::all() {
        let level = pass.level().map_or("-".to_owned(), |level| format!("-O{}", level.name()));
        table.row([pass.name(), &level, pass.summary()]);
    }
    let schedules = [Optimization::Basic, Optimization::Full].map(|level| {
        let names: Vec<_> = level.passes().into_iter().map(Pass::name).collect();
        format!("-O{} is --passes {}\n", level.name(), names.join(","))
    });
    arguments.output.write(&[], format_args!("{table}\n{}", schedules.concat()))
}
