//! `simpc grade`: a verdict on each submission of a class.

use std::{
    num::NonZero,
    path::PathBuf,
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

use simpc::{Format, Grade, Grader, Source};

use crate::{
    arguments::{CompileOptions, KindOptions, TableOptions, TrialOptions},
    failure::Failure,
    files::{FileKind, SourceFile, Submission, Unusable},
    messages::{ProgressBar, Reporter},
};

const EXAMPLES: &str = "\
Examples:
  simpc grade task.pa class/
  simpc grade task.simp class/ -o grades.csv
  simpc grade task.simp class/ --as registers --registers 4
  simpc grade task.pa lab/*.pa --inputs 100,1000 --format json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The right program, in any of the languages or as bytecode
    #[arg(value_hint = clap::ValueHint::FilePath)]
    reference: PathBuf,
    /// The programs to judge, or folders of them
    #[arg(required = true, value_name = "SUBMISSION", value_hint = clap::ValueHint::AnyPath)]
    submissions: Vec<PathBuf>,
    #[command(flatten)]
    kind: KindOptions,
    #[command(flatten)]
    table: TableOptions,
    #[command(flatten)]
    trial: TrialOptions,
    #[command(flatten)]
    compile: CompileOptions,
}

pub(crate) fn execute(arguments: Arguments, reporter: &Reporter) -> Result<(), Failure> {
    let Arguments { reference, submissions, kind, table, trial, compile } = arguments;
    if submissions.iter().chain([&reference]).filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(Failure::usage("only one program can come from standard input"));
    }
    // `--lang` is for the submissions, unless the reference needs it. It is then for all that need it.
    let reference_needs_it = FileKind::from_ending(&reference).is_none();
    let file = SourceFile::read(&reference, compile.lang.filter(|_| reference_needs_it), reporter)?;
    let submissions = Submission::find_all(&submissions, compile.lang.is_some(), reporter);
    table.output.refuse_to_replace(submissions.iter().map(|submission| submission.path.as_path()))?;
    let mut output = table.output.open(&[&file])?;

    let grader = kind.apply_to(Grader::new(&compile.settings(reporter), file.work(), &trial.trial())?)?;
    let grades = in_parallel(&submissions, &ProgressBar::new(submissions.len(), reporter), |submission| {
        let lang =
            compile.lang.filter(|_| !reference_needs_it || FileKind::from_ending(&submission.path).is_none());
        let name = SourceFile::name_of(&submission.path);
        let mut grade = match submission.read(lang) {
            Ok(file) => grader.grade(file.work()),
            Err(Unusable::Unreadable(reason)) => Grade::unreadable(&name, &reason),
            Err(Unusable::Rejected(error)) => Grade::rejected(&Source::new(&name, ""), error),
        };
        // Bytecode knows only the name of its source.
        grade.file = name;
        grade
    });

    output.show(match table.format() {
        Format::Csv => Grade::csv(&grades),
        format => grader
            .table(&grades)
            .written_as(format)
            .unwrap_or_else(|| grades.iter().map(Grade::json).collect()),
    })?;
    if grades.iter().all(|grade| grade.verdict.passes()) {
        output.finish()
    } else {
        output.finish_with(Failure::Disagreement)
    }
}

/// The grades in the order of `submissions`. Each core takes the next one that nobody has.
fn in_parallel(
    submissions: &[Submission],
    bar: &ProgressBar,
    grade: impl Fn(&Submission) -> Grade + Sync,
) -> Vec<Grade> {
    /// As much as a main thread has.
    const STACK_BYTES: usize = 8 << 20;
    let (grades, next) = (vec![OnceLock::new(); submissions.len()], AtomicUsize::new(0));
    let work = || {
        while let position = next.fetch_add(1, Relaxed)
            && let Some(submission) = submissions.get(position)
        {
            grades[position].get_or_init(|| grade(submission));
            bar.advance();
        }
    };
    thread::scope(|scope| {
        for _ in 1..thread::available_parallelism().map_or(1, NonZero::get).min(submissions.len()) {
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        }
        work();
    });
    grades.into_iter().filter_map(OnceLock::into_inner).collect()
}
