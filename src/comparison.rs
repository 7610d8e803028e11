//! `simpc compare`: what each optimization level buys, and a check that it changes nothing else.

use std::{
    hash::{DefaultHasher, Hasher},
    io::{self, Write},
    mem::ManuallyDrop,
    time::{Duration, Instant},
};

use clap::ValueEnum;
use serde_json::{Value as Json, json};
use simp_compiler::{bytecode::Verified, ir::Listing, opt::Level};
use simp_runtime::{Limits, Stop};
use simp_vm::{Counting, Outcome, RunError};

use crate::cli::{
    CompileOptions, Failure, InputArgument, LimitOptions, OutputOption, ProgramArgument, Reporter,
    SourceFile, Table, quantity,
};

const EXAMPLES: &str = "\
Examples:
  simpc compare sum.simp 1000
  simpc compare sum.simp 1000 --passes sccp,dce     adds a row for these passes";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("level", |level| level.hide(true)))]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArgument,
    #[command(flatten)]
    input: InputArgument,
    /// The form of the table
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// An aligned table
    Text,
    /// One object, with an entry for each row
    Json,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    if arguments.compile.level.is_some() {
        return Err(Failure::usage("`compare` runs every level, so it takes no `-O`"));
    }
    let file = arguments.program.read(&arguments.compile, reporter)?;
    let mut output = arguments.output.open(&[&file])?;
    let builds = Build::at_every_level(&file, &arguments.compile, reporter)?;
    let input = arguments.input.value(builds[0].reads_input, reporter);
    let rows: Vec<_> =
        builds.into_iter().map(|build| build.measure(input, &arguments.limits.limits())).collect();

    let verdict = Verdict::on(&rows);
    match arguments.format {
        Format::Text => output.show(format_args!("{}\n{}\n", table(&rows), verdict.sentence(&rows[0]))),
        Format::Json => output.show(format_args!("{:#}\n", to_json(&rows, input, &verdict))),
    }?;
    match verdict {
        Verdict::Agree => reporter.conclude(file.source(), &rows[0].outcome, output),
        Verdict::CutShort(row) => reporter.conclude(file.source(), &row.outcome, output),
        Verdict::Differ(..) => output.finish_with(Failure::Disagreement),
    }
}

/// The program as one set of options compiles it.
pub(crate) struct Build {
    /// The option that chose the passes.
    pub(crate) name: String,
    /// The labelled instructions of the optimized SSA.
    pub(crate) ssa_size: usize,
    /// Its φs.
    pub(crate) phis: usize,
    bytecode: Verified,
    reads_input: bool,
    compile_time: Duration,
}

/// A build, and how it ran.
pub(crate) struct Row {
    pub(crate) build: Build,
    /// The end of the run whose instructions were counted.
    pub(crate) outcome: Outcome,
    printed: Digest,
    run_time: Duration,
}

impl Build {
    /// A build for each level, and one more if `options` name passes.
    pub(crate) fn at_every_level(
        file: &SourceFile,
        options: &CompileOptions,
        reporter: &Reporter,
    ) -> Result<Vec<Self>, Failure> {
        let levels =
            [Level::O0, Level::O1, Level::O2].map(|level| (format!("-{level:?}"), options.at_level(level)));
        let chosen = options.passes.is_some().then(|| ("--passes".to_owned(), options.clone()));
        let builds = levels.into_iter().chain(chosen).enumerate().map(|(position, (name, options))| {
            let reporter = if position == 0 { *reporter } else { reporter.without_warnings() };
            Self::new(name, file, &options, &reporter)
        });
        builds.collect()
    }

    fn new(
        name: String,
        file: &SourceFile,
        options: &CompileOptions,
        reporter: &Reporter,
    ) -> Result<Self, Failure> {
        let build = file.compile("`compare`", options, reporter, |pipeline| {
            let ssa = pipeline.ssa()?;
            let reads_input = ssa.reads_input();
            let optimized = pipeline.optimize(ssa)?;
            let listing = Listing::of(&optimized);
            let lines = || listing.functions.values().flat_map(|function| &function.lines);
            let (ssa_size, phis) = (lines().count(), lines().map(|line| line.phis.len()).sum());
            let bytecode = pipeline.generate(optimized)?;
            Ok(Self { name, ssa_size, phis, bytecode, reads_input, compile_time: pipeline.elapsed() })
        });
        build.map(ManuallyDrop::into_inner)
    }

    /// The instructions of the bytecode.
    pub(crate) fn bytecode_size(&self) -> usize {
        self.bytecode.instruction_count()
    }

    /// Runs twice, since counting slows a run down.
    pub(crate) fn measure(self, input: i64, limits: &Limits) -> Row {
        let mut printed = Digest::default();
        let outcome = simp_vm::interpret(&self.bytecode, input, limits, Counting::On, &mut printed);
        let start = Instant::now();
        simp_vm::interpret(&self.bytecode, input, limits, Counting::Off, &mut io::sink());
        Row { run_time: start.elapsed(), build: self, outcome, printed }
    }
}

impl Row {
    pub(crate) fn hit_a_limit(&self) -> bool {
        matches!(self.outcome.result, Err(RunError { stop: Stop::Limit(_), .. }))
    }

    /// Everything that can be seen of the run, which no level may change.
    fn behaviour(&self) -> impl PartialEq {
        let fault = |error: &RunError| (error.stop, error.stack.first().map(|call| call.span));
        (self.printed.hasher.finish(), self.outcome.result.as_ref().copied().map_err(fault))
    }

    fn summary(&self) -> String {
        let lines = quantity::counted(self.printed.lines, "line");
        match &self.outcome.result {
            Ok(Some(result)) => format!("{lines} printed, then the result {result}"),
            Ok(None) => format!("{lines} printed, and no result"),
            Err(error) => format!("{lines} printed, then a trap ({error})"),
        }
    }
}

/// Whether the outputs of `rows` agree, in a sentence.
pub(crate) fn verdict(rows: &[Row]) -> String {
    Verdict::on(rows).sentence(&rows[0])
}

enum Verdict<'a> {
    Agree,
    /// Where a limit is hit may differ between levels, so this row says nothing about agreement.
    CutShort(&'a Row),
    Differ(&'a Row, &'a Row),
}

impl<'a> Verdict<'a> {
    fn on(rows: &'a [Row]) -> Self {
        let (cut_short, complete): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.hit_a_limit());
        match complete.iter().find(|row| row.behaviour() != complete[0].behaviour()) {
            Some(row) => Self::Differ(complete[0], row),
            None => cut_short.first().map_or(Self::Agree, |row| Self::CutShort(row)),
        }
    }

    fn sentence(&self, first: &Row) -> String {
        match self {
            Self::Agree => format!("The outputs agree: {}.", first.summary()),
            Self::CutShort(row) => format!("The outputs cannot be compared: {} hit a limit.", row.build.name),
            Self::Differ(one, other) => {
                let [one, other] = [one, other].map(|row| format!("{}: {}", row.build.name, row.summary()));
                format!("The outputs differ, which is a bug in simpc.\n{one}\n{other}")
            }
        }
    }
}

fn table(rows: &[Row]) -> Table {
    let headings =
        ["level", "SSA size", "φs", "bytecode size", "instructions executed", "compile time", "run time"];
    let mut table = Table::new(headings).right_aligned_from(1);
    for Row { build, outcome, run_time, .. } in rows {
        table.row([
            build.name.clone(),
            build.ssa_size.to_string(),
            build.phis.to_string(),
            build.bytecode_size().to_string(),
            outcome.steps.unwrap_or_default().to_string(),
            quantity::milliseconds(build.compile_time),
            quantity::milliseconds(*run_time),
        ]);
    }
    table
}

fn to_json(rows: &[Row], input: i64, verdict: &Verdict<'_>) -> Json {
    let levels = rows.iter().map(|Row { build, outcome, run_time, .. }| {
        json!({
            "level": build.name,
            "ssa_size": build.ssa_size,
            "phis": build.phis,
            "bytecode_size": build.bytecode_size(),
            "instructions_executed": outcome.steps,
            "compile_seconds": build.compile_time.as_secs_f64(),
            "run_seconds": run_time.as_secs_f64(),
        })
    });
    let agree = match verdict {
        Verdict::Agree => Some(true),
        Verdict::CutShort(_) => None,
        Verdict::Differ(..) => Some(false),
    };
    json!({ "input": input, "levels": levels.collect::<Vec<_>>(), "agree": agree })
}

/// Stands in for what a run prints, which may be more than memory holds.
#[derive(Default)]
struct Digest {
    hasher: DefaultHasher,
    lines: usize,
}

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Byte by byte, so that the digest does not depend on how the text was cut into writes.
        for &byte in bytes {
            self.hasher.write_u8(byte);
            self.lines += usize::from(byte == b'\n');
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
