//! What each optimization level buys, and a check that it changes nothing else.

use std::{
    hash::{DefaultHasher, Hasher},
    io::{self, Write},
    time::Duration,
};

use serde_json::{Value as Json, json};
use simp_compiler::{bytecode::Verified, ir};
use simp_vm::{Counting, Tiers};

use crate::{
    Choice, CompileError, Compiler, Limits, Listing, Optimization, Outcome, RunError, Source, Stop, Table,
    clock,
    wording::{counted, milliseconds},
};

/// One program, compiled at every level.
pub struct Levels(Vec<Build>);

/// The program as one choice of passes compiles it.
struct Build {
    name: String,
    size: usize,
    phis: usize,
    bytecode: Verified,
    reads_input: bool,
    compile_time: Duration,
}

/// How one program ran on one input at every level.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The value of `input`.
    pub input: i64,
    /// `-O0`, `-O1` and `-O2`, and then the compiler's own list of passes if it has one.
    pub levels: Vec<Measurement>,
}

/// The sizes and times of one level.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The option that chooses its passes, such as `-O1`.
    pub name: String,
    /// The [size](Listing::size) of the optimized SSA: its instructions and its φs.
    pub size: usize,
    /// Its labelled instructions alone.
    pub ssa_size: usize,
    /// Its φs.
    pub phis: usize,
    /// The instructions of the bytecode.
    pub bytecode_size: usize,
    /// The end of a run whose instructions were counted.
    pub outcome: Outcome,
    /// How long compiling took.
    pub compile_time: Duration,
    /// How long a run took in the interpreter alone.
    pub run_time: Duration,
    /// How long it took to make machine code for the whole program and run that, where that can be done.
    pub native_time: Option<Duration>,
    printed: Digest,
}

/// Whether the levels did the same.
#[derive(Clone, Copy, Debug)]
pub enum Agreement<'a> {
    /// They did.
    Agree,
    /// This one hit a limit. Where that happens may differ between levels, so nothing is known.
    CutShort(&'a Measurement),
    /// These two did not, which is a bug in simpc.
    Differ(&'a Measurement, &'a Measurement),
}

impl Compiler {
    /// Compiles `source` at each level, and once more if this compiler has [its own passes](Self::with_passes).
    pub fn levels(&self, source: &Source) -> Result<Levels, CompileError> {
        let levels = Optimization::ALL.iter().map(|&(level, name, _)| {
            let compiler = if level == Optimization::None { self.clone() } else { self.repeating() };
            (format!("-O{name}"), compiler.with_optimization(level))
        });
        let chosen = self.passes.is_some().then(|| ("--passes".to_owned(), self.repeating()));
        let builds = levels.chain(chosen).map(|(name, compiler)| Build::new(name, &compiler, source));
        builds.collect::<Result<_, _>>().map(Levels)
    }
}

impl Levels {
    /// Whether the program reads `input`.
    pub fn reads_input(&self) -> bool {
        self.0[0].reads_input
    }

    /// Runs each level with `input`.
    pub fn compare(&self, input: i64, limits: &Limits) -> Comparison {
        Comparison { input, levels: self.0.iter().map(|build| build.measure(input, limits)).collect() }
    }
}

impl Build {
    fn new(name: String, compiler: &Compiler, source: &Source) -> Result<Self, CompileError> {
        compiler.through(source, |pipeline| {
            let ssa = pipeline.ssa()?;
            let reads_input = ssa.reads_input();
            let optimized = pipeline.optimize(ssa)?;
            let listing = Listing(ir::Listing::of(&optimized));
            let (size, phis) = (listing.size(), listing.phi_count());
            let bytecode = pipeline.generate(optimized)?;
            Ok(Self { name, size, phis, bytecode, reads_input, compile_time: pipeline.elapsed() })
        })
    }

    /// Counts in a run of its own, since counting slows a run down.
    fn measure(&self, input: i64, limits: &Limits) -> Measurement {
        let mut printed = Digest::default();
        let outcome =
            simp_vm::execute(&self.bytecode, Tiers::Both, input, limits, Counting::On, &mut printed);
        // A limit on steps or time would count too, and a run that has ended once needs none.
        let mut limits = *limits;
        if !matches!(outcome.result, Err(RunError { stop: Stop::Limit(_), .. })) {
            (limits.max_steps, limits.max_time) = (None, None);
        }
        let time = |tiers| {
            let start = clock::now();
            simp_vm::execute(&self.bytecode, tiers, input, &limits, Counting::Off, &mut io::sink());
            clock::now() - start
        };
        let (run_time, native_time) =
            (time(Tiers::Interpreter), simp_vm::native_code().ok().map(|()| time(Tiers::Native)));
        let Self { size, phis, compile_time, .. } = *self;
        let (name, bytecode_size) = (self.name.clone(), self.bytecode.instruction_count());
        Measurement {
            name,
            size,
            ssa_size: size - phis,
            phis,
            bytecode_size,
            outcome,
            compile_time,
            run_time,
            native_time,
            printed,
        }
    }
}

impl Measurement {
    pub(crate) fn hit_a_limit(&self) -> bool {
        matches!(self.outcome.result, Err(RunError { stop: Stop::Limit(_), .. }))
    }

    /// Everything that can be seen of the run, which no level may change.
    fn behaviour(&self) -> impl PartialEq {
        let fault = |error: &RunError| (error.stop, error.stack.first().map(|call| call.span));
        (self.printed.hasher.finish(), self.outcome.result.as_ref().copied().map_err(fault))
    }

    fn summary(&self) -> String {
        let lines = counted(self.printed.lines, "line");
        match &self.outcome.result {
            Ok(Some(result)) => format!("{lines} printed, then the result {result}"),
            Ok(None) => format!("{lines} printed, and no result"),
            Err(error) => format!("{lines} printed, then a trap ({error})"),
        }
    }
}

impl Comparison {
    /// Whether the levels printed the same and ended in the same way.
    pub fn agreement(&self) -> Agreement<'_> {
        let (cut_short, complete): (Vec<_>, Vec<_>) =
            self.levels.iter().partition(|level| level.hit_a_limit());
        match complete.iter().find(|level| level.behaviour() != complete[0].behaviour()) {
            Some(level) => Agreement::Differ(complete[0], level),
            None => cut_short.first().map_or(Agreement::Agree, |level| Agreement::CutShort(level)),
        }
    }

    /// The agreement in words.
    pub(crate) fn verdict(&self) -> String {
        match self.agreement() {
            Agreement::Agree => format!("The outputs agree: {}.", self.levels[0].summary()),
            Agreement::CutShort(level) => {
                format!("The outputs cannot be compared: {} hit a limit.", level.name)
            }
            Agreement::Differ(one, other) => {
                let [one, other] = [one, other].map(|level| format!("{}: {}", level.name, level.summary()));
                format!("The outputs differ, which is a bug in simpc.\n{one}\n{other}")
            }
        }
    }

    /// What `simpc compare` prints: a row for each level, and the agreement under them.
    pub fn summary(&self) -> Table {
        self.table_with("size (instructions + φs)", |level| level.size)
    }

    /// The same as its CSV has it, in which the first count leaves out the φs.
    pub fn table(&self) -> Table {
        self.table_with("SSA size", |level| level.ssa_size)
    }

    fn table_with(&self, heading: &str, count: fn(&Measurement) -> usize) -> Table {
        let headings = [
            "level",
            heading,
            "φs",
            "bytecode size",
            "instructions executed",
            "compile time",
            "run time",
            "native time",
        ];
        let mut table = Table::new(headings);
        table.is_numeric = true;
        for level in &self.levels {
            table.row([
                level.name.clone(),
                count(level).to_string(),
                level.phis.to_string(),
                level.bytecode_size.to_string(),
                level.outcome.steps.unwrap_or_default().to_string(),
                milliseconds(level.compile_time),
                milliseconds(level.run_time),
                level.native_time.map_or("none".to_owned(), milliseconds),
            ]);
        }
        table.remarks.push(self.verdict());
        table
    }

    /// What `simpc compare --format json` prints.
    pub fn json(&self) -> String {
        let levels = self.levels.iter().map(|level| {
            json!({
                "level": level.name,
                "size": level.size,
                "ssa_size": level.ssa_size,
                "phis": level.phis,
                "bytecode_size": level.bytecode_size,
                "instructions_executed": level.outcome.steps,
                "compile_seconds": level.compile_time.as_secs_f64(),
                "run_seconds": level.run_time.as_secs_f64(),
                "native_seconds": level.native_time.map(|time| time.as_secs_f64()),
            })
        });
        let agree = match self.agreement() {
            Agreement::Agree => Some(true),
            Agreement::CutShort(_) => None,
            Agreement::Differ(..) => Some(false),
        };
        format!("{:#}\n", json!({ "input": self.input, "levels": levels.collect::<Json>(), "agree": agree }))
    }
}

/// Stands in for what a run prints, which may be more than memory holds.
#[derive(Clone, Debug, Default)]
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
