//! Grading submissions against one reference: by proof where that applies, and otherwise by running them.

mod cost;
mod grade;
mod reference;

use std::{
    borrow::Cow,
    panic::{self, AssertUnwindSafe},
    time::Duration,
};

pub use self::{cost::Cost, grade::Grade};
use self::{cost::Yardstick, reference::Reference};
use crate::{
    CompileError, Compiler, Diagnostic, Equivalence, Language, Limit, Listing, Program, Source, Stage, Stop,
    Table, Task, Timeout, Trial, Verdict, clock,
    equivalence::{Behaviour, FAR, Search},
    wording::counted,
};

/// Without a time limit, a submission has this long for all its runs, beyond ten times the reference's time.
const GRACE: Duration = Duration::from_secs(3);

/// A submission that hits a limit on this many inputs is not tried on more.
const MOST_TIMEOUTS: usize = 10;

/// A text is not compiled if it is longer than this, and also twenty times as long as the reference.
const MOST_BYTES: usize = 4 << 20;

/// A reference or a submission.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Work<'a> {
    /// A text, and its language.
    Text(&'a Source, Language),
    /// A program that was loaded from bytecode.
    Bytecode(&'a Program),
}

/// Judges submissions as `simpc grade` does. One grader serves any number of threads.
pub struct Grader {
    compiler: Compiler,
    trial: Trial,
    reference: Reference,
    /// Only a reference in SIMP or PA has an SSA form to prove.
    task: Option<Task>,
    yardstick: Yardstick,
}

impl Grader {
    /// A grader with the settings of `compiler`, whose observer is told of the reference alone.
    pub fn new(compiler: &Compiler, reference: Work<'_>, trial: &Trial) -> Result<Self, CompileError> {
        let program = reference.program(compiler)?.into_owned();
        let compiler = compiler.unobserved();
        let task = match reference {
            Work::Text(source, language) => compiler.clone().with_language(language).task(source).ok(),
            Work::Bytecode(_) => None,
        };
        let listing = reference.listing(&compiler);
        let reference = Reference::new(program, trial.limits());
        let yardstick = Yardstick::new(&reference, listing.as_ref(), trial);
        Ok(Self { compiler, trial: trial.clone(), reference, task, yardstick })
    }

    /// Judges `submission`. Whatever it holds, this neither stalls nor panics.
    pub fn grade(&self, submission: Work<'_>) -> Grade {
        let source = submission.source();
        let judged = panic::catch_unwind(AssertUnwindSafe(|| self.judge(submission)));
        let bug = || Diagnostic::error("internal error: this is a bug in simpc, not in the program");
        let mut grade = judged.unwrap_or_else(|_| Grade::rejected(source, bug()));
        grade.reference_cost = self.yardstick.reference_cost;
        grade
    }

    /// What `simpc grade` prints: the reference, then a row for each of `grades`.
    pub fn table(&self, grades: &[Grade]) -> Table {
        grade::table(self.reference.program.source().name(), &self.yardstick, grades)
    }

    fn judge(&self, submission: Work<'_>) -> Grade {
        let source = submission.source();
        if source.text().len() > MOST_BYTES.max(20 * self.reference.program.source().text().len()) {
            let limit = MOST_BYTES >> 20;
            return Grade::rejected(
                source,
                Diagnostic::error(format!("it is too large to grade: over {limit} MiB")),
            );
        }
        if self.is_tangled(submission) {
            return Grade::rejected(source, Diagnostic::error("its flow is too tangled to grade"));
        }
        let program = match submission.program(&self.compiler) {
            Ok(program) => program,
            Err(error) => return Grade::rejected(source, error.diagnostics()[0].clone()),
        };
        let task = self.task.as_ref().filter(|_| matches!(submission, Work::Text(_, Language::Ssa)));
        let mut grade = match task.map(|task| task.prove(source)) {
            Some(Ok(proof)) => Grade::new(source.name(), Verdict::Proved, proof.to_string()),
            Some(Err(fault)) => self.try_out(&program).explained_by(source, fault.diagnostics()[0].clone()),
            None => self.try_out(&program),
        };
        if let Some(listing) = submission.listing(&self.compiler) {
            grade.cost = self.yardstick.measure(&listing, grade.verdict);
        }
        grade
    }

    /// Whether a text that is far longer than the reference would take quadratic work to compile.
    fn is_tangled(&self, submission: Work<'_>) -> bool {
        let Work::Text(source, language @ (Language::Pa | Language::Ssa)) = submission else { return false };
        let compiler = self.compiler.clone().with_language(language);
        source.text().len() > 20 * self.reference.program.source().text().len()
            && compiler
                .through(source, |pipeline| pipeline.pa())
                .is_ok_and(|pa| simp_compiler::import::is_tangled(&pa))
    }

    /// Runs `program` on the inputs on which the reference ends.
    fn try_out(&self, program: &Program) -> Grade {
        let (mut search, limits) =
            (Search::new([&self.reference.program, program], &self.trial), self.trial.limits());
        let mut time_left = GRACE;
        for input in search.inputs() {
            let expected = self.reference.run(input);
            if !expected.ended() {
                continue;
            }
            time_left += FAR * expected.time;
            let run = Behaviour::of(program, input, &clock::within(limits, time_left));
            time_left = time_left.saturating_sub(run.time);
            search.compare(input, [&expected, &run]);

            let is_out_of_time = matches!(run.end, Err(Stop::Limit(Limit::Time(_))));
            if limits.max_time.is_none() && (is_out_of_time || time_left.is_zero()) {
                search.found.timeout.get_or_insert(Timeout { input, program: 1, limit: Limit::Time(GRACE) });
                break;
            }
            let Equivalence { difference, timeout, inconclusive, .. } = &search.found;
            if difference.is_some() || timeout.is_some() && (is_out_of_time || *inconclusive >= MOST_TIMEOUTS)
            {
                break;
            }
        }
        let mut grade = Grade::new(program.source().name(), search.found.verdict(), describe(&search.found));
        grade.input = search.found.input();
        grade.difference = search.found.difference;
        grade
    }
}

fn describe(found: &Equivalence) -> String {
    match (&found.difference, found.timeout, found.tried - found.inconclusive) {
        (Some(difference), ..) => {
            let [expected, actual] = &difference.outcomes;
            format!("on {}, it {actual} but the reference {expected}", difference.place())
        }
        (_, Some(Timeout { input, limit, .. }), _) => format!("on input {input}, {limit}"),
        (.., 0) if found.tried == 0 => {
            "no run could be compared: the reference hits a limit on every input".to_owned()
        }
        (.., 0) => "no run could be compared: it hits a limit that the reference nearly hits".to_owned(),
        (.., agreed) => format!("the same on {}", counted(agreed, "input")),
    }
}

impl<'a> Work<'a> {
    fn source(self) -> &'a Source {
        match self {
            Self::Text(source, _) => source,
            Self::Bytecode(program) => program.source(),
        }
    }

    fn program(self, compiler: &Compiler) -> Result<Cow<'a, Program>, CompileError> {
        match self {
            Self::Text(source, language) => {
                compiler.clone().with_language(language).compile(source).map(Cow::Owned)
            }
            Self::Bytecode(program) => Ok(Cow::Borrowed(program)),
        }
    }

    /// Its PA or SSA as it is written, or as its SIMP is lowered.
    fn listing(self, compiler: &Compiler) -> Option<Listing> {
        let Self::Text(source, language) = self else { return None };
        compiler.clone().with_language(language).listing(source, Stage::Pa).ok()
    }
}
