//! Terms and facts against plain arithmetic.

use simp_runtime::BinaryOperator::{self, Multiply, NotEqual};

use super::Facts;
use crate::term::{Node, Term, Terms};

const NUMBERS: [i64; 13] = [0, 0, 1, 1, -1, 2, -2, 3, 7, 1 << 62, i64::MAX, i64::MAX - 1, i64::MIN];

fn value_of(terms: &Terms, symbols: &[i64], term: Term) -> i64 {
    let inner: Vec<_> = terms[term].children().map(|child| value_of(terms, symbols, child)).collect();
    match terms[term] {
        Node::Constant(value) => value,
        Node::Symbol(number) => symbols[number as usize - 1],
        Node::Sum(constant, ref parts) => parts
            .iter()
            .zip(inner)
            .fold(constant, |sum, (part, value)| sum.wrapping_add(part.1.wrapping_mul(value))),
        Node::Product(_) => inner.into_iter().fold(1, i64::wrapping_mul),
        Node::Quotient(..) => inner[0].wrapping_div(inner[1]),
        Node::Remainder(..) => inner[0].wrapping_rem(inner[1]),
        Node::Less(..) => (inner[0] < inner[1]).into(),
        Node::IsZero(_) => (inner[0] == 0).into(),
        _ => unreachable!("there is no heap here"),
    }
}

/// Random code runs on numbers and on terms side by side, and the outcomes of its tests are assumed as a path would.
#[test]
fn whatever_follows_from_true_facts_is_true() {
    for seed in 0..20_000 {
        let (mut random, terms, mut facts) =
            (fastrand::Rng::with_seed(seed), &mut Terms::new(), Facts::default());
        let numbers = [(); 6].map(|()| NUMBERS[random.usize(..NUMBERS.len())]);
        let mut values: Vec<_> = numbers[..3].iter().map(|&number| (facts.fresh(terms), number)).collect();
        values.extend(numbers[3..].iter().map(|&number| (terms.constant(number), number)));
        for _ in 0..14 {
            let operator =
                if random.u8(..6) == 0 { Multiply } else { BinaryOperator::ALL[random.usize(..11)] };
            let [left, right] =
                [(); 2].map(|()| values[random.usize(..values.len()).max(random.usize(..values.len()))]);
            let Ok(number) = operator.apply(left.1, right.1) else { continue };
            values.push((terms.binary(operator, left.0, right.0), number));

            let (term, number) = values[random.usize(..values.len())];
            if random.u8(..3) == 0 {
                let test = terms.binary(NotEqual, term, Term::ZERO);
                let simple = facts.simplifier().simplify(terms, test);
                [simple, test].into_iter().for_each(|test| facts.assume(terms, test, number != 0));
                assert_eq!(facts.decide(terms, test), Some(number != 0), "seed {seed}");
            }
        }
        for (&(term, number), &(other, other_number)) in values.iter().zip(&values[1..]) {
            let (simple, range) = (facts.simplifier().simplify(terms, term), facts.range(terms, term));
            assert_eq!(
                [term, simple].map(|term| value_of(terms, &numbers, term)),
                [number; 2],
                "seed {seed}"
            );
            let (low, high) = range.bounds();
            assert!((low..=high).contains(&number) && (number != 0 || range.has_zero()), "seed {seed}");
            assert!(number == other_number || !facts.are_equal(terms, term, other), "seed {seed}");
        }
    }
}
