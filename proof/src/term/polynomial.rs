//! Sums and products, multiplied out. The laws of a ring hold modulo 2^64, so wrapping does no harm.

use super::{Node, Term, Terms};

/// A product is left as it stands if it would have more parts than this, or a part more factors.
const MOST_PARTS: usize = 48;
const MOST_FACTORS: usize = 12;

impl Terms {
    /// The parts of `term` with their coefficients. Its constant is the coefficient of the part 1.
    pub(crate) fn parts(&self, term: Term) -> Vec<(Term, i64)> {
        match self[term] {
            Node::Constant(value) => vec![(Term::ONE, value)],
            Node::Sum(0, ref parts) => parts.to_vec(),
            Node::Sum(constant, ref parts) => parts.iter().copied().chain([(Term::ONE, constant)]).collect(),
            _ => vec![(term, 1)],
        }
    }

    /// The sum of `terms`, each times its coefficient.
    pub(crate) fn sum(&mut self, terms: impl IntoIterator<Item = (Term, i64)>) -> Term {
        let scaled = |(term, factor): (Term, i64)| {
            self.parts(term).into_iter().map(move |(part, inner)| (part, inner.wrapping_mul(factor)))
        };
        let mut parts: Vec<_> = terms.into_iter().flat_map(scaled).collect();
        self.work += parts.len() as u64;
        parts.sort_unstable();
        parts.dedup_by(|next, kept| {
            next.0 == kept.0 && {
                kept.1 = kept.1.wrapping_add(next.1);
                true
            }
        });
        let constant = parts.first().filter(|first| first.0 == Term::ONE).map_or(0, |first| first.1);
        parts.retain(|&(part, coefficient)| part != Term::ONE && coefficient != 0);
        match parts[..] {
            [] => self.constant(constant),
            [(only, 1)] if constant == 0 => only,
            _ => self.add(Node::Sum(constant, parts.into())),
        }
    }

    /// `term` as the rest and its constant.
    pub(crate) fn split_constant(&mut self, term: Term) -> (Term, i64) {
        match self[term] {
            Node::Constant(value) => (Term::ZERO, value),
            Node::Sum(constant, _) => (self.sum([(term, 1), (Term::ONE, constant.wrapping_neg())]), constant),
            _ => (term, 0),
        }
    }

    pub(super) fn product(&mut self, left: Term, right: Term) -> Term {
        let (these, those) = (self.parts(left), self.parts(right));
        if these.len().min(those.len()) > 1 && these.len() * those.len() > MOST_PARTS {
            return self.unexpanded(left, right);
        }
        let pairs = these.iter().flat_map(|&this| those.iter().map(move |&that| (this, that)));
        let parts: Vec<_> = pairs
            .map(|(this, that)| (self.product_of_parts(this.0, that.0), this.1.wrapping_mul(that.1)))
            .collect();
        self.sum(parts)
    }

    fn product_of_parts(&mut self, left: Term, right: Term) -> Term {
        let factors_of =
            |part| if let Node::Product(factors) = &self[part] { factors.to_vec() } else { vec![part] };
        let mut factors = [factors_of(left), factors_of(right)].concat();
        factors.sort_unstable();
        match (left, right) {
            (Term::ONE, other) | (other, Term::ONE) => other,
            _ if factors.len() > MOST_FACTORS => self.unexpanded(left, right),
            _ => self.add(Node::Product(factors.into())),
        }
    }

    fn unexpanded(&mut self, left: Term, right: Term) -> Term {
        self.add(Node::Product([left.min(right), left.max(right)].into()))
    }
}
