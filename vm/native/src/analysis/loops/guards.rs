//! The parts of arrays that a loop sweeps.
//!
//! An index with a fixed stride that is within bounds in the first round and in the last is so in all.
//! A *guard* tests that in front of the loop, and the accesses that it covers need no check.

use hashbrown::HashMap;
use simp_compiler::bytecode::{Address, Instruction, Operand, Register};
use simp_runtime::BinaryOperator::Equal;

use super::round::{Access, Round};
use crate::analysis::{
    outline::Outline,
    polynomial::{Array, Atom, Polynomial, is_small},
    reason::Reason,
};

/// Each sweep takes a machine register. The accesses beyond this many keep their checks.
const MOST_SWEEPS: usize = 12;

/// The guards of a loop, and what they make possible.
#[derive(Default)]
pub(crate) struct Guards {
    pub(crate) sweeps: Vec<Sweep>,
    /// The accesses that need no check.
    pub(crate) covered: HashMap<Address, Covered>,
    /// The covered loads that give the same row in every round.
    pub(crate) rows: Vec<(Address, Array)>,
    /// An element that holds what the round before has stored, as in `a[i] = a[i - 1] + x`.
    pub(crate) carried: Option<Covered>,
    pub(crate) fill: Option<Fill>,
}

/// Accesses to `array[start + round * stride + offset]` that differ only in their offsets.
pub(crate) struct Sweep {
    pub(crate) array: Array,
    pub(crate) start: Polynomial,
    /// If it is a constant, it is [small](is_small).
    pub(crate) stride: Polynomial,
    /// The least and the greatest offset, both [small](is_small).
    pub(crate) offsets: (i64, i64),
    /// An induction variable that moves by the stride, if there is one.
    pub(crate) follows: Option<Register>,
}

/// An element of a sweep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Covered {
    pub(crate) sweep: usize,
    pub(crate) offset: i32,
}

/// A round does nothing but store a fixed value to the next element.
#[derive(Clone, Copy)]
pub(crate) struct Fill {
    pub(crate) element: Covered,
    pub(crate) value: Operand,
}

impl Guards {
    /// No round may free an array. A loop that `counts` its steps is never a fill.
    pub(crate) fn of(outline: &Outline<'_>, round: &Round, counts: bool) -> Result<Self, Reason> {
        if round.tests.is_empty() {
            return Err(Reason::Uncounted);
        }
        for exit in &round.breaks {
            match exit.operator {
                // It may be what keeps the accesses within bounds.
                _ if exit.is_on_counters => return Err(Reason::UncountedTest(exit.address)),
                Equal => return Err(Reason::SoonOver(exit.address)),
                _ => {}
            }
        }
        let mut guards = Self::default();
        for access in round.accesses.iter().filter(|access| access.is_in_body && !access.is_screened) {
            if let Some(covered) = guards.cover(round, access) {
                guards.covered.insert(access.address, covered);
                guards.rows.extend(access.row.map(|row| (access.address, row)));
            }
        }
        if let Some(stored) = guards.only_store(outline, round) {
            guards.carried = guards.carried(outline, stored);
            guards.fill = guards.fill(outline, round, stored).filter(|_| !counts);
        }
        if guards.sweeps.is_empty() { Err(Reason::NoSweeps) } else { Ok(guards) }
    }

    /// Makes `access` a part of a sweep.
    fn cover(&mut self, round: &Round, access: &Access) -> Option<Covered> {
        let &(array, ref index) = access.element.as_ref()?;
        let (start, offset) = Some(index.split_constant()).filter(|&(_, offset)| is_small(offset))?;
        let known = self.sweeps.iter().position(|sweep| sweep.array == array && sweep.start == start);
        let sweep = known.unwrap_or(self.sweeps.len());
        if known.is_none() && sweep < MOST_SWEEPS {
            let stride = round.stride(&start).filter(|stride| stride.as_constant().is_none_or(is_small))?;
            let is_term = |register| start.terms().any(|(factors, _)| factors == [Atom::Register(register)]);
            let follows = round.inductions.iter().find(|(it, step)| *step == stride && is_term(*it));
            let follows = follows.map(|&(register, _)| register);
            self.sweeps.push(Sweep { array, start, stride, offsets: (offset, offset), follows });
        }
        let (least, greatest) = &mut self.sweeps.get_mut(sweep)?.offsets;
        (*least, *greatest) = (offset.min(*least), offset.max(*greatest));
        Some(Covered { sweep, offset: offset as i32 })
    }

    /// The element that every round stores, if nothing else is stored while the loop runs.
    fn only_store(&self, outline: &Outline<'_>, round: &Round) -> Option<Covered> {
        let calls = round.code(outline).any(|(_, it)| matches!(it, Instruction::Call { .. }));
        let mut stored =
            round.accesses.iter().filter(|it| it.is_store).map(|it| self.covered.get(&it.address));
        let first = stored.next()??;
        (round.always_stores && !calls && stored.all(|other| other == Some(first))).then_some(*first)
    }

    fn carried(&self, outline: &Outline<'_>, Covered { sweep, offset }: Covered) -> Option<Covered> {
        let Sweep { array, ref stride, .. } = self.sweeps[sweep];
        let behind = Covered { sweep, offset: offset - stride.as_constant()? as i32 };
        (!outline.holds_bytes(array) && self.covered.values().any(|&it| it == behind)).then_some(behind)
    }

    fn fill(&self, outline: &Outline<'_>, round: &Round, element: Covered) -> Option<Fill> {
        let mut values = Vec::new();
        for (address, instruction) in round.code(outline) {
            match *instruction {
                Instruction::Store { value, .. } => values.push(value),
                Instruction::Binary { operator, .. } if !operator.is_division() => {}
                Instruction::Load { .. } if self.covered.contains_key(&address) => {}
                Instruction::Move { .. } | Instruction::Branch { .. } | Instruction::Jump { .. } => {}
                _ => return None,
            }
        }
        let [value] = values[..] else { return None };
        let only_counts = |&it| round.is_induction(it) || !outline.is_live(it, round.blocks[0]);
        let is_fill = self.sweeps[element.sweep].stride.as_constant() == Some(1)
            && value.register().is_none_or(|it| round.is_invariant(Atom::Register(it)))
            && round.breaks.is_empty()
            && round.written.iter().all(only_counts);
        is_fill.then_some(Fill { element, value })
    }
}
