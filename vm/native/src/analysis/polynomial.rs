//! Sums of products, such as `i * n + j - 1`.
//!
//! Wrapping arithmetic is a ring, so polynomials that are equal on paper give the same word, whatever
//! overflows on the way.

use simp_compiler::bytecode::Register;

/// The most terms, and the most factors in one, that are worth following.
const MOST_TERMS: usize = 6;
const MOST_FACTORS: usize = 3;

/// Small numbers can be multiplied by a count of rounds, or by an element's size, without overflow.
pub(super) fn is_small(number: i64) -> bool {
    number.unsigned_abs() < 1 << 27
}

/// An unknown of a polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Atom {
    /// What a register holds when the round starts.
    Register(Register),
    /// An array that was loaded from a table.
    Row(Array),
    Length(Array),
}

/// An array that has a name in front of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Array {
    Register(Register),
    /// An element of an array of arrays, which the loop neither stores to nor moves on from. Rows are
    /// numbered as the loop meets them.
    Row {
        table: Register,
        number: usize,
    },
}

/// Each term is its factors, in order, and a coefficient other than 0. The terms are in order too, so
/// equal polynomials look alike.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial(Vec<(Vec<Atom>, i64)>);

impl Polynomial {
    pub(crate) fn term(factors: Vec<Atom>, coefficient: i64) -> Self {
        Self(if coefficient == 0 { Vec::new() } else { vec![(factors, coefficient)] })
    }

    pub(crate) fn constant(constant: i64) -> Self {
        Self::term(Vec::new(), constant)
    }

    pub(crate) fn atom(atom: Atom) -> Self {
        Self::term(vec![atom], 1)
    }

    fn of(mut terms: Vec<(Vec<Atom>, i64)>) -> Option<Self> {
        terms.sort();
        terms.dedup_by(|(factors, coefficient), (earlier, total)| {
            *total = total.wrapping_add(if factors == earlier { *coefficient } else { 0 });
            factors == earlier
        });
        terms.retain(|&(_, coefficient)| coefficient != 0);
        let is_small = terms.len() <= MOST_TERMS && terms.iter().all(|term| term.0.len() <= MOST_FACTORS);
        is_small.then_some(Self(terms))
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (&[Atom], i64)> {
        self.0.iter().map(|(factors, coefficient)| (&factors[..], *coefficient))
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.terms().flat_map(|(factors, _)| factors).copied()
    }

    pub(crate) fn plus(&self, other: &Self) -> Option<Self> {
        Self::of([&self.0[..], &other.0].concat())
    }

    pub(crate) fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(&other.times(&Self::constant(-1))?)
    }

    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let pairs = self.terms().flat_map(|left| other.terms().map(move |right| (left, right)));
        let products = pairs.map(|(left, right)| {
            let mut factors = [left.0, right.0].concat();
            factors.sort();
            (factors, left.1.wrapping_mul(right.1))
        });
        Self::of(products.collect())
    }

    /// The terms that have unknowns, and the one that has none.
    pub(crate) fn split_constant(&self) -> (Self, i64) {
        match self.0.split_first() {
            Some(((factors, constant), rest)) if factors.is_empty() => (Self(rest.to_vec()), *constant),
            _ => (self.clone(), 0),
        }
    }

    /// The terms that have unknowns, and `constant`.
    pub(crate) fn with_constant(&self, constant: i64) -> Self {
        Self([Self::constant(constant).0, self.split_constant().0.0].concat())
    }

    pub(crate) fn as_atom(&self) -> Option<Atom> {
        self.atoms().next().filter(|&atom| *self == Self::atom(atom))
    }

    pub(crate) fn as_constant(&self) -> Option<i64> {
        let (rest, constant) = self.split_constant();
        rest.0.is_empty().then_some(constant)
    }
}
