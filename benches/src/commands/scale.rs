//! `scale`: what ten times the program costs the compiler, in known shapes and in random ones.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use simp_benches::{Target, translate};
use simp_compiler::Source;
use simp_testing::{Choices, Group, Shape};

use crate::{
    peer::Peer,
    process::{Invocation, Usage},
    report::{Table, hardware, megabytes, milliseconds, times},
    tools::Simpc,
};

/// The most that ten times the program may cost, in time or in memory.
const MOST_GROWTH: f64 = 15.0;
/// How many groups the search lists.
const WORST_SHOWN: usize = 3;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The shapes to compile [default: all].
    shapes: Vec<Shape>,
    /// The statements of the smaller program. The larger has ten times as many.
    #[arg(long, default_value_t = 20_000)]
    statements: usize,
    /// How many times each command is run.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Leaves out gcc, which takes most of the time.
    #[arg(long)]
    no_gcc: bool,
    /// In place of the shapes, tries this many random groups of statements. Fails if one grows too fast.
    #[arg(long, value_name = "GROUPS", conflicts_with_all = ["shapes", "statements"])]
    search: Option<u64>,
    /// The seed of the first group.
    #[arg(long, default_value_t = 0, requires = "search")]
    first: u64,
    /// How many times the smaller program repeats a group.
    #[arg(long, default_value_t = 100, requires = "search")]
    repeats: usize,
    #[command(flatten)]
    simpc: Simpc,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let bench = Bench { simpc: arguments.simpc.binary()?, scratch: scratch.path() };
    match arguments.search {
        Some(groups) => search(&bench, arguments, groups),
        None => shapes(&bench, arguments),
    }
}

fn shapes(bench: &Bench, arguments: &Arguments) -> Result<()> {
    let gcc = if arguments.no_gcc { None } else { Peer::Gcc.find_or_skip(&bench.simpc) };
    let small = arguments.statements;
    let gcc_headings = gcc.iter().flat_map(|_| [format!("gcc -O0, {small}"), "Over simpc".into()]);
    let mut table =
        Table::new(["Shape".into()].into_iter().chain(growth_headings(small)).chain(gcc_headings));
    for shape in if arguments.shapes.is_empty() { &Shape::ALL[..] } else { &arguments.shapes } {
        eprintln!("compiling {shape}");
        let mut commands = bench.builds(small, |size| shape.program(size))?;
        if let Some(gcc) = &gcc {
            let twin = translate(&Source::new("twin", shape.program(small)), Target::C)?;
            let (file, compile) = (bench.write("twin.c", &twin)?, Invocation::new(&gcc.executable));
            commands
                .push(compile.with("-O0").with("-c").with(&file).with("-o").with(file.with_extension("o")));
        }
        let usage = least_usage(&commands, arguments.rounds)?;
        let of_gcc = |it: &Usage| [milliseconds(it.seconds), times(it.seconds / usage[0].seconds)];
        table.row(shape, growth_figures(&usage).chain(usage[2..].iter().flat_map(of_gcc)));
    }
    println!("{table}\nCPU time and peak memory of `simpc build -O2`, by the number of statements,");
    println!("the least of {} runs. {}.", arguments.rounds, hardware());
    Ok(())
}

fn search(bench: &Bench, arguments: &Arguments, groups: u64) -> Result<()> {
    let mut found = Vec::new();
    for seed in arguments.first..arguments.first.saturating_add(groups) {
        let group = Group::random(&mut Choices::from_seed(seed));
        let commands = bench.builds(arguments.repeats, |repeats| group.program(repeats))?;
        let mut usage = least_usage(&commands, 1)?;
        // Most groups are cleared by one run. Noise must not condemn the others.
        if growth(&usage) > 0.8 * MOST_GROWTH {
            usage = least_usage(&commands, arguments.rounds)?;
        }
        eprintln!("group {seed} grows {}", times(growth(&usage)));
        found.push((seed, group, usage));
    }
    found.sort_by(|one, other| growth(&other.2).total_cmp(&growth(&one.2)));
    let too_fast = found.iter().filter(|(.., usage)| growth(usage) > MOST_GROWTH).count();
    let worst = &found[..too_fast.max(WORST_SHOWN).min(found.len())];

    let mut table = Table::new(["Group".into()].into_iter().chain(growth_headings(arguments.repeats)));
    worst.iter().for_each(|(seed, _, usage)| table.row(seed, growth_figures(usage)));
    println!("{table}\nThe worst of {groups} groups, by the number of repeats. {}.\n", hardware());
    worst.iter().for_each(|(seed, group, _)| println!("{seed}: {group}"));
    ensure!(too_fast == 0, "{too_fast} of the groups grew more than {}", times(MOST_GROWTH));
    Ok(())
}

struct Bench<'a> {
    simpc: PathBuf,
    scratch: &'a Path,
}

impl Bench<'_> {
    /// The commands that build `program` at the size `small`, and at ten times that.
    fn builds(&self, small: usize, program: impl Fn(usize) -> String) -> Result<Vec<Invocation>> {
        let build = |size: usize| {
            let file = self.write(&format!("{size}.simp"), &program(size))?;
            let build = Invocation::new(&self.simpc).with("build").with("-O2");
            Ok(build.with(&file).with("-o").with(file.with_extension("simpb")))
        };
        [small, 10 * small].into_iter().map(build).collect()
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.scratch.join(name);
        fs::write(&path, text)?;
        Ok(path)
    }
}

fn least_usage(commands: &[Invocation], rounds: u32) -> Result<Vec<Usage>> {
    let mut usage = vec![Usage::UNBOUNDED; commands.len()];
    for _ in 0..rounds {
        for (least, command) in usage.iter_mut().zip(commands) {
            *least = least.least(command.measure()?.usage);
        }
    }
    Ok(usage)
}

/// The second usage over the first, in time or in memory, whichever is more.
fn growth(usage: &[Usage]) -> f64 {
    (usage[1].seconds / usage[0].seconds).max(usage[1].bytes / usage[0].bytes)
}

fn growth_headings(small: usize) -> impl Iterator<Item = String> {
    let headings = move |it| [format!("{it}, {small}"), format!("{it}, {}", 10 * small), "Growth".into()];
    ["Time", "Memory"].into_iter().flat_map(headings)
}

fn growth_figures(usage: &[Usage]) -> impl Iterator<Item = String> {
    let (small, large) = (usage[0], usage[1]);
    let time =
        [milliseconds(small.seconds), milliseconds(large.seconds), times(large.seconds / small.seconds)];
    time.into_iter().chain([megabytes(small.bytes), megabytes(large.bytes), times(large.bytes / small.bytes)])
}
