//! `simpc --emit`: one stage of the pipeline, or one analysis.

use std::{ffi::OsString, mem::ManuallyDrop, num::NonZeroUsize, path::PathBuf};

use clap::{
    ValueEnum,
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
};
use simpc::{
    Analysis, Choice, ExportName, Form, Format, Language, NativeForm, Nodes, Request, ShowError, Stage,
};

use crate::{
    arguments::{CompileOptions, ExportOption, one_of, possible_values},
    failure::Failure,
    files::{OutputOption, SourceFile},
    messages::Reporter,
};

#[derive(Debug, clap::Args)]
#[group(id = "emitting")]
pub(crate) struct Arguments {
    /// Print one stage of the program, or one analysis of its unoptimized PA
    #[arg(long, value_name = "STAGE", value_parser = subject())]
    emit: Option<Subject>,
    /// The program: SIMP, PA (.pa), SSA (.ssa) or bytecode (.simpb); `-` is standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Taken only so that a misspelt or missing command gets an error that says so.
    #[arg(hide = true, allow_negative_numbers = true)]
    surplus: Vec<OsString>,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    export: ExportOption,
    #[command(flatten)]
    analysis: AnalysisOptions,
    #[command(flatten)]
    compile: CompileOptions,
}

/// What `--emit` prints.
#[derive(Clone, Copy, Debug)]
enum Subject {
    Form(Form),
    Native(NativeForm),
    Wat,
    Analysis(Analysis),
}

fn subject() -> impl TypedValueParser<Value = Subject> {
    const OTHER_SPELLINGS: [(&str, &str); 2] = [("relabelled", "relabeled"), ("colouring", "coloring")];
    let wat = PossibleValue::new("wat").help("The WebAssembly module, as text");
    let stages = possible_values::<Form>().chain(possible_values::<NativeForm>()).chain([wat]);
    let values = stages.chain(possible_values::<Analysis>()).map(|value| {
        let other = OTHER_SPELLINGS.iter().find(|(name, _)| *name == value.get_name());
        value.aliases(other.map(|&(_, other)| other))
    });
    PossibleValuesParser::new(values).map(|name| {
        let name = OTHER_SPELLINGS.iter().find(|(_, other)| *other == name).map_or(&*name, |(name, _)| name);
        let subject = Analysis::named(name).map(Subject::Analysis).or(Form::named(name).map(Subject::Form));
        subject.or(NativeForm::named(name).map(Subject::Native)).unwrap_or(Subject::Wat)
    })
}

/// How an analysis is shown.
#[derive(Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Analyses")]
struct AnalysisOptions {
    /// What a node of the flow graph is [default: blocks]
    #[arg(long, value_parser = one_of::<Nodes>())]
    nodes: Option<Nodes>,
    /// The form of the analysis; dot and svg are for graphs [default: as the ending of OUT says, or text]
    #[arg(long, value_parser = one_of::<Format>())]
    format: Option<Format>,
    /// Show each round of the fixed point too
    #[arg(long)]
    iterations: bool,
    /// The stage that is analysed; not for constants or renaming [default: pa]
    #[arg(long)]
    stage: Option<GraphStage>,
    /// Show only this function; `main` is the main program
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// How many colours `colouring` may use [default: as many as it takes]
    #[arg(long, value_name = "K", value_parser = registers)]
    registers: Option<NonZeroUsize>,
    /// Draw only the labels, in a picture that fits a slide
    #[arg(long)]
    compact: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum GraphStage {
    /// Pseudo-assembly, or a PA or SSA file as it is written
    Pa,
    /// SSA as it is built, before any pass
    Ssa,
    /// SSA after the passes
    Opt,
}

fn registers(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "it must be a whole number, 1 or more")
}

impl AnalysisOptions {
    /// Refuses any that were given, since `purpose` prints a stage.
    fn refuse(&self, purpose: &str) -> Result<(), Failure> {
        let plain_text = Self { format: Some(Format::Text), ..Self::default() };
        if *self != Self::default() && *self != plain_text {
            let options = "`--nodes`, `--format`, `--iterations`, `--stage`, `--function`, `--registers` and `--compact` are for analyses";
            return Err(Failure::usage(format!("{options}, and {purpose} prints a stage")));
        }
        Ok(())
    }

    fn request(&self, analysis: Analysis, output: &OutputOption) -> Request {
        let mut request = Request::new(analysis);
        request.nodes = self.nodes.unwrap_or_default();
        request.format = self.format.or(output.format()).unwrap_or_default();
        request.iterations = self.iterations;
        request.function = self.function.clone();
        request.registers = self.registers;
        request.compact = self.compact;
        request.stage = self.stage.map(|stage| match stage {
            GraphStage::Pa => Stage::Pa,
            GraphStage::Ssa => Stage::Ssa,
            GraphStage::Opt => Stage::Opt,
        });
        request
    }
}

pub(crate) fn execute(
    arguments: Arguments,
    reporter: &Reporter,
    definition: fn() -> clap::Command,
) -> Result<(), Failure> {
    let (Some(subject), Some(path), []) = (arguments.emit, &arguments.file, &arguments.surplus[..]) else {
        return Err(Failure::usage(what_is_missing(&arguments, &definition())));
    };
    let export = arguments.export.name(matches!(subject, Subject::Wat), "`--emit wat`")?;
    let file = SourceFile::read(path, arguments.compile.lang, reporter)?;
    match subject {
        Subject::Form(form) => show_form(form, &file, &arguments, reporter),
        Subject::Native(form) => show_native(form, &file, &arguments, reporter),
        Subject::Wat => show_wat(export, &file, &arguments, reporter),
        Subject::Analysis(analysis) => show_analysis(analysis, &file, &arguments, reporter),
    }
}

fn show_form(
    form: Form,
    file: &SourceFile,
    arguments: &Arguments,
    reporter: &Reporter,
) -> Result<(), Failure> {
    let purpose = format!("`--emit {}`", form.name());
    arguments.analysis.refuse(&purpose)?;
    if form == Form::Bytecode {
        return arguments.output.write(&[file], arguments.compile.program(file, reporter)?.disassembly());
    }
    let compiler = arguments.compile.compiler(file, &purpose, form.languages(), reporter)?;
    // The exit of the process is quicker than freeing it.
    let text = ManuallyDrop::new(compiler.emit(file.source(), form)?);
    arguments.output.write(&[file], &*text)
}

fn show_native(
    form: NativeForm,
    file: &SourceFile,
    arguments: &Arguments,
    reporter: &Reporter,
) -> Result<(), Failure> {
    let purpose = format!("`--emit {}`", form.name());
    arguments.analysis.refuse(&purpose)?;
    let text = arguments.compile.program(file, reporter)?.emit(form);
    let unavailable = |reason| Failure::usage(format!("{purpose} has nothing to show: {reason}"));
    arguments.output.write(&[file], text.map_err(unavailable)?)
}

fn show_wat(
    export: ExportName,
    file: &SourceFile,
    arguments: &Arguments,
    reporter: &Reporter,
) -> Result<(), Failure> {
    arguments.analysis.refuse("`--emit wat`")?;
    let compiler = arguments.compile.compiler(file, "`--emit wat`", Language::ALL, reporter)?;
    arguments.output.write(&[file], compiler.wasm(file.source(), export)?)
}

fn show_analysis(
    analysis: Analysis,
    file: &SourceFile,
    arguments: &Arguments,
    reporter: &Reporter,
) -> Result<(), Failure> {
    let request = arguments.analysis.request(analysis, &arguments.output);
    request.check().map_err(|error| Failure::usage(error.to_string()))?;
    let purpose = format!("`--emit {}`", analysis.name());
    let compiler = arguments.compile.compiler(file, &purpose, analysis.languages(), reporter)?;
    let report = ManuallyDrop::new(compiler.analyse(file.source(), &request)?);
    let mut output = arguments.output.open(&[file])?;
    report.notes().iter().for_each(|note| reporter.note(note));
    report.write(&mut output).map_err(|error| match error {
        ShowError::Output(error) => output.failure(&error),
        _ => Failure::usage(error.to_string()),
    })?;
    output.finish()
}

/// Explains a command line that has neither a command nor `--emit` with its one file.
fn what_is_missing(arguments: &Arguments, definition: &clap::Command) -> String {
    match (arguments.emit, &arguments.file) {
        (Some(_), None) => "`--emit` needs a FILE, or `-` for standard input".to_owned(),
        (Some(_), Some(_)) => "`--emit` takes one FILE, and no command or input".to_owned(),
        (None, Some(path)) if path.extension().is_some() || path.is_file() || path.as_os_str() == "-" => {
            let path = path.display();
            format!(
                "say what to do with `{path}`: for example, `simpc run {path}` or `simpc --emit ssa {path}`"
            )
        }
        (None, word) => {
            let names: Vec<_> = definition.get_subcommands().map(clap::Command::get_name).collect();
            let fault = word.as_ref().map_or("a command or `--emit` is needed".to_owned(), |word| {
                format!("there is no command `{}`", word.display())
            });
            format!("{fault}; the commands are {}", names.join(", "))
        }
    }
}
