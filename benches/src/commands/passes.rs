//! `passes`: what each pass and each level buys, on each engine.

use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;
use simp_benches::Workload;
use simp_compiler::opt::{Level, PASSES, Pass};

use crate::{
    process::Invocation,
    report::{Table, hardware, times},
    selection::{Row, Selection, means},
    tools::Simpc,
};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// The engines to run on, with a table for each.
    #[arg(long, value_delimiter = ',', default_value = "vm,native")]
    engines: Vec<Engine>,
    #[command(flatten)]
    simpc: Simpc,
}

#[derive(Clone, Copy, ValueEnum)]
enum Engine {
    Vm,
    Native,
}

/// Something to compile with in place of `-O2`.
struct Variant {
    name: String,
    option: String,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<()> {
    let (simpc, variants) = (arguments.simpc.binary()?, variants());
    for engine in &arguments.engines {
        let engine = format!("--engine={}", engine.to_possible_value().expect("none is hidden").get_name());
        let mut rows = arguments.selection.measure(|workload| {
            let twins = first_twins(&simpc, &variants, workload)?;
            let distinct = (0..variants.len()).filter(|&variant| twins[variant] == variant);
            let run = Invocation::new(&simpc).with("run").with(&engine).with(&workload.path);
            Ok(distinct.map(|variant| run.clone().with(&variants[variant].option)).collect())
        })?;
        let mut changed = vec![0; variants.len()];
        for row in &mut rows {
            for (variant, twin) in first_twins(&simpc, &variants, &row.workload)?.into_iter().enumerate() {
                changed[variant] += usize::from(twin != 0);
                if twin != variant {
                    row.usage.insert(variant, row.usage[twin]);
                }
            }
        }
        println!("With `{engine}`:\n\n{}", table(&variants, &changed, &rows));
    }
    println!("CPU time over that of -O2, the least of {} runs. {}.", arguments.selection.rounds, hardware());
    Ok(())
}

/// `-O2` itself; the lower levels; and `-O2` without each pass that it has, or with each that it lacks.
fn variants() -> Vec<Variant> {
    let of_level = |level: &str| Variant { name: format!("`{level}`"), option: level.into() };
    let of_pass = |pass: &'static Pass| {
        let mut names: Vec<_> = Level::O2.passes().iter().map(|pass| pass.name).collect();
        let how = if names.contains(&pass.name) {
            names.retain(|&name| name != pass.name);
            "without"
        } else {
            // After the last `gvn`, the passes that clean up are still to come.
            names.insert(names.iter().rposition(|&name| name == "gvn").map_or(0, |last| last + 1), pass.name);
            "with"
        };
        Variant { name: format!("{how} `{}`", pass.name), option: format!("--passes={}", names.join(",")) }
    };
    ["-O2", "-O0", "-O1"].map(of_level).into_iter().chain(PASSES.iter().map(of_pass)).collect()
}

fn table(variants: &[Variant], changed: &[usize], rows: &[Row]) -> Table {
    let means = means(rows);
    let headings = means.iter().map(|(set, _)| format!("Mean, {set}"));
    let first_headings = ["In place of `-O2`".into(), "Changes".into()];
    let mut table =
        Table::new(first_headings.into_iter().chain(headings).chain(["Least".into(), "Most".into()]));
    for (entrant, variant) in variants.iter().enumerate().skip(1) {
        let by_ratio = |one: &&Row, other: &&Row| one.ratio(entrant).total_cmp(&other.ratio(entrant));
        let extremes = [rows.iter().min_by(by_ratio), rows.iter().max_by(by_ratio)].map(|row| {
            let row = row.filter(|row| row.ratio(entrant) != 1.0);
            row.map_or(times(1.0), |row| format!("{} on {}", times(row.ratio(entrant)), row.workload.name))
        });
        let changes = format!("{} of {}", changed[entrant], rows.len());
        let means = means.iter().map(|(_, ratios)| times(ratios[entrant]));
        table.row(&variant.name, [changes].into_iter().chain(means).chain(extremes));
    }
    table
}

/// For each variant, the first that gives the same bytecode. Timing the two apart would only show noise.
fn first_twins(simpc: &Path, variants: &[Variant], workload: &Workload) -> Result<Vec<usize>> {
    let emit = Invocation::new(simpc).with("--emit=bytecode").with(&workload.path);
    let listings = variants.iter().map(|variant| Ok(emit.clone().with(&variant.option).measure()?.stdout));
    let listings = listings.collect::<Result<Vec<_>>>()?;
    Ok(listings.iter().filter_map(|listing| listings.iter().position(|other| other == listing)).collect())
}
