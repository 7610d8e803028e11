//! `simpc equiv`: look for an input on which two programs differ.

use std::{ops::RangeInclusive, path::PathBuf};

use simpc::Trial;

use crate::{
    arguments::{CompileOptions, LimitOptions, quantity},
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
#[command(mut_arg("max_steps", |steps| steps.help("Give up on a run after this many steps [default: 1M]")))]
pub(crate) struct Arguments {
    /// One program, in any of the languages or as bytecode
    #[arg(value_name = "A", value_hint = clap::ValueHint::FilePath)]
    first: PathBuf,
    /// The other
    #[arg(value_name = "B", value_hint = clap::ValueHint::FilePath)]
    second: PathBuf,
    /// Try exactly these inputs, such as -5..20,100 [default: small, extreme, and near the programs' constants]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, value_parser = quantity::inputs)]
    inputs: Vec<RangeInclusive<i64>>,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    compile: CompileOptions,
    #[command(flatten)]
    limits: LimitOptions,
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

    let mut trial = Trial::default();
    (trial.inputs, trial.limits) = (arguments.inputs, arguments.limits.limits());
    let found = first?.equivalence(second?, &trial);
    output.show(found.describe(files.map(SourceFile::name)))?;
    match found.difference {
        Some(_) => output.finish_with(Failure::Disagreement),
        None if found.inconclusive == found.tried => output.finish_with(Failure::LimitReached),
        None => output.finish(),
    }
}
