//! One round of a loop: its induction variables, its tests and its accesses.
//!
//! The round is run on polynomials in the values that it starts with. A register that ends as `r + step`
//! is an *induction variable*. A value that is linear in those moves by the same *stride* in every round.

use hashbrown::HashMap;
use simp_compiler::bytecode::{Address, BasicBlock, Comparison, Instruction, Operand, Register, Shape};
use simp_runtime::BinaryOperator::{self, *};

use super::state::State;
use crate::analysis::{
    outline::{Blocks, Outline, SimpleLoop},
    polynomial::{Array, Atom, Polynomial, is_small},
    reason::Reason,
};

/// The most instructions of a loop that is examined.
const LONGEST: usize = 400;

/// What every round of a loop has in common.
pub(crate) struct Round {
    /// The blocks from which the loop can go on, with the header first. Only edges to that go backward.
    pub(crate) blocks: Vec<BasicBlock>,
    /// The registers that those write, in order.
    pub(crate) written: Vec<Register>,
    /// Each induction variable, and what a round adds to it.
    pub(crate) inductions: Vec<(Register, Polynomial)>,
    /// The index of each [`Array::Row`] in its table.
    pub(crate) rows: Vec<(Register, Polynomial)>,
    /// The loads and stores, in the order of `blocks`.
    pub(crate) accesses: Vec<Access>,
    /// The tests that every round must pass, and whose outcome is known in advance.
    pub(crate) tests: Vec<Test>,
    /// The other branches that leave the loop.
    pub(crate) breaks: Vec<Break>,
    /// Whether every round stores to an array.
    pub(crate) always_stores: bool,
}

/// A load or a store.
pub(crate) struct Access {
    pub(crate) address: Address,
    pub(crate) is_store: bool,
    /// The array, if it is the same in every round, and the index, if it is a polynomial.
    pub(crate) element: Option<(Array, Polynomial)>,
    /// What it loads, if that is the same row in every round.
    pub(crate) row: Option<Array>,
    /// Whether it is made only after a test of something like an index.
    pub(crate) is_screened: bool,
    /// Whether it comes after just those tests that [come first](Test::comes_first).
    pub(crate) is_in_body: bool,
}

/// The loop goes on while `counter operator bound`.
pub(crate) struct Test {
    /// The left side in the first round.
    pub(crate) counter: Polynomial,
    /// What a round adds to that. It moves toward the bound, and is [small](is_small).
    pub(crate) step: i64,
    pub(crate) operator: BinaryOperator,
    pub(crate) bound: Polynomial,
    /// Whether the last access comes after the test, and so is not made in the round that fails it.
    pub(crate) comes_first: bool,
}

/// A branch that may leave the loop in any round.
pub(crate) struct Break {
    pub(crate) address: Address,
    /// The comparison on which the loop goes on.
    pub(crate) operator: BinaryOperator,
    /// Whether it looks at the induction variables alone.
    pub(crate) is_on_counters: bool,
}

/// The two sides of a comparison.
type Sides = Option<(Polynomial, Polynomial)>;

/// The branches that leave the loop unless `left operator right`. Several ways round may each have a copy.
struct Exit {
    addresses: Vec<Address>,
    operator: BinaryOperator,
    sides: Sides,
}

impl Round {
    /// The loop must lie in `unit`.
    pub(crate) fn of(outline: &Outline<'_>, unit: Blocks, simple: SimpleLoop) -> Result<Self, Reason> {
        if outline.size(simple.blocks) > LONGEST {
            return Err(Reason::TooLong);
        }
        let blocks = outline.staying(simple);
        let code = blocks.iter().flat_map(|&block| outline.code(block));
        let mut written: Vec<_> = code.filter_map(|(_, instruction)| instruction.destination()).collect();
        written.sort_unstable();
        written.dedup();
        let front = outline.only_way_into(simple);
        let front = front.filter(|&front| unit.contains(front) && outline.code(front).count() <= LONGEST);
        let start =
            State::after(front.into_iter().flat_map(|it| outline.code(it)).map(|(_, it)| it), &written);
        let mut round = Self {
            blocks,
            written,
            inductions: Vec::new(),
            rows: Vec::new(),
            accesses: Vec::new(),
            tests: Vec::new(),
            breaks: Vec::new(),
            always_stores: false,
        };
        let (mut exits, mut passed) = (Vec::new(), Vec::new());
        let end = round.run(outline, start, &mut exits, &mut passed).ok_or(Reason::NeverRepeats)?;
        round.always_stores = end.has_stored;
        round.inductions = round.written.iter().filter_map(|&it| Some((it, round.step(&end, it)?))).collect();
        round.sort_exits(exits, end.passed, &passed);
        Ok(round)
    }

    pub(crate) fn code<'a>(&self, outline: &Outline<'a>) -> impl Iterator<Item = (Address, &'a Instruction)> {
        self.blocks.iter().flat_map(|&block| outline.code(block))
    }

    pub(crate) fn is_induction(&self, register: Register) -> bool {
        self.inductions.iter().any(|&(induction, _)| induction == register)
    }

    /// What each round adds to `value`, if that is always the same.
    pub(crate) fn stride(&self, value: &Polynomial) -> Option<Polynomial> {
        value.terms().try_fold(Polynomial::default(), |stride, (factors, coefficient)| {
            let (fixed, moving): (Vec<_>, Vec<_>) = factors.iter().partition(|&&it| self.is_invariant(it));
            match moving[..] {
                [] => Some(stride),
                [Atom::Register(register)] => {
                    let (_, step) = self.inductions.iter().find(|&&(it, _)| it == register)?;
                    stride.plus(&Polynomial::term(fixed, coefficient).times(step)?)
                }
                _ => None,
            }
        })
    }

    /// Whether `atom` is the same in every round, provided that none frees an array.
    pub(crate) fn is_invariant(&self, atom: Atom) -> bool {
        match atom {
            Atom::Register(it) | Atom::Length(Array::Register(it)) => {
                self.written.binary_search(&it).is_err()
            }
            Atom::Row(_) | Atom::Length(Array::Row { .. }) => true,
        }
    }

    /// Notes the accesses, with the tests that each has `passed`. Gives the state in which the next round starts.
    fn run(
        &mut self,
        outline: &Outline<'_>,
        start: State,
        exits: &mut Vec<Exit>,
        passed: &mut Vec<u64>,
    ) -> Option<State> {
        let holds_rows = |array| outline.function.registers[array].element() != Some(Shape::Number);
        let rows_stay = self.code(outline).all(|(_, instruction)| match *instruction {
            Instruction::Store { array, .. } => !holds_rows(array),
            Instruction::Call { .. } => false,
            _ => true,
        });
        let (header, mut end) = (self.blocks[0], None);
        let mut waiting = HashMap::<_, _>::from([(header, start)]);
        for block in self.blocks.clone() {
            let mut state = waiting.remove(&block)?;
            let is_in_every_round = waiting.is_empty() && end.is_none();
            state.is_screened &= !is_in_every_round;
            for (address, instruction) in outline.code(block) {
                let mut row = None;
                if let Instruction::Load { array, index, .. } | Instruction::Store { array, index, .. } =
                    *instruction
                {
                    let name = state.array(array).filter(|&it| self.is_invariant(Atom::Length(it)));
                    let (element, is_store) =
                        (name.zip(state.value(index)), instruction.destination().is_none());
                    row = element
                        .as_ref()
                        .filter(|_| rows_stay && holds_rows(array))
                        .and_then(|it| self.row(it));
                    let is_screened = state.is_screened;
                    self.accesses.push(Access {
                        address,
                        is_store,
                        element,
                        row,
                        is_screened,
                        is_in_body: true,
                    });
                    passed.push(state.passed);
                    state.has_stored |= is_store;
                }
                state.step(instruction);
                state.values.extend(
                    instruction.destination().zip(row.map(|it| Some(Polynomial::atom(Atom::Row(it))))),
                );
            }
            self.branch(outline, block, &mut state, exits);
            for successor in outline.successors(block).filter(|successor| self.blocks.contains(successor)) {
                if successor == header {
                    end = Some(state.clone().meet(end));
                } else {
                    let met = state.clone().meet(waiting.remove(&successor));
                    waiting.insert(successor, met);
                }
            }
        }
        end
    }

    /// Notes the branch at the end of `block`, if it has one.
    fn branch(&self, outline: &Outline<'_>, block: BasicBlock, state: &mut State, exits: &mut Vec<Exit>) {
        let address = outline.flow.last(block);
        let Instruction::Branch { condition, target } = outline.function.code[address] else { return };
        let stays = self.blocks.contains(&outline.flow.block_at(target));
        let Comparison { operator, left, right } = if stays { condition } else { condition.negated() };
        let sides = state.value(left).zip(state.value(right));
        if outline.successors(block).all(|successor| self.blocks.contains(&successor)) {
            state.is_screened |= sides.is_some();
            return;
        }
        let copy =
            exits.iter().position(|it| sides.is_some() && (it.operator, &it.sides) == (operator, &sides));
        let position = copy.unwrap_or(exits.len());
        exits.extend(copy.is_none().then_some(Exit { addresses: Vec::new(), operator, sides }));
        exits[position].addresses.push(address);
        state.passed |= bit(position);
    }

    /// The name of the row that is this element of a table, if it is the same in every round.
    fn row(&mut self, (table, index): &(Array, Polynomial)) -> Option<Array> {
        let (&Array::Register(table), true) = (table, index.atoms().all(|it| self.is_invariant(it))) else {
            return None;
        };
        let row = (table, index.clone());
        let known = self.rows.iter().position(|other| *other == row);
        self.rows.extend(known.is_none().then_some(row));
        Some(Array::Row { table, number: known.unwrap_or(self.rows.len() - 1) })
    }

    /// What each round adds to `register`, if it is an induction variable.
    fn step(&self, end: &State, register: Register) -> Option<Polynomial> {
        let step =
            end.value(Operand::Register(register))?.minus(&Polynomial::atom(Atom::Register(register)))?;
        let is_fixed = step.atoms().all(|atom| self.is_invariant(atom));
        is_fixed.then_some(step)
    }

    /// Tells the tests from the breaks. `always` has the exits that every round passes.
    fn sort_exits(&mut self, exits: Vec<Exit>, always: u64, passed: &[u64]) {
        let (body, mut counted) = (passed.last().copied().unwrap_or(0), 0);
        for (position, Exit { addresses, operator, sides }) in exits.into_iter().enumerate() {
            let strides = sides.as_ref().and_then(|(left, right)| self.stride(left).zip(self.stride(right)));
            let atoms = || sides.iter().flat_map(|(left, right)| left.atoms().chain(right.atoms()));
            let is_counter = |atom| matches!(atom, Atom::Register(it) if self.is_induction(it));
            let is_on_counters =
                atoms().any(is_counter) && atoms().all(|it| is_counter(it) || self.is_invariant(it));
            let test = sides.zip(strides).and_then(|(sides, strides)| Test::of(sides, operator, strides));
            if let Some(test) = test.filter(|_| always & bit(position) != 0) {
                self.tests.push(Test { comes_first: body & bit(position) != 0, ..test });
                counted |= bit(position);
            } else {
                self.breaks.extend(addresses.into_iter().map(|address| Break {
                    address,
                    operator,
                    is_on_counters,
                }));
            }
        }
        for (access, passed) in self.accesses.iter_mut().zip(passed) {
            access.is_in_body = passed & counted == body & counted;
        }
    }
}

impl Test {
    fn of(
        (left, right): (Polynomial, Polynomial),
        operator: BinaryOperator,
        strides: (Polynomial, Polynomial),
    ) -> Option<Self> {
        let (counter, step, operator, bound) = match (strides.0.as_constant()?, strides.1.as_constant()?) {
            (step, 0) => (left, step, operator, right),
            (0, step) => (right, step, operator.swapped()?, left),
            _ => return None,
        };
        let approaches = match operator {
            Less | LessOrEqual => step > 0,
            Greater | GreaterOrEqual => step < 0,
            _ => operator == NotEqual && step.unsigned_abs() == 1,
        };
        (approaches && is_small(step)).then_some(Self { counter, step, operator, bound, comes_first: false })
    }
}

/// The bit of an exit. Those beyond the 64th have none, and so never count as passed.
fn bit(position: usize) -> u64 {
    1_u64.unbounded_shl(position as u32)
}
