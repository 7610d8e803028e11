//! `simpc equiv`: prove two programs alike, or find an input on which they differ.

use std::path::PathBuf;

use clap::builder::TypedValueParser;
use simpc::{Format, Verdict};

use crate::{
    arguments::{CompileOptions, TrialOptions, some_of},
    failure::Failure,
    files::{FileKind, OutputOption, SourceFile},
    messages::Reporter,
};

const EXAMPLES: &str = "\
Examples:
  simpc equiv sum.simp homework.pa
  simpc equiv before.ssa after.ssa --inputs -10..100,1000 --max-steps 100M";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The reference, in any of the languages or as bytecode
    #[arg(value_name = "A", value_hint = clap::ValueHint::FilePath)]
    first: PathBuf,
    /// The program that should do the same
    #[arg(value_name = "B", value_hint = clap::ValueHint::FilePath)]
    second: PathBuf,
    /// The form of the answer [default: as the ending of OUT says, or text]
    #[arg(long, value_parser = text_or_json())]
    format: Option<Format>,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    trial: TrialOptions,
    #[command(flatten)]
    compile: CompileOptions,
}

fn text_or_json() -> impl TypedValueParser<Value = Format> {
    some_of(|format| matches!(format, Format::Text | Format::Json))
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    if [&arguments.first, &arguments.second].iter().all(|path| path.as_os_str() == "-") {
        return Err(Failure::usage("only one of the two programs can come from standard input"));
    }
    let has_ending = |path| FileKind::from_ending(path).is_some();
    let read = |path, other| {
        // If just one file does not say what it is, `--lang` is meant for that one.
        let lang = arguments.compile.lang.filter(|_| !has_ending(path) || has_ending(other));
        SourceFile::read(path, lang, reporter)
    };
    let files = [&read(&arguments.first, &arguments.second)?, &read(&arguments.second, &arguments.first)?];
    let mut output = arguments.output.open(&files)?;
    let [first, second] = files.map(|file| arguments.compile.program(file, reporter));

    let (found, names) = (first?.equivalence(second?, &arguments.trial.trial()), files.map(SourceFile::name));
    let is_json = arguments.format.or(arguments.output.format()) == Some(Format::Json);
    output.show(if is_json { found.json(names) } else { found.describe(names) })?;
    match found.verdict() {
        Verdict::Agrees => output.finish(),
        Verdict::Differs => output.finish_with(Failure::Disagreement),
        _ => output.finish_with(Failure::LimitReached),
    }
}
