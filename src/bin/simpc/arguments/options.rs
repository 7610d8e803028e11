//! The arguments and groups of options that several commands take.

use std::path::PathBuf;

use clap::{
    Args, ValueEnum, ValueHint,
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
};
use simp_compiler::{
    lower::Munch,
    opt::{self, Level, Pass},
    pipeline,
    ssa::Flavour,
};
use simp_runtime::{Limit, Limits};
use simp_vm::PhiReading;

use super::{Failure, Reporter, SourceFile, input::FileKind, quantity};

/// The one program that a command works on.
#[derive(Debug, Args)]
pub(crate) struct ProgramArgument {
    /// The program: SIMP, PA (.pa), SSA (.ssa) or bytecode (.simpb); `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

impl ProgramArgument {
    /// Reads the file.
    pub(crate) fn read(&self, options: &CompileOptions, reporter: &Reporter) -> Result<SourceFile, Failure> {
        SourceFile::read(&self.file, options.lang, reporter)
    }
}

/// The value of the program's `input`.
#[derive(Debug, Args)]
pub(crate) struct InputArgument {
    /// The value of `input`, which may be negative [default: 0]
    #[arg(allow_negative_numbers = true, value_parser = quantity::input)]
    input: Option<i64>,
}

impl InputArgument {
    /// Whether none was given, so that it matters whether the program reads it.
    pub(crate) fn is_missing(&self) -> bool {
        self.input.is_none()
    }

    /// The value that was given. Otherwise it is 0, with a note if the program `reads_input`.
    pub(crate) fn value(&self, reads_input: bool, reporter: &Reporter) -> i64 {
        if self.is_missing() && reads_input {
            reporter.note("the program reads `input` and none was given, so it is 0");
        }
        self.input.unwrap_or(0)
    }
}

/// How a program is read and compiled.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Compiling")]
pub(crate) struct CompileOptions {
    /// How much to optimize [default: 2]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = one_of(LEVELS))]
    pub(crate) level: Option<Level>,
    /// Run exactly these passes, in this order; `simpc passes` lists them
    #[arg(long, value_name = "A,B,C", value_parser = pass_list)]
    pub(crate) passes: Option<PassList>,
    /// Print the SSA to standard error after each pass that changed it
    #[arg(long)]
    pub(crate) print_passes: bool,
    /// Print how long each stage and pass took
    #[arg(long)]
    pub(crate) time_passes: bool,
    /// Run the IR verifier after each pass
    #[arg(long)]
    pub(crate) verify: bool,
    /// The rules of maximal munch that lower SIMP to PA
    #[arg(long, value_name = "RULES", value_parser = one_of(MUNCHES), default_value = "direct")]
    pub(crate) munch: Munch,
    /// Where φs are placed
    #[arg(long = "ssa", value_name = "FLAVOUR", value_parser = one_of(FLAVOURS), default_value = "minimal")]
    pub(crate) flavour: Flavour,
    /// The language of the program, whatever its file is called
    #[arg(long, value_name = "LANGUAGE", ignore_case = true)]
    pub(crate) lang: Option<FileKind>,
}

/// The value of `--passes`.
#[derive(Clone, Debug)]
pub(crate) struct PassList(Vec<&'static Pass>);

impl CompileOptions {
    /// What the pipeline needs to know of these options.
    pub(crate) fn for_pipeline(&self) -> pipeline::Options {
        let passes = match &self.passes {
            Some(PassList(passes)) => passes.clone(),
            None => self.level.unwrap_or_default().passes(),
        };
        pipeline::Options { munch: self.munch, flavour: self.flavour, passes, verify: self.verify }
    }

    /// These options, with the passes of `level`.
    pub(crate) fn at_level(&self, level: Level) -> Self {
        Self { level: Some(level), passes: None, ..self.clone() }
    }
}

/// A value of an option: its name, what it stands for, and its line of help.
type Choice<T> = (&'static str, T, &'static str);

const LEVELS: &[Choice<Level>] = &[
    ("0", Level::O0, "Into and out of SSA, with no optimizing pass"),
    ("1", Level::O1, "SCCP, copy propagation, dead code and CFG clean-up"),
    ("2", Level::O2, "Every pass"),
];

const MUNCHES: &[Choice<Munch>] = &[
    ("direct", Munch::Direct, "Operands are used in place, and results go straight to their destination"),
    ("v2", Munch::V2, "Operands are used in place, and results go through a temporary"),
    ("v1", Munch::V1, "Every operand is first moved to a temporary"),
];

const FLAVOURS: &[Choice<Flavour>] = &[
    ("maximal", Flavour::Maximal, "For every variable, in every block but the first"),
    ("minimal", Flavour::Minimal, "At the iterated dominance frontier of a variable's assignments"),
    ("semi-pruned", Flavour::SemiPruned, "As minimal, for variables that some block reads before assigning"),
    ("pruned", Flavour::Pruned, "As minimal, where the variable is live"),
];

/// Parses a type of the compiler, which knows nothing of clap.
fn one_of<T: Copy + Send + Sync>(choices: &'static [Choice<T>]) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|&(name, _, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names)
        .map(|name| choices.iter().find(|choice| choice.0 == name).expect("clap has checked the name").1)
}

fn pass_list(names: &str) -> Result<PassList, String> {
    let passes = names.split(',').map(str::trim).filter(|name| !name.is_empty()).map(|name| {
        Pass::named(name).ok_or_else(|| {
            let known: Vec<_> = opt::PASSES.iter().map(|pass| pass.name).collect();
            format!("there is no pass `{name}`; the passes are {}", known.join(", "))
        })
    });
    passes.collect::<Result<_, _>>().map(PassList)
}

/// How the small-step machine reads φs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum PhiOption {
    /// All the φs at a label read before any of them writes
    #[default]
    Parallel,
    /// Each φ sees what those before it wrote; warns where that makes a difference
    Sequential,
}

impl From<PhiOption> for PhiReading {
    fn from(option: PhiOption) -> Self {
        match option {
            PhiOption::Parallel => Self::Parallel,
            PhiOption::Sequential => Self::Sequential,
        }
    }
}

/// How much a run may use.
#[derive(Debug, Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitOptions {
    /// Stop after this many steps, such as 10M [default: no limit]
    #[arg(long, value_name = "COUNT", value_parser = quantity::count)]
    max_steps: Option<u64>,
    /// Stop when more calls than this are under way [default: 1M]
    #[arg(long, value_name = "COUNT", value_parser = quantity::count)]
    max_depth: Option<u64>,
    /// Stop when arrays and stack need more bytes than this, such as 64M [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = quantity::bytes)]
    max_memory: Option<u64>,
}

impl LimitOptions {
    /// The limits that were given, and the defaults of the rest.
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_steps = self.max_steps;
        limits.max_depth = self.max_depth.unwrap_or(limits.max_depth);
        limits.max_memory = self.max_memory.unwrap_or(limits.max_memory);
        limits
    }
}

/// The option that sets `limit`.
pub(crate) fn flag_of(limit: Limit) -> &'static str {
    match limit {
        Limit::Steps(_) => "--max-steps",
        Limit::Depth(_) => "--max-depth",
        _ => "--max-memory",
    }
}

/// How `value` is typed on the command line.
pub(crate) fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
