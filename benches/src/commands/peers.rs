//! `peers`: the workloads on simpc and on everything that it is compared with.

use std::{fs, path::PathBuf};

use anyhow::{Context, Result};

use crate::{
    chart::{Chart, Line},
    peer::{Installed, Peer, run_simpc},
    report::{Table, hardware, milliseconds, times},
    selection::{Row, Selection, means},
    tools::Simpc,
};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// What to compare simpc -O2 with.
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "lua,luajit-joff,wasmi,luajit,wasmtime,gcc,gcc-o3,clang,vm,native"
    )]
    peers: Vec<Peer>,
    /// Draws the ratios in an SVG file.
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    #[command(flatten)]
    simpc: Simpc,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<()> {
    let (simpc, scratch) = (arguments.simpc.binary()?, tempfile::tempdir()?);
    let peers: Vec<_> = arguments.peers.iter().filter_map(|peer| peer.find_or_skip(&simpc)).collect();
    let rows = arguments.selection.measure(|workload| {
        let others = peers.iter().map(|peer| peer.prepare(workload, scratch.path()));
        [Ok(run_simpc(&simpc, "-O2", workload))].into_iter().chain(others).collect()
    })?;

    let headings = peers.iter().map(|installed| installed.peer.to_string());
    let mut table = Table::new(["Workload".into(), "simpc".into()].into_iter().chain(headings));
    for row in &rows {
        let time = |entrant: usize| milliseconds(row.usage[entrant].seconds);
        let others = (1..=peers.len()).map(|peer| format!("{} ({})", time(peer), times(row.ratio(peer))));
        table.row(&row.workload.name, [time(0)].into_iter().chain(others));
    }
    for (set, ratios) in means(&rows) {
        let others = ratios[1..].iter().map(|&ratio| format!("**{}**", times(ratio)));
        table.row(format!("**mean, {set}**"), [String::new()].into_iter().chain(others));
    }
    println!("{table}");
    let rounds = arguments.selection.rounds;
    println!("CPU time of the whole process, the least of {rounds} runs, and its ratio to simpc's at -O2.");
    println!("Means are geometric. Every answer was checked.");
    let entrant = |peer| Some(1 + peers.iter().position(|installed| installed.peer == peer)?);
    if let Some((twin, module)) = entrant(Peer::Wasmtime).zip(entrant(Peer::SimpcWasm)) {
        for (set, ratios) in means(&rows) {
            let speed = times(ratios[twin] / ratios[module]);
            println!(
                "Under wasmtime, simpc's modules have {speed} the speed of the twins on the mean, {set}."
            );
        }
    }
    if let Some((vm, native)) = entrant(Peer::Vm).zip(entrant(Peer::Native)) {
        let lag = |row: &Row| 1.0 / row.ratio(vm).min(row.ratio(native));
        let worst = rows.iter().max_by(|one, other| lag(one).total_cmp(&lag(other))).expect("there is a row");
        let (name, lag) = (&worst.workload.name, times(lag(worst)));
        println!("At worst, on {name}, `auto` takes {lag} the time of the better of `vm` and `native`.");
    }
    let mut versions: Vec<_> = peers.iter().map(|installed| &*installed.version).collect();
    versions.sort_unstable();
    versions.dedup();
    println!("{}. {}.", hardware(), versions.join("; "));

    if let Some(path) = &arguments.chart {
        fs::write(path, chart(&peers, &rows).to_string())
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

/// The chart leaves out simpc's own lower levels.
fn chart(peers: &[Installed], rows: &[Row]) -> Chart {
    let shown = (1..).zip(peers).filter(|(_, installed)| installed.peer.target().is_some());
    let (entrants, peers): (Vec<usize>, _) =
        shown.map(|(entrant, it)| (entrant, it.peer.to_string())).unzip();
    let workloads = rows.iter().map(|row| Line {
        name: row.workload.name.clone(),
        is_mean: false,
        ratios: entrants.iter().map(|&entrant| row.ratio(entrant)).collect(),
    });
    let means = means(rows).into_iter().map(|(set, ratios)| Line {
        name: format!("mean, {set}"),
        is_mean: true,
        ratios: entrants.iter().map(|&entrant| ratios[entrant]).collect(),
    });
    Chart { peers, lines: workloads.chain(means).collect() }
}
