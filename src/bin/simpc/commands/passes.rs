//! `simpc passes`: the pass table.

use simpc::Pass;

use crate::{arguments::TableOptions, failure::Failure};

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    table: TableOptions,
}

pub(crate) fn execute(Arguments { table }: Arguments) -> Result<(), Failure> {
    table.output.write(&[], Pass::table().written_as(table.format()).unwrap_or_else(Pass::json))
}
