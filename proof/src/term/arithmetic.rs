//! The term of each operator. Every comparison becomes `<` or `== 0`, or one minus that.
//!
//! Each rule holds for all 64-bit values: `x + 1 > x` does not, and is not here.

use simp_runtime::BinaryOperator::{self, *};

use super::{Node, Term, Terms};

impl Terms {
    /// `left operator right`, where that does not trap.
    pub(crate) fn binary(&mut self, operator: BinaryOperator, left: Term, right: Term) -> Term {
        self.work += 1;
        if let Some(&known) = self.results.get(&(operator, left, right)) {
            return known;
        }
        let result =
            self.by_cases(operator, left, right).unwrap_or_else(|| self.by_laws(operator, left, right));
        self.results.insert((operator, left, right), result);
        result
    }

    /// The opposite of `test`, which is 0 or 1.
    pub(crate) fn not(&mut self, test: Term) -> Term {
        self.binary(Subtract, Term::ONE, test)
    }

    /// If `test` is a flag or its opposite by its very form: that flag, and its value when `test` is 1.
    pub(crate) fn flag_of(&self, test: Term) -> Option<(Term, bool)> {
        match self.cases(test)? {
            (flag, [0, 1]) => Some((flag?, true)),
            (flag, [1, 0]) => Some((flag?, false)),
            _ => None,
        }
    }

    /// If `term` depends on nothing but one flag, or on nothing: that flag, and its values for 0 and for 1.
    fn cases(&self, term: Term) -> Option<(Option<Term>, [i64; 2])> {
        match self[term] {
            Node::Constant(value) => Some((None, [value; 2])),
            Node::Sum(constant, ref parts) => match **parts {
                [(flag, step)] if self[flag].is_flag() => {
                    Some((Some(flag), [constant, constant.wrapping_add(step)]))
                }
                _ => None,
            },
            ref node => node.is_flag().then_some((Some(term), [0, 1])),
        }
    }

    /// Folds constants, and operands that depend on the same flag, by trying both of its values.
    fn by_cases(&mut self, operator: BinaryOperator, left: Term, right: Term) -> Option<Term> {
        let ((this, left), (that, right)) = (self.cases(left)?, self.cases(right)?);
        if this.is_some() && that.is_some() && this != that {
            return None;
        }
        let (clear, set) = (operator.apply(left[0], right[0]).ok()?, operator.apply(left[1], right[1]).ok()?);
        Some(self.sum([(Term::ONE, clear), (this.or(that).unwrap_or(Term::ZERO), set.wrapping_sub(clear))]))
    }

    fn by_laws(&mut self, operator: BinaryOperator, left: Term, right: Term) -> Term {
        match (operator, self.as_constant(left), self.as_constant(right)) {
            (Add, ..) => self.sum([(left, 1), (right, 1)]),
            (Subtract, ..) => self.sum([(left, 1), (right, -1)]),
            (Multiply, ..) | (Divide, _, Some(1 | -1)) => self.product(left, right),
            (Divide | Remainder, Some(0), _) | (Remainder, _, Some(1 | -1)) => Term::ZERO,
            (Remainder | Less, ..) if left == right => Term::ZERO,
            (Divide, ..) if left == right => Term::ONE,
            (Divide, ..) => self.add(Node::Quotient(left, right)),
            (Remainder, ..) => self.add(Node::Remainder(left, right)),
            (Less, Some(i64::MAX), _) | (Less, _, Some(i64::MIN)) => Term::ZERO,
            // A constant stands on the right, so that `5 < x` and `x >= 6` are one term.
            (Less, Some(bound), _) => {
                let next = self.constant(bound + 1);
                self.binary(GreaterOrEqual, right, next)
            }
            (Less, ..) => self.add(Node::Less(left, right)),
            (Greater, ..) => self.binary(Less, right, left),
            (Equal, _, Some(0)) => self.is_zero(left),
            (Equal, ..) => {
                let difference = self.binary(Subtract, left, right);
                self.binary(Equal, difference, Term::ZERO)
            }
            (LessOrEqual | GreaterOrEqual | NotEqual, ..) => {
                let opposite = self.binary(operator.negated().expect("it is a comparison"), left, right);
                self.not(opposite)
            }
        }
    }

    /// An odd factor has an inverse, so it does not change whether a number is 0. One is chosen that makes
    /// the first coefficient positive, or 1 if it is the only one and odd.
    fn is_zero(&mut self, term: Term) -> Term {
        let factor = match self[term] {
            Node::Sum(_, ref parts) if parts.len() == 1 && parts[0].1 % 2 != 0 => inverse(parts[0].1),
            Node::Sum(_, ref parts) => parts[0].1.signum(),
            _ => 1,
        };
        let normal = self.sum([(term, factor)]);
        self.add(Node::IsZero(normal))
    }
}

/// The inverse of an `odd` number modulo 2^64, by Newton's method: each round doubles the right bits, from 3.
fn inverse(odd: i64) -> i64 {
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(guess))))
}
