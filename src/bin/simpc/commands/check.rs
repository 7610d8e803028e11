//! `simpc check`: diagnostics, and a proof that an answer is right for its task.

use std::path::{Path, PathBuf};

use serde_json::json;
use simpc::{AnswerKind, Choice, CompileError, Diagnostic, Grader, Language, Proof, Task, Trial, Verdict};

use crate::{
    arguments::{CompileOptions, KindOptions},
    failure::Failure,
    files::{FileKind, OutputOption, SourceFile},
    messages::Reporter,
};

const EXAMPLES: &str = "\
Examples:
  simpc check sum.simp
  simpc check homework.ssa                     single assignment, dominance and φ operands
  simpc check homework.ssa --against task.pa   and that it is right, for all inputs
  simpc check mine.pa --against task.simp --as pa    that any PA does what the task does
  simpc check --message-format json *.simp     a line of JSON for each diagnostic";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("kind", |kind| kind.requires("against")))]
pub(crate) struct Arguments {
    /// The programs: SIMP, PA (.pa), SSA (.ssa), a graph (.cfg) or bytecode (.simpb); `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Prove that each FILE is right for this task: an SSA form of it, unless `--as` asks for another kind
    #[arg(long, value_name = "TASK", value_hint = clap::ValueHint::FilePath)]
    against: Option<PathBuf>,
    #[command(flatten)]
    kind: KindOptions,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    compile: CompileOptions,
}

/// What proves the files.
enum Judge {
    Ssa(Box<Task>),
    Other(Box<Grader>, AnswerKind),
}

/// Checks every file, whatever became of those before it. An unreadable file outranks a rejected one.
pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let options = &arguments.compile;
    let task = arguments.against.as_deref().map(|path| task(path, &arguments, reporter)).transpose()?;
    let judge = |path: &PathBuf| {
        let warnings = match &task {
            Some((name, Judge::Ssa(task))) => prove_ssa(path, name, task, options, reporter)?,
            Some((name, Judge::Other(grader, kind))) => prove(path, name, grader, *kind, options, reporter)?,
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
    let CompileOptions { verify, print_passes, time_passes, remarks, prove_passes, .. } = *options;
    match file.language().filter(|_| !(verify || print_passes || time_passes || remarks || prove_passes)) {
        Some(language) => {
            Ok(options.compiler(&file, "`check`", &[language], reporter)?.check(file.source())?)
        }
        None => Ok(options.program(&file, reporter)?.warnings().to_vec()),
    }
}

/// The name of the task, and its judge. `--lang ssa` can only be about the submissions.
fn task(path: &Path, arguments: &Arguments, reporter: &Reporter) -> Result<(String, Judge), Failure> {
    let (options, asked) = (&arguments.compile, &arguments.kind);
    let file = SourceFile::read(
        path,
        options.lang.filter(|_| FileKind::from_ending(path).is_none()).filter(|&kind| kind != FileKind::Ssa),
        reporter,
    )?;
    let judge = match asked.kind.filter(|&kind| kind != AnswerKind::Ssa || asked.registers.is_some()) {
        Some(kind) => {
            file.require("a proof", Language::ALL)?;
            let grader = Grader::new(&options.settings(reporter), file.work(), &Trial::default())?;
            Judge::Other(asked.apply_to(grader)?.into(), kind)
        }
        None => {
            let compiler =
                options.compiler(&file, "`--against`", &[Language::Simp, Language::Pa], reporter)?;
            Judge::Ssa(compiler.task(file.source())?.into())
        }
    };
    Ok((file.name().to_owned(), judge))
}

/// The warnings of the answer at `path`, if it is of the `kind` that `grader` asks for, and is proved.
fn prove(
    path: &Path,
    task_name: &str,
    grader: &Grader,
    kind: AnswerKind,
    options: &CompileOptions,
    reporter: &Reporter,
) -> Result<Vec<Diagnostic>, Failure> {
    let file = SourceFile::read(path, options.lang.or(FileKind::from_either_ending(path)), reporter)?;
    let file = if options.lang.is_some() { file } else { file.recognized().0 };
    let (language, name) = (file.require("a proof", Language::ALL)?, file.name());
    let grade = grader.grade(file.work());
    match (grade.verdict, grade.diagnostic) {
        (Verdict::Proved, _) => {
            let message = format!("{name} does what {task_name} does: {}", grade.message);
            let json = json!({ "kind": "proof", "message": message, "file": name, "task": task_name, "as": kind.name() });
            OutputOption::default()
                .write(&[], format!("{}\n", if reporter.is_json() { json.to_string() } else { message }))?;
            let language = if kind == AnswerKind::Equivalent { language } else { Language::Pa };
            return Ok(options.settings(reporter).with_language(language).check(file.source())?);
        }
        (Verdict::Rejected, Some(error)) => reporter.diagnostic(file.source(), &error),
        (Verdict::Agrees, Some(doubt)) => {
            let runs = grade.message.split("; not proved").next().unwrap_or_default();
            reporter.diagnostic(
                file.source(),
                &doubt.note(format!("`{name}` is not proved, and may still be right: {runs}")),
            );
        }
        (verdict, _) => {
            let finding = if verdict == Verdict::Differs { "differs from the task" } else { "is not proved" };
            reporter.diagnostic(
                file.source(),
                &Diagnostic::error(format!("`{name}` {finding}: {}", grade.message)),
            );
        }
    }
    Err(Failure::Rejected)
}

/// The same for an SSA form, of whose flavour it tells. Any file is read as SSA, unless its ending rules that out.
fn prove_ssa(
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
