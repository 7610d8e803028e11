//! What inference knows so far, which its rules add to and its errors explain.

use cranelift_entity::PrimaryMap;

use super::unification::{Substitution, Term};
use crate::{
    Diagnostics, Span,
    syntax::ast::{ExpressionId, Function, LocalId, Program},
};

pub(super) struct Inference<'a> {
    pub(super) program: &'a Program,
    pub(super) function: &'a Function,
    pub(super) diagnostics: &'a mut Diagnostics,
    pub(super) substitution: Substitution,
    pub(super) terms: PrimaryMap<ExpressionId, Term>,
    pub(super) locals: PrimaryMap<LocalId, Term>,
    /// What is returned, if anything, and what says so: the heading, or the main program's first `return`.
    pub(super) result: Option<(Option<Term>, Span)>,
    /// What must be an int or a bool. Unification cannot say "either", so these wait until the end.
    pub(super) scalars: Vec<(ExpressionId, &'static str)>,
}

/// Why an expression must have a certain type.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    /// It is tested by an `if` or a `while`.
    Condition,
    /// It is an operand of this operator.
    Operand(&'static str),
    /// It is compared with this expression.
    Comparison(ExpressionId),
    /// It is assigned to this variable, by this statement.
    Assignment(LocalId, Span),
    /// It is stored in this array.
    Element(ExpressionId),
    /// It is passed for the parameter at this place.
    Argument(Span),
    /// It is returned, and this place fixes the result.
    Result(Span),
    /// It is an index or a length, as described.
    Count(&'static str),
    /// Something is done to it that only an array allows.
    Array(&'static str),
}
