//! Running instructions on polynomials in the values that a round starts with.

use std::rc::Rc;

use hashbrown::HashMap;
use simp_compiler::bytecode::{Instruction, Operand, Register};
use simp_runtime::BinaryOperator::{Add, Multiply, Subtract};

use crate::analysis::polynomial::{Array, Atom, Polynomial};

/// What is known at a point of a round.
#[derive(Clone, Default)]
pub(super) struct State {
    /// What is known of registers that the loop does not write.
    fixed: Rc<HashMap<Register, Polynomial>>,
    /// The registers that were written in this round, and what they hold if that is a polynomial.
    pub(super) values: HashMap<Register, Option<Polynomial>>,
    /// Whether the way here tested something like an index, perhaps to keep an access within bounds.
    pub(super) is_screened: bool,
    /// A bit for each test that every way here has passed.
    pub(super) passed: u64,
    /// Whether every way here has stored to an array.
    pub(super) has_stored: bool,
}

impl State {
    /// The state in which each round starts, if `front` runs just before the loop. The optimizer moves the
    /// likes of `row - 1` and `row + 1` there, and it matters that they differ by a constant.
    pub(super) fn after<'a>(front: impl Iterator<Item = &'a Instruction>, written: &[Register]) -> Self {
        let mut before = Self::default();
        front.for_each(|instruction| before.step(instruction));
        let is_kept = |register: &Register| written.binary_search(register).is_err();
        let still_holds = |value: &Polynomial| {
            value.atoms().all(
                |it| matches!(it, Atom::Register(it) if is_kept(&it) && !before.values.contains_key(&it)),
            )
        };
        let values = before.values.iter().filter_map(|(&register, value)| Some((register, value.clone()?)));
        let fixed = values.filter(|(register, value)| is_kept(register) && still_holds(value));
        Self { fixed: Rc::new(fixed.collect()), ..Self::default() }
    }

    pub(super) fn value(&self, operand: Operand) -> Option<Polynomial> {
        match operand {
            Operand::Constant(constant) => Some(Polynomial::constant(constant)),
            Operand::Register(register) => self.values.get(&register).cloned().unwrap_or_else(|| {
                self.fixed.get(&register).cloned().or(Some(Polynomial::atom(Atom::Register(register))))
            }),
        }
    }

    pub(super) fn array(&self, register: Register) -> Option<Array> {
        match self.value(Operand::Register(register))?.as_atom()? {
            Atom::Register(register) => Some(Array::Register(register)),
            Atom::Row(row) => Some(row),
            Atom::Length(_) => None,
        }
    }

    pub(super) fn step(&mut self, instruction: &Instruction) {
        if let Some(destination) = instruction.destination() {
            self.values.insert(destination, self.result(instruction));
        }
    }

    fn result(&self, instruction: &Instruction) -> Option<Polynomial> {
        match *instruction {
            Instruction::Move { source, .. } => self.value(source),
            Instruction::Length { array, .. } => Some(Polynomial::atom(Atom::Length(self.array(array)?))),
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
    pub(super) fn meet(mut self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        for register in self.values.keys().chain(other.values.keys()).copied().collect::<Vec<_>>() {
            let [mine, theirs] = [&self, &other].map(|state| state.value(Operand::Register(register)));
            self.values.insert(register, mine.filter(|mine| Some(mine) == theirs.as_ref()));
        }
        self.is_screened |= other.is_screened;
        self.passed &= other.passed;
        self.has_stored &= other.has_stored;
        self
    }
}
