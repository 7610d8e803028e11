//! A term, built again with all that is known by now.
//!
//! Two programs may compute one value at different times, and so with different facts at hand.

use hashbrown::HashMap;
use simp_runtime::BinaryOperator::{self, *};

use super::Facts;
use crate::term::{Change, Node, Term, Terms};

/// How many levels of a term are rebuilt. It also ends any cycle of rewrites.
const DEPTH: u32 = 60;

/// Simplifies terms under the same facts, each only once.
pub(crate) struct Simplifier<'a> {
    facts: &'a Facts,
    done: HashMap<Term, Term>,
}

impl Facts {
    pub(crate) fn simplifier(&self) -> Simplifier<'_> {
        Simplifier { facts: self, done: HashMap::new() }
    }

    /// Whether two terms are known to be equal.
    pub(crate) fn are_equal(&self, terms: &mut Terms, left: Term, right: Term) -> bool {
        if left == right {
            return true;
        }
        let mut simplifier = self.simplifier();
        let simple = [left, right].map(|term| simplifier.simplify(terms, term));
        [[left, right], simple].into_iter().any(|[left, right]| {
            let difference = terms.binary(Subtract, left, right);
            let difference = without_remainders(terms, difference);
            let test = terms.binary(Equal, difference, Term::ZERO);
            self.decide(terms, test) == Some(true)
        })
    }
}

/// `sum`, with `a - a / b * b` for each part that is `a % b`.
fn without_remainders(terms: &mut Terms, sum: Term) -> Term {
    let mut parts = terms.parts(sum);
    for (part, _) in &mut parts {
        if let Node::Remainder(dividend, divisor) = terms[*part] {
            let quotient = terms.binary(Divide, dividend, divisor);
            let multiple = terms.binary(Multiply, quotient, divisor);
            *part = terms.binary(Subtract, dividend, multiple);
        }
    }
    terms.sum(parts)
}

impl Simplifier<'_> {
    /// A term that equals `term` wherever the facts hold.
    pub(crate) fn simplify(&mut self, terms: &mut Terms, term: Term) -> Term {
        self.within(terms, term, DEPTH)
    }

    fn within(&mut self, terms: &mut Terms, term: Term, depth: u32) -> Term {
        terms.work += 1;
        if depth == 0 || terms.as_constant(term).is_some() {
            return term;
        }
        if let Some(&done) = self.done.get(&term) {
            return done;
        }
        let mut simple = self.facts.rewritten(terms, term);
        let rebuilt = if simple == term { self.rebuild(terms, term, depth - 1) } else { term };
        simple = self.facts.rewritten(terms, rebuilt);
        if simple != rebuilt {
            simple = self.within(terms, simple, depth - 1);
        } else if let Some(value) = self.facts.range(terms, simple).constant() {
            simple = terms.constant(value);
        }
        self.done.insert(term, simple);
        simple
    }

    fn rebuild(&mut self, terms: &mut Terms, term: Term, depth: u32) -> Term {
        let (facts, node) = (self.facts, terms[term].clone());
        let inner: Vec<_> = node.children().map(|child| self.within(terms, child, depth)).collect();
        let mut binary = |operator: BinaryOperator, left, right| terms.binary(operator, left, right);
        match node {
            Node::Element { .. } => facts.load(terms, inner[0], (inner[1], inner[2])),
            Node::IsAlive { .. } => facts.is_alive(terms, inner[0], inner[1]),
            Node::Changed(_, Change::Store { .. }) => {
                facts.store(terms, inner[0], (inner[1], inner[2]), inner[3])
            }
            Node::Constant(_) | Node::Symbol(_) => term,
            _ if node.children().eq(inner.iter().copied()) => term,
            Node::Sum(constant, parts) => {
                let coefficients = parts.iter().map(|&(_, coefficient)| coefficient);
                terms.sum(inner.into_iter().zip(coefficients).chain([(Term::ONE, constant)]))
            }
            Node::Product(_) => {
                inner.into_iter().fold(Term::ONE, |all, factor| binary(Multiply, all, factor))
            }
            Node::Quotient(..) => binary(Divide, inner[0], inner[1]),
            Node::Remainder(..) => binary(Remainder, inner[0], inner[1]),
            Node::Less(..) => binary(Less, inner[0], inner[1]),
            Node::IsZero(_) => binary(Equal, inner[0], Term::ZERO),
            Node::Length(_) => facts.length(terms, inner[0]),
            Node::New { .. } => terms.add(Node::New { heap: inner[0], length: inner[1] }),
            Node::Changed(_, change) => {
                let change = match change {
                    Change::Allocate { .. } => Change::Allocate { array: inner[1] },
                    Change::Free { .. } => Change::Free { array: inner[1] },
                    call => call,
                };
                terms.add(Node::Changed(inner[0], change))
            }
        }
    }
}
