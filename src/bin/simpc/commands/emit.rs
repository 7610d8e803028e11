//! `simpc --emit`: one stage of the pipeline, or one analysis.

use std::{ffi::OsString, fmt::Display, path::PathBuf};

use clap::{Subcommand, ValueEnum};
use simp_compiler::{
    check,
    pipeline::{Language, Pipeline, Rejected, Stage},
    ssa, syntax,
};

use super::Command;
use crate::{
    analyses::{Analysis, AnalysisOptions, Request},
    cli::{CompileOptions, Failure, OutputOption, Reporter, SourceFile, name_of},
};

#[derive(Debug, clap::Args)]
#[group(id = "emitting")]
pub(crate) struct Arguments {
    /// Print one stage of the program, or one analysis of its unoptimized PA
    #[arg(long, value_name = "STAGE")]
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
    analysis: AnalysisOptions,
    #[command(flatten)]
    compile: CompileOptions,
}

/// What `--emit` prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Subject {
    /// The tokens of SIMP
    Tokens,
    /// The source tree
    Ast,
    /// The type of every variable and function
    Types,
    /// Pseudo-assembly, made by maximal munch
    Pa,
    /// SSA as it is built, before any pass
    Ssa,
    /// SIMP with `join` clauses for its φs
    StructuredSsa,
    /// SSA after the passes
    Opt,
    /// φs turned into copies, with labels repeated
    Relocated,
    /// Plain PA again
    #[value(alias = "relabeled")]
    Relabelled,
    /// What the VM runs
    Bytecode,
    /// The successors of each node
    Cfg,
    /// Dominators
    Dom,
    /// Dominance frontiers
    Df,
    /// The variables whose iterated frontier has each node
    PhiSites,
    /// The walk that gives variables their versions, with its stacks
    Renaming,
    /// Live variables
    Liveness,
    /// Available expressions
    Available,
    /// Anticipable expressions
    Anticipable,
    /// Reaching definitions
    Reaching,
    /// The constants that each of three analyses finds
    Constants,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let (Some(subject), Some(path), []) = (arguments.emit, &arguments.file, &arguments.surplus[..]) else {
        return Err(Failure::usage(what_is_missing(&arguments)));
    };
    let file = SourceFile::read(path, arguments.compile.lang, reporter)?;
    let emitter =
        Emitter { purpose: format!("`--emit {}`", name_of(&subject)), arguments: &arguments, file, reporter };
    let simp = &[Language::Simp];
    let before_ssa = &[Language::Simp, Language::Pa];
    let text = &[Language::Simp, Language::Pa, Language::Ssa];
    match subject {
        Subject::Tokens => emitter.stage(simp, |pipeline| pipeline.tokens()),
        Subject::Ast => emitter.stage(simp, |pipeline| Ok(syntax::show_tree(&pipeline.ast()?))),
        Subject::Types => emitter.stage(simp, |pipeline| {
            pipeline.typed().map(|typed| check::show_types(&typed.ast, &typed.types))
        }),
        Subject::Pa => emitter.stage(before_ssa, |pipeline| pipeline.listing(Stage::Pa)),
        Subject::Ssa => emitter.stage(text, |pipeline| pipeline.ssa()),
        Subject::StructuredSsa => emitter.stage(simp, |pipeline| Ok(ssa::structured(&pipeline.typed()?.ast))),
        Subject::Opt => emitter.stage(text, |pipeline| pipeline.opt()),
        Subject::Relocated => emitter.stage(text, |pipeline| pipeline.relocated()),
        Subject::Relabelled => emitter.stage(text, |pipeline| pipeline.relabelled()),
        Subject::Bytecode => emitter.bytecode(),
        Subject::Cfg => emitter.analysis(Analysis::Cfg),
        Subject::Dom => emitter.analysis(Analysis::Dom),
        Subject::Df => emitter.analysis(Analysis::Df),
        Subject::PhiSites => emitter.analysis(Analysis::PhiSites),
        Subject::Renaming => {
            emitter.file.require(&emitter.purpose, before_ssa)?;
            emitter.analysis(Analysis::Renaming)
        }
        Subject::Liveness => emitter.analysis(Analysis::Liveness),
        Subject::Available => emitter.analysis(Analysis::Available),
        Subject::Anticipable => emitter.analysis(Analysis::Anticipable),
        Subject::Reaching => emitter.analysis(Analysis::Reaching),
        Subject::Constants => emitter.analysis(Analysis::Constants),
    }
}

struct Emitter<'a> {
    /// The request as messages quote it.
    purpose: String,
    arguments: &'a Arguments,
    file: SourceFile,
    reporter: &'a Reporter,
}

impl Emitter<'_> {
    /// Prints a stage that programs in `languages` have.
    fn stage<T: Display>(
        &self,
        languages: &[Language],
        stage: impl FnOnce(&mut Pipeline<'_>) -> Result<T, Rejected>,
    ) -> Result<(), Failure> {
        self.refuse_analysis_options()?;
        self.file.require(&self.purpose, languages)?;
        let stage = self.file.compile(&self.purpose, &self.arguments.compile, self.reporter, stage)?;
        self.arguments.output.write(&[&self.file], &*stage)
    }

    fn bytecode(&self) -> Result<(), Failure> {
        self.refuse_analysis_options()?;
        let executable = self.file.executable(&self.arguments.compile, self.reporter)?;
        self.arguments.output.write(&[&self.file], &**executable.bytecode)
    }

    fn analysis(&self, analysis: Analysis) -> Result<(), Failure> {
        let request = Request::new(analysis, &self.arguments.analysis)?;
        let compile = |pipeline: &mut Pipeline<'_>| request.compile(pipeline);
        let code = self.file.compile(&self.purpose, &self.arguments.compile, self.reporter, compile)?;
        let mut output = self.arguments.output.open(&[&self.file])?;
        request.show(&code, &mut output, self.reporter)?;
        output.finish()
    }

    fn refuse_analysis_options(&self) -> Result<(), Failure> {
        if self.arguments.analysis == AnalysisOptions::default() {
            return Ok(());
        }
        let options = "`--nodes`, `--format`, `--iterations` and `--stage` are for analyses";
        Err(Failure::usage(format!("{options}, and {} prints a stage", self.purpose)))
    }
}

/// Explains a command line that has neither a command nor `--emit` with its one file.
fn what_is_missing(arguments: &Arguments) -> String {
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
            let commands = Command::augment_subcommands(clap::Command::new("simpc"));
            let names: Vec<_> = commands.get_subcommands().map(clap::Command::get_name).collect();
            let fault = word.as_ref().map_or("a command or `--emit` is needed".to_owned(), |word| {
                format!("there is no command `{}`", word.display())
            });
            format!("{fault}; the commands are {}", names.join(", "))
        }
    }
}
