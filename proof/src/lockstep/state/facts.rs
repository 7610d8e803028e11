//! What is known on a path: the ranges of some terms, and that some atoms equal other terms.
//!
//! Knowing less is always safe. So every look into a term stops somewhere.

use hashbrown::HashMap;
use simp_compiler::analysis::Interval;
use simp_runtime::BinaryOperator::{self, *};

use super::Side;
use crate::term::{Node, Term, Terms};

/// How many parts of a term are looked at to find its range.
const RANGE_REACH: u32 = 60;

/// What holds of the symbols on one path.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    pub(super) ranges: HashMap<Term, Interval>,
    /// An atom, and a term that equals it and is to be used in its place.
    pub(super) rewrites: HashMap<Term, Term>,
    /// The bit of an array's region, as one of the programs sorts its arrays.
    pub(super) regions: HashMap<(Side, Term), u128>,
    /// A mask for the lowest bits of a term, and what they are.
    low_bits: HashMap<Term, (i64, i64)>,
    symbols: u32,
}

impl Facts {
    /// A symbol of which nothing is known.
    pub(crate) fn fresh(&mut self, terms: &mut Terms) -> Term {
        self.symbols += 1;
        terms.add(Node::Symbol(self.symbols))
    }

    /// The outcome of `test`, which is 0 or 1, if it is known.
    pub(crate) fn decide(&self, terms: &mut Terms, test: Term) -> Option<bool> {
        self.range(terms, test).constant().map(|value| value != 0)
    }

    /// An interval that `term` lies in.
    pub(crate) fn range(&self, terms: &mut Terms, term: Term) -> Interval {
        self.range_within(terms, term, &mut { RANGE_REACH })
    }

    /// Takes note that `test` has this `outcome`. It is 0 or 1 where the facts hold, though its form may not show it.
    pub(crate) fn assume(&mut self, terms: &mut Terms, test: Term, outcome: bool) {
        let Some((flag, when_true)) = terms.flag_of(test) else {
            return self.narrow(terms, test, exactly(outcome.into()));
        };
        let is_set = outcome == when_true;
        if self.ranges.insert(flag, exactly(is_set.into())).is_some_and(|old| old.constant().is_some()) {
            return;
        }
        match terms[flag] {
            Node::Less(left, right) => {
                let comparison = if is_set { Less } else { GreaterOrEqual };
                self.bound(terms, left, comparison, right);
                if terms.as_constant(right).is_none() {
                    self.bound(terms, right, comparison.swapped().expect("it is a comparison"), left);
                    self.order(terms, left, right, is_set);
                    // An unrolled loop tests only the last of its rounds. `i + 1 < n` gives `i < n`, unless it wrapped.
                    if is_set && matches!(terms[left], Node::Sum(1..=8, _)) {
                        let before = terms.binary(Subtract, left, Term::ONE);
                        if self.range(terms, before).bounds().1 < i64::MAX {
                            let test = terms.binary(Less, before, right);
                            self.assume(terms, test, true);
                        }
                    }
                }
            }
            Node::IsZero(difference) if is_set => self.solve(terms, difference),
            Node::IsZero(difference) => {
                let (rest, constant) = terms.split_constant(difference);
                let excluded = terms.constant(constant.wrapping_neg());
                self.bound(terms, rest, NotEqual, excluded);
            }
            _ => {}
        }
    }

    /// Takes note that two terms are equal.
    pub(crate) fn equate(&mut self, terms: &mut Terms, left: Term, right: Term) {
        let test = terms.binary(Equal, left, right);
        self.assume(terms, test, true);
    }

    /// Takes note that `term` lies in `range`.
    pub(crate) fn narrow(&mut self, terms: &mut Terms, term: Term, range: Interval) {
        let old = self.ranges.get(&term).copied().unwrap_or(Interval::FULL);
        // If no number is left, no run takes this path, and anything may be believed.
        let Some(new) = old.satisfying(Equal, range).filter(|&new| new != old) else { return };
        self.ranges.insert(term, new);
        // Adding a constant can be undone, even if it wrapped.
        if let Node::Sum(constant, _) = terms[term]
            && constant != 0
        {
            let rest = terms.split_constant(term).0;
            self.narrow(terms, rest, new.apply(Subtract, exactly(constant)));
        }
    }

    /// What a copy costs, in steps.
    pub(crate) fn size(&self) -> u64 {
        8 + (self.ranges.len() + self.rewrites.len() + self.regions.len()) as u64 / 8
    }

    pub(crate) fn has_rewrites(&self) -> bool {
        !self.rewrites.is_empty()
    }

    /// `atom`, or the term that is to be used in its place.
    pub(super) fn rewritten(&self, terms: &mut Terms, atom: Term) -> Term {
        match self.ranges.get(&atom).copied().and_then(Interval::constant) {
            Some(value) => terms.constant(value),
            None => self.rewrites.get(&atom).copied().unwrap_or(atom),
        }
    }

    fn bound(&mut self, terms: &mut Terms, term: Term, comparison: BinaryOperator, other: Term) {
        if let Some(range) = self.range(terms, term).satisfying(comparison, self.range(terms, other)) {
            self.narrow(terms, term, range);
        }
    }

    /// Of less, equal and greater, exactly one holds.
    fn order(&mut self, terms: &mut Terms, left: Term, right: Term, is_less: bool) {
        let [equal, greater] = [Equal, Greater].map(|comparison| terms.binary(comparison, left, right));
        if is_less {
            self.assume(terms, equal, false);
            self.assume(terms, greater, false);
        } else if self.decide(terms, greater) == Some(false) {
            self.assume(terms, equal, true);
        }
    }

    /// Solves `difference == 0` for one of its atoms: what was loaded if possible, or else a symbol.
    fn solve(&mut self, terms: &mut Terms, difference: Term) {
        let (rest, constant) = terms.split_constant(difference);
        self.narrow(terms, rest, exactly(constant.wrapping_neg()));
        // Multiplying by a large power of 2 leaves only the lowest bits.
        if let [(part, factor)] = terms.parts(rest)[..]
            && let shift @ 56.. = factor.trailing_zeros()
            && 1i64.checked_shl(shift) == Some(factor)
        {
            let lowest = |number: i64| (number.cast_unsigned() >> shift).cast_signed();
            self.low_bits.insert(part, (lowest(-1), lowest(constant.wrapping_neg())));
        }
        let mut parts = terms.parts(difference);
        parts.retain(|&(part, coefficient)| part != Term::ONE && matches!(coefficient, 1 | -1));
        parts.sort_by_key(|&(part, _)| match terms[part] {
            Node::Element { .. } | Node::Length(_) => 2,
            Node::Symbol(_) => 1,
            _ => 0,
        });
        for (atom, sign) in parts.into_iter().rev() {
            let value = terms.sum([(atom, 1), (difference, -sign)]);
            if !self.rewrites.contains_key(&atom) && !terms.may_occur(atom, value) {
                let range = self.range(terms, atom);
                self.narrow(terms, value, range);
                self.rewrites.insert(atom, value);
                return;
            }
        }
    }

    fn range_within(&self, terms: &mut Terms, term: Term, reach: &mut u32) -> Interval {
        terms.work += 1;
        let known = self.ranges.get(&term).copied().unwrap_or(Interval::FULL);
        if let Some(value) = terms.as_constant(term) {
            return exactly(value);
        }
        if *reach == 0 || known.constant().is_some() {
            return known;
        }
        *reach -= 1;
        let mut range = |terms: &mut Terms, inner| self.range_within(terms, inner, reach);
        let computed = match terms[term].clone() {
            Node::Sum(constant, parts)
                if let [(part, factor)] = *parts
                    && let Some(&(mask, bits)) = self.low_bits.get(&part)
                    && factor.wrapping_mul(mask + 1) == 0 =>
            {
                exactly(constant.wrapping_add(factor.wrapping_mul(bits)))
            }
            Node::Sum(constant, parts) => {
                let mut sum = exactly(constant);
                for &(part, coefficient) in parts.iter() {
                    if sum != Interval::FULL {
                        sum = sum.apply(Add, range(terms, part).apply(Multiply, exactly(coefficient)));
                    }
                }
                sum
            }
            Node::Product(factors) => match *factors {
                [left, right] => range(terms, left).apply(Multiply, range(terms, right)),
                _ => Interval::FULL,
            },
            Node::Quotient(left, right) => range(terms, left).apply(Divide, range(terms, right)),
            Node::Remainder(left, right) => range(terms, left).apply(Remainder, range(terms, right)),
            Node::Less(left, right) => match self.less_by_order(terms, left, right) {
                Some(is_less) => exactly(is_less.into()),
                None => range(terms, left).apply(Less, range(terms, right)),
            },
            Node::IsZero(difference) => {
                let (rest, constant) = terms.split_constant(difference);
                range(terms, rest).apply(Equal, exactly(constant.wrapping_neg()))
            }
            Node::IsAlive { .. } => Interval::new(0, 1),
            Node::Length(_) => Interval::new(0, i64::MAX),
            _ => Interval::FULL,
        };
        let range = computed.satisfying(Equal, known).unwrap_or(known);
        let ((low, high), (mask, bits)) =
            (range.bounds(), self.low_bits.get(&term).copied().unwrap_or_default());
        let (low, high) = (
            low.saturating_add(bits.wrapping_sub(low) & mask),
            high.saturating_sub(high.wrapping_sub(bits) & mask),
        );
        if mask != 0 && low <= high {
            range.satisfying(Equal, Interval::new(low, high)).unwrap_or(range)
        } else {
            range
        }
    }

    /// `left < right`, if what is known of `left == right` and `left > right` settles it.
    fn less_by_order(&self, terms: &mut Terms, left: Term, right: Term) -> Option<bool> {
        let mut known = |comparison| {
            let test = terms.binary(comparison, left, right);
            let (flag, when_true) = terms.flag_of(test)?;
            Some((self.ranges.get(&flag)?.constant()? != 0) == when_true)
        };
        if known(Equal)? { Some(false) } else { known(Greater).map(|is_greater| !is_greater) }
    }
}

pub(crate) fn exactly(value: i64) -> Interval {
    Interval::new(value, value)
}
