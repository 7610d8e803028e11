//! `memory`: each workload's peak memory, beside what its arrays take.

use anyhow::{Context, Result};

use crate::{
    peer::{Peer, run_simpc},
    report::{Table, hardware, megabytes},
    selection::{Row, Selection},
    tools::Simpc,
};

const BYTES_AN_ELEMENT: f64 = 8.0;

#[derive(clap::Args)]
#[command(mut_arg("rounds", |rounds| rounds.default_value("1")))]
pub(crate) struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    simpc: Simpc,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<()> {
    let (simpc, scratch) = (arguments.simpc.binary()?, tempfile::tempdir()?);
    // The C twin counts the elements, so the figure does not rest on simpc's own accounts.
    let gcc = Peer::Gcc.find(&simpc).context("gcc is needed to count the arrays")?;
    let rows = arguments.selection.measure(|workload| {
        Ok(["--engine=auto", "--engine=vm"].map(|engine| run_simpc(&simpc, engine, workload)).into())
    })?;

    let mut table = Table::new(["Workload", "Peak memory", "Arrays", "The rest", "The rest, --engine vm"]);
    for Row { workload, usage, .. } in &rows {
        let input = arguments.selection.run(workload).input.to_string();
        let count = gcc.prepare(workload, scratch.path())?.with(input).with("count").measure()?.stderr;
        let arrays = count.trim().parse::<f64>()? * BYTES_AN_ELEMENT;
        table.row(
            &workload.name,
            [usage[0].bytes, arrays, usage[0].bytes - arrays, usage[1].bytes - arrays].map(megabytes),
        );
    }
    println!("{table}\nPeak resident memory, and the most array elements alive at once at 8 bytes each.");
    println!("{}.", hardware());
    Ok(())
}
