//! Terms as circuits of 64 bits, and a SAT solver that looks for an input which makes some of them 1.

use std::array;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use hashbrown::{HashMap, HashSet};

use crate::term::{Node, Term, Terms};

/// A circuit is given up at this many gates.
const MOST_GATES: u64 = 60_000;
/// What a gate costs to build, in the solver's propagations.
const COST_OF_A_GATE: u64 = 10;

/// A number, lowest bit first.
type Word = [Lit; 64];

/// The question whether some terms can all be 1.
pub(super) struct Circuit {
    solver: Solver<Conflicts>,
    one: Lit,
    input: Word,
    /// The bits of the input that differ from its sign.
    magnitude: Word,
}

/// How many more conflicts the solver may learn from.
struct Conflicts(u64);

impl Callbacks for Conflicts {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.0 = self.0.saturating_sub(1);
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

impl Circuit {
    /// A circuit in which each of `goals` is 1. One that would be too large has no solution.
    pub(super) fn new(terms: &Terms, goals: &[Term]) -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Conflicts(0));
        let input: Word = array::from_fn(|_| Lit::new(solver.new_var_default(), true));
        let one = Lit::new(solver.new_var_default(), true);
        let mut circuit = Self { solver, one, input, magnitude: input };
        circuit.clause([one]);
        circuit.magnitude = input.map(|bit| circuit.xor(bit, input[63]));

        let (mut needed, mut pending) = (HashSet::new(), goals.to_vec());
        while let Some(term) = pending.pop() {
            pending.extend(needed.insert(term).then(|| terms[term].children()).into_iter().flatten());
        }
        let (mut needed, mut words) = (Vec::from_iter(needed), HashMap::<Term, Word>::new());
        needed.sort_unstable();
        for term in needed {
            if circuit.gates() > MOST_GATES {
                circuit.clause([]);
                return circuit;
            }
            let word =
                circuit.word(&terms[term], terms[term].children().map(|child| words[&child]).collect());
            words.insert(term, word);
        }
        goals.iter().for_each(|goal| circuit.clause([words[goal][0]]));
        circuit
    }

    /// The work so far.
    pub(super) fn cost(&self) -> u64 {
        COST_OF_A_GATE * self.gates() + self.solver.num_propagations()
    }

    /// A solution, if one is found with about this much `effort`. Short inputs are tried first.
    pub(super) fn solve(&mut self, effort: u64) -> Option<i64> {
        [10, 24, 63].into_iter().find_map(|bits| {
            let short: Vec<_> = self.magnitude[bits..63].iter().map(|&bit| !bit).collect();
            self.solve_assuming(&short, effort / 3)
        })
    }

    /// A solution that is no further from 0 than `best`, and as near as can be found: it clears bit after bit.
    pub(super) fn shrink(&mut self, mut best: i64, effort: u64) -> i64 {
        let mut cleared = Vec::new();
        for (bit, mask) in (0..63).rev().map(|bit| (self.magnitude[bit], 1 << bit)).collect::<Vec<_>>() {
            cleared.push(!bit);
            if (best ^ best >> 63) & mask != 0 {
                match self.solve_assuming(&cleared, effort / 16) {
                    Some(smaller) => best = smaller,
                    None => _ = cleared.pop(),
                }
            }
        }
        best
    }

    fn solve_assuming(&mut self, assumptions: &[Lit], effort: u64) -> Option<i64> {
        // A conflict takes about as many propagations as a part of the circuit has gates.
        self.solver.cb_mut().0 = 8 + effort / (self.gates() / 8 + 20);
        (self.solver.solve_limited(assumptions) == lbool::TRUE).then(|| {
            let bits =
                self.input.iter().rev().map(|&bit| i64::from(self.solver.value_lit(bit) == lbool::TRUE));
            bits.fold(0, |number, bit| number << 1 | bit)
        })
    }

    fn word(&mut self, node: &Node, inner: Vec<Word>) -> Word {
        let zero = self.constant(0);
        let flag = |bit| array::from_fn(|position| if position == 0 { bit } else { zero[0] });
        match *node {
            Node::Constant(value) => self.constant(value),
            Node::Sum(constant, ref parts) => {
                parts.iter().zip(inner).fold(self.constant(constant), |sum, (&(_, coefficient), part)| {
                    let scaled = self.multiply(part, self.constant(coefficient.wrapping_abs()));
                    if coefficient < 0 {
                        self.subtract(&sum, &scaled).0
                    } else {
                        self.add(&sum, &scaled, zero[0]).0
                    }
                })
            }
            Node::Product(_) => {
                inner.into_iter().fold(self.constant(1), |all, factor| self.multiply(factor, all))
            }
            Node::Quotient(..) => self.divide(inner[0], inner[1]).0,
            Node::Remainder(..) => self.divide(inner[0], inner[1]).1,
            Node::Less(..) => {
                // With their signs flipped, they compare as unsigned numbers do.
                let [mut left, mut right] = [inner[0], inner[1]];
                (left[63], right[63]) = (!left[63], !right[63]);
                flag((0..64).fold(zero[0], |lower, bit| self.majority(!left[bit], right[bit], lower)))
            }
            Node::IsZero(_) => flag(inner[0].into_iter().fold(self.one, |all, bit| self.and(all, !bit))),
            // A trace has no heap in its terms, and one symbol.
            _ => self.input,
        }
    }

    fn constant(&self, value: i64) -> Word {
        array::from_fn(|bit| self.one.apply_sign(value >> bit & 1 == 1))
    }

    /// The sum of the bits that are given, and the carry out of them.
    fn add(&mut self, left: &[Lit], right: &[Lit], mut carry: Lit) -> (Word, Lit) {
        let mut sum = self.constant(0);
        for (bit, (&left, &right)) in left.iter().zip(right).enumerate() {
            let half = self.xor(left, right);
            sum[bit] = self.xor(half, carry);
            carry = self.majority(left, right, carry);
        }
        (sum, carry)
    }

    /// The difference, and whether it needed no borrow.
    fn subtract(&mut self, left: &[Lit], right: &Word) -> (Word, Lit) {
        self.add(left, &right.map(|bit| !bit), self.one)
    }

    fn negate_if(&mut self, condition: Lit, word: Word) -> Word {
        let flipped = word.map(|bit| self.xor(bit, condition));
        self.add(&flipped, &self.constant(0), condition).0
    }

    fn multiply(&mut self, left: Word, right: Word) -> Word {
        let zero = !self.one;
        (0..64).filter(|&shift| right[shift] != zero).fold(self.constant(0), |sum, shift| {
            let row: Word = array::from_fn(|bit| {
                bit.checked_sub(shift).map_or(zero, |it| self.and(left[it], right[shift]))
            });
            self.add(&sum, &row, zero).0
        })
    }

    /// Long division of the magnitudes: the quotient and the remainder, with their signs put back.
    fn divide(&mut self, left: Word, right: Word) -> (Word, Word) {
        let (dividend, divisor) = (self.negate_if(left[63], left), self.negate_if(right[63], right));
        // What is left over is less than the divisor, and then gets one more bit.
        let width = divisor.iter().rposition(|&bit| bit != !self.one).map_or(1, |top| (top + 2).min(64));
        let (mut quotient, mut rest) = (self.constant(0), self.constant(0));
        for bit in (0..64).rev() {
            rest.copy_within(0..width - 1, 1);
            rest[0] = dividend[bit];
            let (less, fits) = self.subtract(&rest[..width], &divisor);
            quotient[bit] = fits;
            (0..width).for_each(|it| rest[it] = self.choose(fits, less[it], rest[it]));
        }
        let is_negative = self.xor(left[63], right[63]);
        (self.negate_if(is_negative, quotient), self.negate_if(left[63], rest))
    }

    fn and(&mut self, left: Lit, right: Lit) -> Lit {
        self.majority(left, right, !self.one)
    }

    fn xor(&mut self, left: Lit, right: Lit) -> Lit {
        match (left, right) {
            (known, other) | (other, known) if known.var() == self.one.var() => {
                other.apply_sign(known != self.one)
            }
            _ => self.choose(left, !right, right),
        }
    }

    fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if condition.var() == self.one.var() || then == otherwise {
            return if condition == self.one { then } else { otherwise };
        }
        self.gate(
            &[[condition, then], [!condition, otherwise]],
            &[[condition, !then], [!condition, !otherwise]],
        )
    }

    fn majority(&mut self, first: Lit, second: Lit, third: Lit) -> Lit {
        let pairs = [[first, second], [first, third], [second, third]];
        for ([one, other], last) in pairs.into_iter().zip([third, second, first]) {
            if one.var() == other.var() {
                return if one == other { one } else { last };
            }
        }
        self.gate(&pairs, &pairs.map(|pair| pair.map(|bit| !bit)))
    }

    /// A new bit, which each pair of `setting` makes 1 and each pair of `clearing` makes 0.
    fn gate(&mut self, setting: &[[Lit; 2]], clearing: &[[Lit; 2]]) -> Lit {
        let output = Lit::new(self.solver.new_var_default(), true);
        setting.iter().for_each(|&[one, other]| self.clause([!one, !other, output]));
        clearing.iter().for_each(|&[one, other]| self.clause([!one, !other, !output]));
        output
    }

    fn clause<const LENGTH: usize>(&mut self, literals: [Lit; LENGTH]) {
        self.solver.add_clause_reuse(&mut literals.to_vec());
    }

    fn gates(&self) -> u64 {
        self.solver.num_vars().into()
    }
}

#[cfg(test)]
mod tests {
    use simp_runtime::BinaryOperator::{self, *};

    use super::*;

    /// With the input pinned, a circuit admits the right result and no other.
    #[test]
    fn each_operator_computes_what_the_vm_does() {
        const EDGES: [i64; 6] = [i64::MIN, -7, -1, 3, 1000, i64::MAX];
        for operator in BinaryOperator::ALL {
            for (input, other) in EDGES.into_iter().flat_map(|input| EDGES.map(|other| (input, other))) {
                let terms = &mut Terms::new();
                let (unknown, [pinned, constant]) =
                    (terms.add(Node::Symbol(0)), [input, other].map(|it| terms.constant(it)));
                let pin = terms.binary(Equal, unknown, pinned);
                for (left, right, result) in [
                    (unknown, constant, operator.apply(input, other)),
                    (constant, unknown, operator.apply(other, input)),
                ] {
                    let (computed, result) =
                        (terms.binary(operator, left, right), terms.constant(result.unwrap()));
                    let is_right = terms.binary(Equal, computed, result);
                    assert_eq!(
                        Circuit::new(terms, &[pin, is_right]).solve(1_000_000),
                        Some(input),
                        "{input} {operator} {other}"
                    );
                }
            }
        }
    }
}
