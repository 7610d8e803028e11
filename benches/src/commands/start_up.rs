//! `start-up`: the whole cost of running a program that ends at once, beside the interpreter's alone and Lua's.

use std::fs;

use anyhow::Result;
use simp_benches::Workload;
use simp_testing::{Run, Shape, programs_directory};

use crate::{
    contest::contest,
    peer::{Peer, run_simpc},
    process::Invocation,
    report::{Table, hardware, milliseconds, times},
    tools::Simpc,
};

/// The size of the large programs.
const STATEMENTS: usize = 20_000;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// How many times each command is run on the tiny program. The large ones get a thirtieth of that.
    #[arg(long, default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    #[command(flatten)]
    simpc: Simpc,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<()> {
    let (simpc, scratch) = (arguments.simpc.binary()?, tempfile::tempdir()?);
    let sum = Workload::read(&programs_directory().join("examples/sum.simp"))?;
    let (mut names, mut commands) = (
        vec!["simpc".into(), "--engine vm".into()],
        vec![run_simpc(&simpc, "-O2", &sum), run_simpc(&simpc, "--engine=vm", &sum)],
    );
    if let Some(lua) = Peer::Lua.find_or_skip(&simpc) {
        commands.push(lua.prepare(&sum, scratch.path())?);
        names.push(lua.version);
    }
    let usage = contest(&commands, sum.full_size(), arguments.rounds)?;

    let mut table = Table::new(["sum.simp", "CPU time", "simpc's over it"]);
    for (name, it) in names.iter().zip(&usage) {
        table.row(name, [milliseconds(it.seconds), times(usage[0].seconds / it.seconds)]);
    }
    println!("{table}");

    let mut table = Table::new([
        format!("{STATEMENTS} statements"),
        "simpc".into(),
        "--engine vm".into(),
        "simpc's over it".into(),
    ]);
    let file = scratch.path().join("large.simp");
    for shape in Shape::ALL {
        fs::write(&file, shape.program(STATEMENTS))?;
        let commands = ["auto", "vm"]
            .map(|engine| Invocation::new(&simpc).with("run").with("--engine").with(engine).with(&file));
        let run = Run {
            input: 1,
            output: commands[1].clone().with("1").measure()?.stdout,
            ..sum.full_size().clone()
        };
        let usage = contest(&commands, &run, arguments.rounds.div_ceil(30))?;
        let [tiered, interpreted] = [usage[0].seconds, usage[1].seconds];
        table.row(
            shape.to_string(),
            [milliseconds(tiered), milliseconds(interpreted), times(tiered / interpreted)],
        );
    }
    println!("{table}\nThe whole process, the least of its runs. {}.", hardware());
    Ok(())
}
