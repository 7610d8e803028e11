//! Where a proof got stuck, in words that accuse nobody: the programs may well be alike.

use simp_compiler::{
    Diagnostic, Source, Span, Symbol,
    ir::{Instruction, Name, Operand, Operation, Program},
};

use super::state::{Runner, State, Stop};
use crate::term::Terms;

/// What could not be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Doubt(Option<(Subject, [Point; 2])>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Subject {
    Values,
    Tests,
    Arrays,
    /// The programs are about to do different kinds of things.
    Actions,
}

/// Where one program stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Point {
    span: Span,
    /// What it does there, as a noun.
    action: &'static str,
    /// The value in question, if it is a constant or has a name.
    value: Option<Result<Symbol, i64>>,
}

impl Doubt {
    /// The budget ran out, or a function was too large to be put into SSA form.
    pub(super) const TOO_LARGE: Self = Self(None);

    pub(super) fn new(
        terms: &mut Terms,
        State { runners, facts }: &State<'_>,
        stops: &[Stop<'_>; 2],
    ) -> Self {
        // A very long way without a loop ends in the same stop.
        if stops
            .iter()
            .zip(runners)
            .any(|(stop, runner)| *stop == Stop::Round && !runner.progress.has_gone_back)
        {
            return Self::TOO_LARGE;
        }
        let mut first_unequal = |these: &[_], those: &[_]| {
            these.iter().zip(those).position(|(&this, &that)| !facts.are_equal(terms, this, that))
        };
        let (operand, otherwise) = match stops {
            [Stop::Print(these, _), Stop::Print(those, _)] => (first_unequal(these, those), Subject::Actions),
            [Stop::Call(this, these), Stop::Call(that, those)]
                if runners[0].code.name(*this) == runners[1].code.name(*that)
                    && these.len() == those.len() =>
            {
                (first_unequal(these, those), Subject::Arrays)
            }
            [Stop::Return(this), Stop::Return(that)] if this.is_some() == that.is_some() => {
                (first_unequal(this.as_slice(), that.as_slice()), Subject::Arrays)
            }
            [Stop::Test(_, None), Stop::Test(_, None)] => (None, Subject::Tests),
            _ => (None, Subject::Actions),
        };
        let points = [0, 1].map(|side| Point::new(&runners[side], &stops[side], operand));
        Self(Some((operand.map_or(otherwise, |_| Subject::Values), points)))
    }

    /// It as a warning about the answer. `programs` and `sources` have the task first, which is called `task`.
    pub fn describe(&self, programs: [&Program; 2], sources: [&Source; 2], task: &str) -> Diagnostic {
        let Some((subject, points)) = self.0 else {
            return Diagnostic::warning("could not finish a proof: the programs are too large for it");
        };
        let [theirs, mine] = [0, 1].map(|side| {
            let Point { span, action, value } = points[side];
            let what = match (subject, value) {
                (Subject::Values, Some(Ok(name))) => format!("`{}`", &programs[side].symbols[name]),
                (Subject::Values, Some(Err(constant))) => format!("the constant {constant}"),
                (Subject::Values, None) if action == "return" => "the result".to_owned(),
                (Subject::Values, None) => format!("the operand of the {action}"),
                _ => format!("the {action}"),
            };
            format!("{what} at line {}", sources[side].location(span.start).line)
        });
        let claim = match subject {
            Subject::Values => format!("{mine} equals {theirs}"),
            Subject::Tests => format!("{mine} decides the same as {theirs}"),
            Subject::Arrays => format!("the arrays hold the same at {mine} as at {theirs}"),
            Subject::Actions => format!("{mine} corresponds to {theirs}"),
        };
        Diagnostic::warning(format!("could not show that {claim} of {task}"))
            .at(points[1].span, "the proof stops here")
    }
}

impl Point {
    /// The point of `runner`, with its operand at `position` as the value in question.
    fn new(runner: &Runner<'_>, stop: &Stop<'_>, position: Option<usize>) -> Self {
        let function = runner.body().function;
        let block = &function.blocks[runner.place().block];
        let (mut span, mut operand) = match runner.instruction() {
            Some(it) => (it.origin.span, position.and_then(|position| it.operation.operands().nth(position))),
            None => (block.terminator_origin.span, position.and(block.terminator.operand())),
        };
        // `rret <- s` says more than `ret`.
        let assigns_result =
            |it: &&Instruction| it.destination.is_some() && it.destination.map(Operand::from) == operand;
        if let (Stop::Return(_), Some(last)) = (stop, block.instructions.iter().rfind(assigns_result)) {
            span = last.origin.span;
            operand = if let Operation::Copy { source } = last.operation { Some(source) } else { operand };
        }
        let value = operand.and_then(|operand| match operand {
            Operand::Constant(constant) => Some(Err(constant)),
            Operand::Variable(variable) => match function.variables.name(variable) {
                Name::Written(name) => Some(Ok(name)),
                _ => None,
            },
        });
        let action = match (stop, runner.instruction().map(|instruction| &instruction.operation)) {
            (Stop::Round, _) => "loop",
            (Stop::Return(_), _) => "return",
            (_, None) => "test",
            (_, Some(Operation::Print { .. })) => "print",
            (_, Some(Operation::Call { .. })) => "call",
            (_, Some(Operation::Binary { .. })) => "division",
            _ => "array operation",
        };
        Self { span, action, value }
    }
}
