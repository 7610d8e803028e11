//! Loops whose rounds can be counted in advance, and the parts of arrays that they sweep.
//!
//! One round of the loop is run on polynomials in the values that it starts with. A register that
//! ends as `r + step` is an *induction variable*. An index that is linear in those moves by the same
//! *stride* in every round. So if it is within bounds in the first round and in the last, it is in all.

use hashbrown::HashMap;
use simp_compiler::bytecode::{Address, Comparison, Instruction, Operand, Register};
use simp_runtime::BinaryOperator::{self, *};

use super::{
    outline::{Outline, SimpleLoop},
    polynomial::{Atom, Polynomial},
};

/// The most instructions of a loop that is examined.
const LONGEST: usize = 400;

/// A loop with one way out: it goes on while `counter operator bound`.
pub(crate) struct CountedLoop {
    /// The left side of the test in the first round.
    pub(crate) counter: Polynomial,
    /// What a round adds to that. It moves toward the bound, and is [small](is_small).
    pub(crate) step: i64,
    pub(crate) operator: BinaryOperator,
    pub(crate) bound: Polynomial,
    /// Whether the accesses come after the test, and so are not made in the round that fails it.
    pub(crate) tests_first: bool,
    pub(crate) sweeps: Vec<Sweep>,
    /// For each access that is part of a sweep: which, and its offset.
    pub(crate) accesses: HashMap<Address, (usize, i32)>,
}

/// Accesses to `array[start + round * stride + offset]` that differ only in their offsets.
pub(crate) struct Sweep {
    pub(crate) array: Register,
    pub(crate) start: Polynomial,
    /// If it is a constant, it is [small](is_small).
    pub(crate) stride: Polynomial,
    /// The least and the greatest offset, both [small](is_small).
    pub(crate) offsets: (i64, i64),
    /// An induction variable that moves by the stride, if there is one.
    pub(crate) follows: Option<Register>,
}

/// Small numbers can be multiplied by a count of rounds, or by an element's size, without overflow.
fn is_small(number: i64) -> bool {
    number.unsigned_abs() < 1 << 27
}

/// What is known at a point of a round.
#[derive(Clone, Default)]
struct State {
    /// The registers that were written in this round, and what they hold if that is a polynomial.
    values: HashMap<Register, Option<Polynomial>>,
    /// Whether the way here tested something like an index, perhaps to keep an access within bounds.
    is_screened: bool,
}

impl State {
    fn value(&self, operand: Operand) -> Option<Polynomial> {
        match operand {
            Operand::Constant(constant) => Some(Polynomial::constant(constant)),
            Operand::Register(register) => {
                self.values.get(&register).cloned().unwrap_or(Some(Polynomial::atom(Atom::Number(register))))
            }
        }
    }

    fn result(&self, instruction: &Instruction) -> Option<Polynomial> {
        match *instruction {
            Instruction::Move { source, .. } => self.value(source),
            Instruction::Length { array, .. } => Some(Polynomial::atom(Atom::Length(array))),
            Instruction::Binary { operator, left, right, .. } => match operator {
                Add => self.value(left)?.plus(&self.value(right)?),
                Subtract => self.value(left)?.minus(&self.value(right)?),
                Multiply => self.value(left)?.times(&self.value(right)?),
                _ => None,
            },
            _ => None,
        }
    }

    /// What holds whichever of two ways was taken.
    fn meet(mut self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        for register in self.values.keys().chain(other.values.keys()).copied().collect::<Vec<_>>() {
            let (mine, theirs) =
                (self.value(Operand::Register(register)), other.value(Operand::Register(register)));
            self.values.insert(register, mine.filter(|mine| Some(mine) == theirs.as_ref()));
        }
        self.is_screened |= other.is_screened;
        self
    }
}

/// The branch that leaves the loop: it stays if `left operator right`.
struct Test {
    left: Polynomial,
    operator: BinaryOperator,
    right: Polynomial,
}

/// One round of a loop, run on polynomials.
struct Round {
    test: Test,
    /// Each with whether it comes after the test, its array and its index.
    accesses: Vec<(bool, Address, Register, Polynomial)>,
    /// The state in which the next round starts.
    end: State,
}

impl Round {
    fn of(outline: &Outline<'_>, simple: SimpleLoop) -> Option<Self> {
        let SimpleLoop { blocks, header } = simple;
        let (mut test, mut accesses, mut end) = (None, Vec::new(), None);
        let mut waiting = HashMap::<_, _>::from([(header, State::default())]);
        for block in simple.round() {
            let Some(mut state) = waiting.remove(&block) else { continue };
            let is_in_every_round = waiting.is_empty() && end.is_none();
            state.is_screened &= !is_in_every_round;
            let mut condition = None;
            for (address, instruction) in outline.code(block) {
                match *instruction {
                    Instruction::Load { array, index, .. } | Instruction::Store { array, index, .. } => {
                        let index = state.value(index).filter(|_| !state.is_screened);
                        accesses.extend(index.map(|index| (test.is_some(), address, array, index)));
                    }
                    Instruction::Branch { condition: Comparison { operator, left, right }, target } => {
                        let stays = blocks.contains(outline.flow.block_at(target));
                        let operator = if stays { operator } else { operator.negated()? };
                        let sides = state.value(left).zip(state.value(right));
                        condition = sides.map(|(left, right)| Test { left, operator, right });
                    }
                    Instruction::Return { .. } => return None,
                    _ => {}
                }
                if let Some(destination) = instruction.destination() {
                    state.values.insert(destination, state.result(instruction));
                }
            }
            match outline.successors(block).filter(|&successor| !blocks.contains(successor)).count() {
                0 => state.is_screened |= condition.is_some(),
                1 if is_in_every_round && test.is_none() => test = Some(condition?),
                _ => return None,
            }
            for successor in outline.successors(block).filter(|&successor| blocks.contains(successor)) {
                if successor == header {
                    end = Some(state.clone().meet(end));
                } else {
                    let met = state.clone().meet(waiting.remove(&successor));
                    waiting.insert(successor, met);
                }
            }
        }
        Some(Self { test: test?, accesses, end: end? })
    }

    fn is_invariant(&self, atom: Atom) -> bool {
        let (Atom::Number(register) | Atom::Length(register)) = atom;
        !self.end.values.contains_key(&register)
    }

    /// What each round adds to an induction variable.
    fn step(&self, atom: Atom) -> Option<Polynomial> {
        let Atom::Number(register) = atom else { return None };
        let step = self.end.value(Operand::Register(register))?.minus(&Polynomial::atom(atom))?;
        let is_fixed = step.terms().flat_map(|(factors, _)| factors).all(|&atom| self.is_invariant(atom));
        is_fixed.then_some(step)
    }

    /// What each round adds to `value`, if that is always the same.
    fn stride(&self, value: &Polynomial) -> Option<Polynomial> {
        value.terms().try_fold(Polynomial::default(), |stride, (factors, coefficient)| {
            let (fixed, moving): (Vec<_>, Vec<_>) =
                factors.iter().partition(|&&atom| self.is_invariant(atom));
            match moving[..] {
                [] => Some(stride),
                [atom] => stride.plus(&Polynomial::term(fixed, coefficient).times(&self.step(atom)?)?),
                _ => None,
            }
        })
    }

    fn sweep(&self, array: Register, start: Polynomial, offset: i64) -> Option<Sweep> {
        let stride = self.stride(&start).filter(|stride| stride.as_constant().is_none_or(is_small))?;
        let follows = start.terms().find_map(|(factors, _)| match *factors {
            [atom @ Atom::Number(register)] if !self.is_invariant(atom) && self.step(atom)? == stride => {
                Some(register)
            }
            _ => None,
        });
        Some(Sweep { array, start, stride, offsets: (offset, offset), follows })
    }
}

impl CountedLoop {
    /// Nothing in the loop may free an array.
    pub(crate) fn of(outline: &Outline<'_>, simple: SimpleLoop) -> Option<Self> {
        let round = (outline.size(simple.blocks) <= LONGEST).then(|| Round::of(outline, simple))??;
        let Test { left, operator, right } = &round.test;
        let (counter, step, operator, bound) =
            match (round.stride(left)?.as_constant()?, round.stride(right)?.as_constant()?) {
                (step, 0) => (left.clone(), step, *operator, right.clone()),
                (0, step) => (right.clone(), step, operator.swapped()?, left.clone()),
                _ => return None,
            };
        let approaches = match operator {
            Less | LessOrEqual => step > 0,
            Greater | GreaterOrEqual => step < 0,
            _ => operator == NotEqual && step.unsigned_abs() == 1,
        };
        let tests_first = round.accesses.iter().any(|&(is_after_test, ..)| is_after_test);
        let (mut sweeps, mut accesses) = (Vec::<Sweep>::new(), HashMap::new());
        for &(is_after_test, address, array, ref index) in &round.accesses {
            let (start, offset) = index.split_constant();
            if tests_first != is_after_test || !is_small(offset) || !round.is_invariant(Atom::Length(array)) {
                continue;
            }
            let known = sweeps.iter().position(|sweep| sweep.array == array && sweep.start == start);
            let position = known.unwrap_or(sweeps.len());
            if known.is_none() {
                sweeps.extend(round.sweep(array, start, offset));
            }
            if let Some(Sweep { offsets: (least, greatest), .. }) = sweeps.get_mut(position) {
                (*least, *greatest) = (offset.min(*least), offset.max(*greatest));
                accesses.insert(address, (position, offset as i32));
            }
        }
        let is_useful = approaches && is_small(step) && !sweeps.is_empty();
        is_useful.then_some(Self { counter, step, operator, bound, tests_first, sweeps, accesses })
    }
}
