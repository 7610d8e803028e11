//! The arguments and groups of options that several commands take.

use std::path::PathBuf;

use clap::{
    Args, ValueEnum, ValueHint,
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
};
use simpc::{
    Choice, Compiler, ExportName, Flavour, Language, Limits, Munch, Optimization, Pass, PhiReading, Program,
};

use super::quantity;
use crate::{
    failure::Failure,
    files::{FileKind, SourceFile},
    messages::{Progress, Reporter},
};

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
    /// The value that was given. Otherwise it is 0, with a note if the program `reads_input`.
    pub(crate) fn value(&self, reads_input: impl FnOnce() -> bool, reporter: &Reporter) -> i64 {
        if self.input.is_none() && reads_input() {
            reporter.note("the program reads `input` and none was given, so it is 0");
        }
        self.input.unwrap_or(0)
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct PhiOption {
    /// How the small-step machine reads φs
    #[arg(long = "phi", value_name = "READING", value_parser = one_of::<PhiReading>(), default_value = "parallel")]
    pub(crate) reading: PhiReading,
}

/// The name of a WebAssembly module's main program.
#[derive(Debug, Args)]
pub(crate) struct ExportOption {
    /// The name under which a WebAssembly module exports the main program [default: main]
    #[arg(long, value_name = "NAME")]
    export: Option<ExportName>,
}

impl ExportOption {
    /// The name. It is refused unless a module `is_wanted`, which the option `wanted_by` says.
    pub(crate) fn name(&self, is_wanted: bool, wanted_by: &str) -> Result<ExportName, Failure> {
        if self.export.is_some() && !is_wanted {
            return Err(Failure::usage(format!("`--export` goes with {wanted_by}")));
        }
        Ok(self.export.clone().unwrap_or_default())
    }
}

/// How a program is read and compiled.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Compiling")]
pub(crate) struct CompileOptions {
    /// How much to optimize [default: 2]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = one_of::<Optimization>())]
    pub(crate) level: Option<Optimization>,
    /// Run exactly these passes, in this order; `simpc passes` lists them
    #[arg(long, value_name = "A,B,C", value_parser = pass_list)]
    pub(crate) passes: Option<PassList>,
    /// Print the SSA to standard error after each pass that changed it
    #[arg(long)]
    pub(crate) print_passes: bool,
    /// Print what each pass did, and why, to standard error
    #[arg(long)]
    pub(crate) remarks: bool,
    /// Try to prove each pass that changed the program, and print which were proved
    #[arg(long)]
    pub(crate) prove_passes: bool,
    /// Print how long each stage and pass took
    #[arg(long)]
    pub(crate) time_passes: bool,
    /// Run the IR verifier after each pass
    #[arg(long)]
    pub(crate) verify: bool,
    /// The rules of maximal munch that lower SIMP to PA
    #[arg(long, value_name = "RULES", value_parser = one_of::<Munch>(), default_value = "direct")]
    pub(crate) munch: Munch,
    /// Where φs are placed
    #[arg(long = "ssa", value_name = "FLAVOUR", value_parser = one_of::<Flavour>(), default_value = "minimal")]
    pub(crate) flavour: Flavour,
    /// The language of the program, whatever its file is called
    #[arg(long, value_name = "LANGUAGE", ignore_case = true)]
    pub(crate) lang: Option<FileKind>,
}

/// The value of `--passes`.
#[derive(Clone, Debug)]
pub(crate) struct PassList(Vec<Pass>);

impl CompileOptions {
    /// A compiler with these options, which shows its diagnostics and whatever else they ask for.
    pub(crate) fn settings(&self, reporter: &Reporter) -> Compiler {
        let compiler = Compiler::new()
            .with_optimization(self.level.unwrap_or_default())
            .with_munch(self.munch)
            .with_flavour(self.flavour)
            .with_verify(self.verify)
            .with_remarks(self.remarks)
            .with_pass_proofs(self.prove_passes);
        let compiler = match &self.passes {
            Some(PassList(passes)) => compiler.with_passes(passes.clone()),
            None => compiler,
        };
        let progress =
            Progress { reporter: *reporter, print_passes: self.print_passes, time_passes: self.time_passes };
        compiler.with_observer(move |event| progress.show(event))
    }

    /// The compiler for `file`, which `purpose`, such as "`--emit ast`", needs in one of `languages`.
    pub(crate) fn compiler(
        &self,
        file: &SourceFile,
        purpose: &str,
        languages: &[Language],
        reporter: &Reporter,
    ) -> Result<Compiler, Failure> {
        Ok(self.settings(reporter).with_language(file.require(purpose, languages)?))
    }

    /// The bytecode of `file`: as it was read, or compiled now.
    pub(crate) fn program(
        &self,
        file: &SourceFile,
        reporter: &Reporter,
    ) -> Result<&'static Program, Failure> {
        file.program(self.settings(reporter))
    }
}

/// The names of a type of the library, which knows nothing of clap.
pub(crate) fn possible_values<T: Choice>() -> impl Iterator<Item = PossibleValue> {
    T::ALL.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help))
}

/// Parses one of those names.
pub(crate) fn one_of<T: Choice>() -> impl TypedValueParser<Value = T> {
    some_of(|_| true)
}

/// Parses the name of a value that `is_allowed`.
pub(crate) fn some_of<T: Choice>(is_allowed: fn(T) -> bool) -> impl TypedValueParser<Value = T> {
    let allowed = possible_values::<T>().zip(T::ALL).filter(|(_, choice)| is_allowed(choice.0));
    PossibleValuesParser::new(allowed.map(|(value, _)| value))
        .map(|name| T::named(&name).expect("clap has checked the name"))
}

fn pass_list(names: &str) -> Result<PassList, String> {
    let passes = names.split(',').map(str::trim).filter(|name| !name.is_empty()).map(|name| {
        Pass::named(name).ok_or_else(|| {
            let known: Vec<_> = Pass::all().map(Pass::name).collect();
            format!("there is no pass `{name}`; the passes are {}", known.join(", "))
        })
    });
    passes.collect::<Result<_, _>>().map(PassList)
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
    /// Stop a run after this much time on the wall clock, such as 2 or 0.5 [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = quantity::seconds)]
    max_seconds: Option<std::time::Duration>,
}

impl LimitOptions {
    /// The limits that were given, and the defaults of the rest.
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_steps = self.max_steps;
        limits.max_time = self.max_seconds;
        limits.max_depth = self.max_depth.unwrap_or(limits.max_depth);
        limits.max_memory = self.max_memory.unwrap_or(limits.max_memory);
        limits
    }
}

/// How `value` is typed on the command line.
pub(crate) fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
