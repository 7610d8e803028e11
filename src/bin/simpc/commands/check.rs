//! `simpc check`: diagnostics, and nothing else.

use std::path::{Path, PathBuf};

use simpc::Language;

use crate::{arguments::CompileOptions, failure::Failure, files::SourceFile, messages::Reporter};

const EXAMPLES: &str = "\
Examples:
  simpc check sum.simp
  simpc check homework.ssa                     single assignment, dominance and φ operands
  simpc check --message-format json *.simp     a line of JSON for each diagnostic";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The programs: SIMP, PA (.pa), SSA (.ssa) or bytecode (.simpb); `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    compile: CompileOptions,
}

/// Checks every file, whatever became of those before it. An unreadable file outranks a rejected one.
pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let failures = arguments.files.iter().filter_map(|path| check(path, &arguments.compile, reporter).err());
    failures.map(|failure| reporter.failure(failure)).max_by_key(Failure::exit_code).map_or(Ok(()), Err)
}

fn check(path: &Path, options: &CompileOptions, reporter: &Reporter) -> Result<(), Failure> {
    let file = SourceFile::read(path, options.lang, reporter)?;
    // No pass rejects a program, so they run only if the options ask about them.
    if file.language().is_none() || options.verify || options.print_passes || options.time_passes {
        options.program(&file, reporter)?;
    } else {
        options.compiler(&file, "`check`", Language::ALL, reporter)?.check(file.source())?;
    }
    Ok(())
}
