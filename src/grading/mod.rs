//! Grading submissions against one reference.

mod cost;
mod grade;
mod kind;

use std::{
    borrow::Cow,
    num::NonZeroUsize,
    panic::{self, AssertUnwindSafe},
};

use self::cost::Yardstick;
pub use self::{
    cost::Cost,
    grade::Grade,
    kind::{AnswerKind, KindError},
};
use crate::{
    CompileError, Compiler, Diagnostic, Language, Listing, Program, Proof, ProofError, ProofErrorKind,
    Source, Stage, Table, Task, Trial, Verdict,
    equivalence::{Reference, Role},
};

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
    kind: Option<AnswerKind>,
    registers: Option<NonZeroUsize>,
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
        let reference = Reference::new(program, trial);
        let yardstick = Yardstick::new(&reference, listing.as_ref());
        Ok(Self { compiler, kind: None, registers: None, reference, task, yardstick })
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
        let submission = match self.read_as_asked(submission) {
            Ok(submission) => submission,
            Err(error) => return Grade::rejected(source, error),
        };
        if self.is_tangled(submission) {
            return Grade::rejected(source, Diagnostic::error("its flow is too tangled to grade"));
        }
        let program = match submission.program(&self.compiler) {
            Ok(program) => program,
            Err(error) => return Grade::rejected(source, error.diagnostics()[0].clone()),
        };
        let mut grade = match self.prove_ssa(submission) {
            Some(Ok(proof)) => Grade::new(source.name(), Verdict::Proved, proof.to_string()),
            Some(Err(fault)) => self.try_out_ssa(&program, &fault),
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

    /// Whether `submission` is an SSA form of the task, if it is meant to be one.
    fn prove_ssa(&self, submission: Work<'_>) -> Option<Result<Proof, ProofError>> {
        let task = self.task.as_ref().filter(|_| matches!(self.kind, None | Some(AnswerKind::Ssa)))?;
        match submission {
            Work::Text(source, Language::Ssa) => Some(task.prove(source)),
            // SSA that needs no φ may have been saved as PA. The task itself, handed back, is no answer.
            Work::Text(source, Language::Pa) => task.prove(source).ok().map(Ok).filter(|_| {
                submission
                    .listing(&self.compiler)
                    .is_some_and(|it| it.to_string() != task.code.listing.to_string())
            }),
            _ => None,
        }
    }

    /// The grade of SSA that is no right form of the task, because of `fault`.
    fn try_out_ssa(&self, program: &Program, fault: &ProofError) -> Grade {
        let (source, error) = (program.source(), fault.diagnostics()[0].clone());
        let is_asked_for = self.kind.is_some();
        if is_asked_for && fault.kind() != ProofErrorKind::WrongVersion {
            return Grade::rejected(source, error);
        }
        let found = self.reference.compare(program, Role::Task);
        match found.verdict() {
            Verdict::Agrees | Verdict::Untested if is_asked_for => Grade::rejected(source, error),
            _ => Grade::of(source.name(), &found).explained_by(source, error),
        }
    }

    fn try_out(&self, program: &Program) -> Grade {
        let (source, found) = (program.source(), self.reference.compare(program, Role::Task));
        let grade = Grade::of(source.name(), &found);
        if found.proved && self.kind.is_some() {
            let message = ["proved for every input".to_owned()].into_iter().chain(found.reservations());
            return Grade {
                verdict: Verdict::Proved,
                message: message.collect::<Vec<_>>().join("; "),
                input: None,
                ..grade
            };
        }
        match found.doubt {
            Some(doubt) if grade.verdict == Verdict::Agrees => grade.explained_by(source, doubt),
            _ => grade,
        }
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
