//! Which workloads to run, and the sets that means are taken over.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use simp_benches::Workload;
use simp_testing::{Run, programs_directory};

use crate::{
    contest::contest,
    process::{Invocation, Usage},
};

/// The workloads that the speed targets were first stated for.
const CORE: [&str; 10] = [
    "collatz",
    "edit_distance",
    "fib_recursive",
    "foldable",
    "gcd_sum",
    "matmul",
    "queens",
    "quicksort",
    "sieve",
    "triples",
];

#[derive(clap::Args)]
pub(crate) struct Selection {
    /// The workloads to run, by name [default: all].
    #[arg(value_name = "WORKLOAD")]
    names: Vec<String>,
    /// A directory to take workloads from, in place of programs/workloads. May be repeated.
    #[arg(long = "directory", value_name = "DIRECTORY")]
    directories: Vec<PathBuf>,
    /// Adds programs/held-out. Those are for final figures, never for tuning.
    #[arg(long)]
    held_out: bool,
    /// Uses each workload's small input, which checks the answers and measures nothing.
    #[arg(long)]
    small: bool,
    /// How many times each command is run.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) rounds: u32,
}

/// What the commands for one workload used.
pub(crate) struct Row {
    pub(crate) workload: Workload,
    /// The sets that it is in. The first is its directory.
    pub(crate) sets: Vec<String>,
    pub(crate) usage: Vec<Usage>,
}

impl Selection {
    /// Runs a [`contest`] on each workload, among the commands that `entrants` gives for it.
    pub(crate) fn measure(
        &self,
        entrants: impl Fn(&Workload) -> Result<Vec<Invocation>>,
    ) -> Result<Vec<Row>> {
        let mut rows = self.rows()?;
        for Row { workload, usage, .. } in &mut rows {
            eprintln!("running {}", workload.name);
            *usage = contest(&entrants(workload)?, self.run(workload), self.rounds)?;
        }
        Ok(rows)
    }

    pub(crate) fn run<'a>(&self, workload: &'a Workload) -> &'a Run {
        if self.small { workload.small_size() } else { workload.full_size() }
    }

    fn rows(&self) -> Result<Vec<Row>> {
        let named = |directory: &PathBuf| (directory.display().to_string(), directory.clone());
        let mut directories: Vec<_> = self.directories.iter().map(named).collect();
        if directories.is_empty() {
            directories.push(("tuning".into(), programs_directory().join("workloads")));
        }
        if self.held_out {
            directories.push(("held-out".into(), programs_directory().join("held-out")));
        }
        let mut rows = Vec::new();
        for (set, directory) in directories {
            for workload in Workload::read_all(&directory)? {
                let core = (set == "tuning" && CORE.contains(&&*workload.name)).then(|| "core".into());
                let kind = workload.kind().map(|kind| format!("{set}, {kind}"));
                let sets = [set.clone()].into_iter().chain(core).chain(kind).collect();
                rows.push(Row { workload, sets, usage: Vec::new() });
            }
        }
        for name in &self.names {
            ensure!(
                rows.iter().any(|row| row.workload.name == *name),
                "there is no workload called `{name}`"
            );
        }
        rows.retain(|row| self.names.is_empty() || self.names.contains(&row.workload.name));
        ensure!(!rows.is_empty(), "there are no workloads to run");
        Ok(rows)
    }
}

impl Row {
    /// The time of one entrant over that of the first.
    pub(crate) fn ratio(&self, entrant: usize) -> f64 {
        self.usage[entrant].seconds / self.usage[0].seconds
    }
}

/// For each set, a name and the geometric mean of each entrant's [`Row::ratio`].
pub(crate) fn means(rows: &[Row]) -> Vec<(String, Vec<f64>)> {
    let mut sets = Vec::new();
    for set in rows.iter().flat_map(|row| &row.sets) {
        if !sets.contains(&set) {
            sets.push(set);
        }
    }
    let of_set = |set: &String| {
        let members: Vec<_> = rows.iter().filter(|row| row.sets.contains(set)).collect();
        let count = members.len();
        let mean =
            |entrant| (members.iter().map(|row| row.ratio(entrant).ln()).sum::<f64>() / count as f64).exp();
        (format!("{set} ({count})"), (0..members[0].usage.len()).map(mean).collect())
    };
    sets.into_iter().map(of_set).collect()
}
