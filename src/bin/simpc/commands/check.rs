//! `simpc check`: diagnostics, and a proof that SSA is right for its task.

use std::path::{Path, PathBuf};

use serde_json::json;
use simpc::{Choice, CompileError, Diagnostic, Language, Proof, Task};

use crate::{
    arguments::CompileOptions,
    failure::Failure,
    files::{FileKind, OutputOption, SourceFile},
    messages::Reporter,
};

const EXAMPLES: &str = "\
Examples:
  simpc check sum.simp
  simpc check homework.ssa                     single assignment, dominance and φ operands
  simpc check homework.ssa --against task.pa   and that it is right, for all inputs
  simpc check --message-format json *.simp     a line of JSON for each diagnostic";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The programs: SIMP, PA (.pa), SSA (.ssa), a graph (.cfg) or bytecode (.simpb); `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Prove that each FILE is a right SSA form of this PA, or of this SIMP as `--munch` lowers it
    #[arg(long, value_name = "TASK", value_hint = clap::ValueHint::FilePath)]
    against: Option<PathBuf>,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    compile: CompileOptions,
}

/// Checks every file, whatever became of those before it. An unreadable file outranks a rejected one.
pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let options = &arguments.compile;
    let task = arguments.against.as_deref().map(|path| task(path, options, reporter)).transpose()?;
    let judge = |path: &PathBuf| {
        let warnings = match &task {
            Some((name, task)) => prove(path, name, task, options, reporter)?,
            None => check(path, options, reporter)?,
        };
        if arguments.deny_warnings && !warnings.is_empty() {
            reporter.note(&format!("`{}` has warnings, and `--deny-warnings` rejects it", path.display()));
            return Err(Failure::Rejected);
        }
        Ok(())
    };
    let failures = arguments.files.iter().filter_map(|path| judge(path).err());
    failures.map(|failure| reporter.failure(failure)).max_by_key(Failure::exit_code).map_or(Ok(()), Err)
}

/// The warnings of the file at `path`, if it has no errors.
fn check(path: &Path, options: &CompileOptions, reporter: &Reporter) -> Result<Vec<Diagnostic>, Failure> {
    let file = SourceFile::read(path, options.lang, reporter)?;
    // No pass rejects a program, so they run only if the options ask about them.
    match file.language().filter(|_| !(options.verify || options.print_passes || options.time_passes)) {
        Some(language) => {
            Ok(options.compiler(&file, "`check`", &[language], reporter)?.check(file.source())?)
        }
        None => Ok(options.program(&file, reporter)?.warnings().to_vec()),
    }
}

/// The name of the task, and the task. `--lang ssa` can only be about the submissions.
fn task(path: &Path, options: &CompileOptions, reporter: &Reporter) -> Result<(String, Task), Failure> {
    let file = SourceFile::read(
        path,
        options.lang.filter(|_| FileKind::from_ending(path).is_none()).filter(|&kind| kind != FileKind::Ssa),
        reporter,
    )?;
    let compiler = options.compiler(&file, "`--against`", &[Language::Simp, Language::Pa], reporter)?;
    Ok((file.name().to_owned(), compiler.task(file.source())?))
}

/// The same for a submission, of whose kind it tells. Any file is read as SSA, unless its ending rules that out.
fn prove(
    path: &Path,
    task_name: &str,
    task: &Task,
    options: &CompileOptions,
    reporter: &Reporter,
) -> Result<Vec<Diagnostic>, Failure> {
    let ending = FileKind::from_ending(path)
        .filter(|&kind| kind != FileKind::Pa && options.lang != Some(FileKind::Ssa));
    let file = SourceFile::read(path, ending.or(Some(FileKind::Ssa)), reporter)?;
    file.require("a proof", &[Language::Ssa])?;
    let proof = task.prove(file.source()).map_err(CompileError::from)?;
    if ending.is_none() && options.lang.is_none() && path.as_os_str() != "-" {
        reporter.note("other commands, such as `grade`, read a file as SSA only if its name ends in `.ssa`");
    }
    let message = format!("{} is a right SSA form of {task_name}: it is {proof}", file.name());
    let line = if reporter.is_json() { to_json(&file, task_name, &message, &proof) } else { message };
    OutputOption::default().write(&[], line + "\n")?;
    Ok(proof.warnings)
}

fn to_json(file: &SourceFile, task: &str, message: &str, proof: &Proof) -> String {
    let flavours: Vec<_> = proof.flavours.iter().map(|flavour| flavour.name()).collect();
    let extra_phis: Vec<_> = (proof.extra_phis.iter())
        .map(|phi| json!({ "name": phi.name, "label": phi.label, "line": file.source().location(phi.span.start).line }))
        .collect();
    let name = file.name();
    json!({ "kind": "proof", "message": message, "file": name, "task": task, "flavours": flavours, "extra_phis": extra_phis }).to_string()
}
