//! Identities of wrapping arithmetic.
//!
//! Only what holds for every 64-bit value is here: `x + 1 > x` is false at `MAX`, and stays. No rule
//! drops a division that may trap. In `(5 / z) * 0` the product goes, and the division stays behind.

use simp_runtime::BinaryOperator::{self, *};

use crate::ir::{
    Binary,
    Operand::{self, Constant},
};

/// An expression in its simplest form.
pub(super) enum Simplified {
    /// It needs no instruction.
    Value(Operand),
    Expression(Binary),
}

use Simplified::*;

/// The binary operation that assigns an operand.
#[derive(Clone, Copy)]
pub(super) struct Inner {
    pub(super) expression: Binary,
    /// Whether nothing else reads its result. Otherwise, looking through it saves no instruction, and
    /// only keeps its operands alive for longer.
    pub(super) is_private: bool,
    /// Whether a φ reads its result, as it does a counter's next value.
    pub(super) is_carried: bool,
}

/// Applies identities to `expression` until none fits. `inner` tells how an operand was computed.
pub(super) fn simplify(mut expression: Binary, inner: impl Fn(Operand) -> Option<Inner>) -> Simplified {
    loop {
        if expression.left.constant().is_some() {
            expression = expression.canonical();
        }
        let step = by_operands(expression)
            .or_else(|| by_left_definition(expression, inner(expression.left)?))
            .or_else(|| by_right_definition(expression, inner(expression.right)?.expression));
        match step {
            Some(Expression(simpler)) => expression = simpler,
            Some(value) => return value,
            None => return Expression(expression),
        }
    }
}

fn by_operands(Binary { operator, left, right }: Binary) -> Option<Simplified> {
    Some(match (left, operator, right) {
        (Constant(left), _, Constant(right)) => Value(Constant(operator.apply(left, right).ok()?)),
        (x, Add | Subtract, Constant(0)) | (x, Multiply | Divide, Constant(1)) => Value(x),
        (_, Multiply, Constant(0)) | (_, Remainder, Constant(1 | -1)) => Value(Constant(0)),
        (x, Multiply | Divide, Constant(-1)) => rewritten(Constant(0), Subtract, x),
        (x, Add | Subtract, Constant(negative @ ..0)) if negative != i64::MIN => {
            rewritten(x, if operator == Add { Subtract } else { Add }, Constant(-negative))
        }
        (x, _, y) if x == y && (operator == Subtract || operator.is_comparison()) => {
            Value(Constant(operator.apply(0, 0).ok()?))
        }
        _ => return None,
    })
}

/// The rules for `(a ∘ b) operator right`.
fn by_left_definition(outer: Binary, inner: Inner) -> Option<Simplified> {
    let Inner { expression: inner, is_private, is_carried } = inner;
    // Offsets from one base need only that base alive. The old value of a counter is no such base.
    if let (Some((x, first)), Some((_, second))) = (inner.offset(), outer.offset()) {
        let sum = first.wrapping_add(second);
        return (!is_carried || sum == 0).then(|| rewritten(x, Add, Constant(sum)));
    }
    let Binary { operator, right, .. } = outer;
    Some(match (inner.left, inner.operator, inner.right, operator, right) {
        (x, Add, y, Subtract, z) | (y, Add, x, Subtract, z) | (x, Subtract, y, Add, z) if y == z => Value(x),
        (x, Multiply, Constant(first), Multiply, Constant(second)) if is_private => {
            rewritten(x, Multiply, Constant(first.wrapping_mul(second)))
        }
        (Constant(first), Subtract, x, Add | Subtract, Constant(second)) if is_private => {
            rewritten(Constant(operator.apply(first, second).ok()?), Subtract, x)
        }
        // Wrapping keeps equality, though not order.
        (x, Subtract, y, Equal | NotEqual, Constant(0)) if is_private => rewritten(x, operator, y),
        (.., Equal | NotEqual, Constant(other)) if is_private && inner.offset().is_some() => {
            let (x, offset) = inner.offset()?;
            rewritten(x, operator, Constant(other.wrapping_sub(offset)))
        }
        (.., Constant(other)) if inner.operator.is_comparison() && operator.is_comparison() => {
            match (operator.apply(0, other).ok()?, operator.apply(1, other).ok()?) {
                (0, 1) => Value(outer.left),
                (1, 0) => Expression(inner.negated()?),
                (either, _) => Value(Constant(either)),
            }
        }
        _ => return None,
    })
}

/// The rules for `left operator (a ∘ b)`.
fn by_right_definition(outer: Binary, inner: Binary) -> Option<Simplified> {
    Some(match (outer.left, outer.operator, inner.left, inner.operator, inner.right) {
        (x, Add, Constant(0), Subtract, y) => rewritten(x, Subtract, y),
        (x, Subtract, Constant(0), Subtract, y) => rewritten(x, Add, y),
        (x, Add, y, Subtract, z) | (x, Subtract, z, Subtract, y) if x == z => Value(y),
        _ => return None,
    })
}

fn rewritten(left: Operand, operator: BinaryOperator, right: Operand) -> Simplified {
    Expression(Binary::new(left, operator, right))
}
