//! Loops whose rounds can be counted in advance, and the parts of arrays that they sweep.
//!
//! One round of the loop is run on polynomials in the values that it starts with. A register that
//! ends as `r + step` is an *induction variable*. An index that is linear in those moves by the same
//! *stride* in every round. So if it is within bounds in the first round and in the last, it is in all.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use simp_compiler::bytecode::{Address, Comparison, Instruction, Operand, Register};
use simp_runtime::BinaryOperator::{self, *};

use super::{
    outline::{Blocks, Outline, SimpleLoop},
    polynomial::{Atom, Polynomial},
};

/// The most instructions of a loop that is examined.
const LONGEST: usize = 400;
/// Each sweep takes a machine register. The accesses beyond this many keep their checks.
const MOST_SWEEPS: usize = 12;

/// A loop with one reason to end: it goes on while `counter operator bound`.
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
    /// The sweep and offset of the element that every round stores, if the loop stores to no other.
    pub(crate) only_store: Option<(usize, i32)>,
    /// If a round does nothing but store a fixed value to the next element: that value, and each counter's step.
    pub(crate) fill: Option<(Operand, Vec<(Register, i64)>)>,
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
    /// What is known of registers that the loop does not write.
    fixed: Rc<HashMap<Register, Polynomial>>,
    /// The registers that were written in this round, and what they hold if that is a polynomial.
    values: HashMap<Register, Option<Polynomial>>,
    /// Whether the way here tested something like an index, perhaps to keep an access within bounds.
    is_screened: bool,
    /// Whether every way here has passed the loop's test, and whether every way has stored to an array.
    has_tested: bool,
    has_stored: bool,
}

impl State {
    /// The state in which each round starts. The optimizer moves the likes of `row - 1` and `row + 1` to the
    /// block in front of the loop, so that is read too, to see that they differ by a constant.
    fn at_header(outline: &Outline<'_>, unit: Blocks, simple: SimpleLoop) -> Self {
        let mut before = Self::default();
        let front = outline
            .only_way_into(simple)
            .filter(|&front| unit.contains(front) && outline.code(front).count() <= LONGEST);
        for (_, instruction) in front.into_iter().flat_map(|front| outline.code(front)) {
            before.step(instruction);
        }
        let written = outline.written(simple.blocks);
        let is_kept = |register: &Register| written.binary_search(register).is_err();
        let still_holds = |value: &Polynomial| {
            let mut atoms = value.terms().flat_map(|(factors, _)| factors);
            atoms.all(
                |atom| matches!(atom, Atom::Number(it) if is_kept(it) && !before.values.contains_key(it)),
            )
        };
        let values = before.values.iter().filter_map(|(&register, value)| Some((register, value.clone()?)));
        let fixed = values.filter(|(register, value)| is_kept(register) && still_holds(value));
        Self { fixed: Rc::new(fixed.collect()), ..Self::default() }
    }

    fn value(&self, operand: Operand) -> Option<Polynomial> {
        match operand {
            Operand::Constant(constant) => Some(Polynomial::constant(constant)),
            Operand::Register(register) => {
                let at_start =
                    || self.fixed.get(&register).cloned().or(Some(Polynomial::atom(Atom::Number(register))));
                self.values.get(&register).cloned().unwrap_or_else(at_start)
            }
        }
    }

    fn step(&mut self, instruction: &Instruction) {
        if let Some(destination) = instruction.destination() {
            self.values.insert(destination, self.result(instruction));
        }
    }

    fn result(&self, instruction: &Instruction) -> Option<Polynomial> {
        match *instruction {
            Instruction::Move { source, .. } => self.value(source),
            // An atom stands for what the register held at the start, and it may hold another array by now.
            Instruction::Length { array, .. } if !self.values.contains_key(&array) => {
                Some(Polynomial::atom(Atom::Length(array)))
            }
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
        self.has_tested &= other.has_tested;
        self.has_stored &= other.has_stored;
        self
    }
}

/// The branch that leaves the loop: it stays if `left operator right`. Several ways round may each have a copy.
#[derive(PartialEq)]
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
    fn of(outline: &Outline<'_>, unit: Blocks, simple: SimpleLoop) -> Option<Self> {
        let header = simple.header;
        // Among the blocks are some that only lead out.
        let mut staying = HashSet::<_>::from([header]);
        for block in simple.round().collect::<Vec<_>>().into_iter().rev() {
            staying.extend(outline.successors(block).any(|next| staying.contains(&next)).then_some(block));
        }
        let (mut test, mut accesses, mut end) = (None, Vec::new(), None);
        let mut waiting = HashMap::<_, _>::from([(header, State::at_header(outline, unit, simple))]);
        for block in simple.round() {
            let Some(mut state) = waiting.remove(&block) else { continue };
            let is_in_every_round = waiting.is_empty() && end.is_none();
            state.is_screened &= !is_in_every_round;
            let mut condition = None;
            for (address, instruction) in outline.code(block) {
                match *instruction {
                    Instruction::Load { array, index, .. } | Instruction::Store { array, index, .. } => {
                        let index = state.value(index).filter(|_| !state.is_screened);
                        accesses.extend(index.map(|index| (state.has_tested, address, array, index)));
                        state.has_stored |= instruction.destination().is_none();
                    }
                    Instruction::Branch { condition: Comparison { operator, left, right }, target } => {
                        let stays = staying.contains(&outline.flow.block_at(target));
                        let operator = if stays { operator } else { operator.negated()? };
                        let sides = state.value(left).zip(state.value(right));
                        condition = sides.map(|(left, right)| Test { left, operator, right });
                    }

                    _ => {}
                }
                state.step(instruction);
            }
            if outline.successors(block).all(|successor| staying.contains(&successor)) {
                state.is_screened |= condition.is_some();
            } else if test.is_none() || test == condition {
                (test, state.has_tested) = (Some(condition?), true);
            } else {
                return None;
            }
            for successor in outline.successors(block).filter(|successor| staying.contains(successor)) {
                if successor == header {
                    end = Some(state.clone().meet(end));
                } else {
                    let met = state.clone().meet(waiting.remove(&successor));
                    waiting.insert(successor, met);
                }
            }
        }
        Some(Self { test: test?, accesses, end: end.filter(|end| end.has_tested)? })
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

    /// What [`CountedLoop::fill`] says, for a loop with this `code` that stores to one element in each round.
    fn fill<'a>(
        &self,
        code: impl Iterator<Item = &'a Instruction>,
    ) -> Option<(Operand, Vec<(Register, i64)>)> {
        let (mut values, mut counters) = (Vec::new(), Vec::new());
        for instruction in code {
            match *instruction {
                Instruction::Store { value, .. } => values.push(value),
                Instruction::Binary { destination, operator: Add | Subtract, .. } => {
                    counters.push((destination, self.step(Atom::Number(destination))?.as_constant()?));
                }
                Instruction::Branch { .. } | Instruction::Jump { .. } => {}
                _ => return None,
            }
        }
        counters.sort_unstable();
        counters.dedup();
        let [value] = values[..] else { return None };
        value.register().is_none_or(|it| self.is_invariant(Atom::Number(it))).then_some((value, counters))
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
    /// The loop lies in `unit`, and nothing in it may free an array.
    pub(crate) fn of(outline: &Outline<'_>, unit: Blocks, simple: SimpleLoop) -> Option<Self> {
        let round = (outline.size(simple.blocks) <= LONGEST).then(|| Round::of(outline, unit, simple))??;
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
            if known.is_none() && sweeps.len() < MOST_SWEEPS {
                sweeps.extend(round.sweep(array, start, offset));
            }
            if let Some(Sweep { offsets: (least, greatest), .. }) = sweeps.get_mut(position) {
                (*least, *greatest) = (offset.min(*least), offset.max(*greatest));
                accesses.insert(address, (position, offset as i32));
            }
        }
        let code = || simple.round().flat_map(|block| outline.code(block));
        let stores = code().filter(|(_, instruction)| matches!(instruction, Instruction::Store { .. }));
        let mut stored = stores.map(|(address, _)| accesses.get(&address).copied());
        let first = stored.next().flatten().filter(|_| round.end.has_stored);
        let only_store = first.filter(|_| stored.all(|other| other == first));
        let moves_by_one = only_store.is_some_and(|(sweep, _)| sweeps[sweep].stride.as_constant() == Some(1));
        let fill = moves_by_one.then(|| round.fill(code().map(|(_, instruction)| instruction))).flatten();
        let is_useful = approaches && is_small(step) && !sweeps.is_empty();
        is_useful.then_some(Self {
            counter,
            step,
            operator,
            bound,
            tests_first,
            sweeps,
            accesses,
            only_store,
            fill,
        })
    }
}
