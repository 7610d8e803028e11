//! The form that a homework asks for.

use std::num::NonZeroUsize;

use simp_compiler::import::{self, Dialect};
use simp_proof::form;

use super::{Grader, Work};
use crate::{Choice, Compiler, Diagnostic, Language, Source, Span};

simp_views::choices! {
    /// What an answer must be, beside behaving as its task does.
    pub enum AnswerKind {
        /// An SSA form of the task
        Ssa = "ssa",
        /// The task as maximal munch lowers it, but for names and labels
        Munch = "munch",
        /// Any program
        Equivalent = "equivalent",
        /// PA without φs
        Pa = "pa",
        /// PA that computes only in a given number of registers
        Registers = "registers",
    }
}

/// Why a kind of answer cannot be asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KindError {
    /// [`AnswerKind::Registers`] came without a number of registers.
    #[error("an answer of the kind `registers` needs the number of registers")]
    NoRegisters,
    /// Another kind came with one.
    #[error("a number of registers goes only with an answer of the kind `registers`")]
    NeedlessRegisters,
    /// The kind is defined by the task's PA, and the task is SSA or bytecode.
    #[error("an answer of the kind `{}` needs a task in SIMP or PA", .0.name())]
    NoTask(AnswerKind),
}

impl Grader {
    /// This grader, for answers of one `kind`. An answer of another is rejected, and one with a proof is
    /// [proved](crate::Verdict::Proved). `registers` goes with [`AnswerKind::Registers`], and only with that.
    pub fn asking_for(self, kind: AnswerKind, registers: Option<NonZeroUsize>) -> Result<Self, KindError> {
        match (kind, registers) {
            (AnswerKind::Registers, None) => Err(KindError::NoRegisters),
            (_, Some(_)) if kind != AnswerKind::Registers => Err(KindError::NeedlessRegisters),
            (AnswerKind::Ssa | AnswerKind::Munch, _) if self.task.is_none() => Err(KindError::NoTask(kind)),
            _ => Ok(Self { kind: Some(kind), registers, ..self }),
        }
    }

    /// `submission` in the language that its kind has, or what keeps it from being of that kind.
    pub(super) fn read_as_asked<'a>(&self, submission: Work<'a>) -> Result<Work<'a>, Diagnostic> {
        let language = match self.kind {
            None | Some(AnswerKind::Equivalent) => return Ok(submission),
            Some(AnswerKind::Ssa) => Language::Ssa,
            Some(_) => Language::Pa,
        };
        let wrong =
            |found| Diagnostic::error(format!("the homework asks for {language}, and this is {found}"));
        let Work::Text(source, given) = submission else { return Err(wrong("bytecode")) };
        let parsed = |dialect| import::parse(source, dialect, &mut Default::default());
        if given == Language::Simp && Compiler::recognize(source).is_none_or(|found| found == Language::Simp)
        {
            return Err(wrong("SIMP").at(first_code(source), ""));
        }
        match parsed(Dialect::Pa) {
            None if language == Language::Pa => {
                parsed(Dialect::Ssa).iter().try_for_each(form::require_no_phis)?
            }
            None => {}
            Some(listing) => match (self.registers, &self.task) {
                (Some(count), _) => form::require_registers(&listing, source, count.get())?,
                (_, Some(task)) if self.kind == Some(AnswerKind::Munch) => {
                    form::require_lowering(&listing, source, &task.code)?
                }
                _ => {}
            },
        }
        Ok(Work::Text(source, language))
    }
}

impl Compiler {
    /// The first of SIMP, PA and SSA whose syntax `source` has, whatever it is called. It may have other errors.
    pub fn recognize(source: &Source) -> Option<Language> {
        let parses = |&language: &Language| {
            let compiler = Self::new().with_language(language);
            match language {
                Language::Simp => compiler.through(source, |pipeline| pipeline.ast()).is_ok(),
                _ => compiler.through(source, |pipeline| pipeline.pa()).is_ok(),
            }
        };
        Language::ALL.iter().copied().find(parses).filter(|_| first_code(source) != Span::default())
    }
}

/// The first line of `source` that is neither blank nor a line comment.
fn first_code(source: &Source) -> Span {
    let lines = source.text().split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some((*end - line.trim_start().len(), line.trim()))
    });
    let mut code = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with("//"));
    code.next().map_or(Span::default(), |(start, line)| Span::new(start..start + line.len()))
}
