//! The least and the greatest that each register can be, or that its array's length can.
//!
//! They hold on every path from the start of the function, and so wherever machine code takes over.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use hashbrown::HashSet;
use simp_compiler::bytecode::{Address, BasicBlock, Comparison, Instruction, Operand, Register, Shape};
use simp_runtime::BinaryOperator::{self, *};

use super::outline::Outline;

/// The largest table of registers by blocks that is worth filling, and the most visits for each block.
const MOST_CELLS: usize = 1 << 14;
const MOST_VISITS: usize = 24;
/// A bound that keeps moving at a loop's header jumps to the next of these.
const STOPS: [i64; 6] = [i64::MIN, i64::MIN + 1, 0, u32::MAX as i64, i64::MAX - 1, i64::MAX];

#[derive(Clone, Copy, PartialEq, Eq)]
struct Range(i64, i64);

const ANY: Range = Range(i64::MIN, i64::MAX);
const ANY_LENGTH: Range = Range(0, i64::MAX);

impl Range {
    /// The range of a sum, difference or product, which is that of its corners unless one wraps.
    fn corners(self, other: Self, operation: fn(i64, i64) -> Option<i64>) -> Self {
        let pairs = [(self.0, other.0), (self.0, other.1), (self.1, other.0), (self.1, other.1)];
        let mut corners = pairs.into_iter().map(|(left, right)| operation(left, right));
        let hull = corners.try_fold(Self(i64::MAX, i64::MIN), |hull, it| Some(hull.hull(Self(it?, it?))));
        hull.unwrap_or(ANY)
    }

    fn apply(self, operator: BinaryOperator, other: Self) -> Self {
        match operator {
            Add => self.corners(other, i64::checked_add),
            Subtract => self.corners(other, i64::checked_sub),
            Multiply => self.corners(other, i64::checked_mul),
            Divide if other.0 > 0 => self.corners(other, i64::checked_div),
            Remainder if other.0 > 0 => Self(self.0.clamp(1 - other.1, 0), self.1.clamp(0, other.1 - 1)),
            Remainder => Self(self.0.min(0), self.1.max(0)),
            Divide => ANY,
            _ => Self(0, 1),
        }
    }

    /// What is left of it once `self operator other` is known to hold, if anything.
    fn given(self, operator: BinaryOperator, other: Self) -> Option<Self> {
        let Self(least, greatest) = match operator {
            Less => Self(i64::MIN, other.1.checked_sub(1)?),
            LessOrEqual => Self(i64::MIN, other.1),
            Greater => Self(other.0.checked_add(1)?, i64::MAX),
            GreaterOrEqual => Self(other.0, i64::MAX),
            Equal => other,
            _ => ANY,
        };
        Some(Self(self.0.max(least), self.1.min(greatest))).filter(|range| range.0 <= range.1)
    }

    fn hull(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    /// `grown`, with the bounds that have moved since `self` moved on to a stop.
    fn widened(self, grown: Self) -> Self {
        let below = STOPS.into_iter().rfind(|&stop| stop <= grown.0).filter(|_| grown.0 < self.0);
        let above = STOPS.into_iter().find(|&stop| stop >= grown.1).filter(|_| grown.1 > self.1);
        Self(below.unwrap_or(self.0), above.unwrap_or(self.1))
    }
}

/// The instructions that ranges make cheaper.
#[derive(Default)]
pub(crate) struct Ranges {
    /// The accesses that are within bounds, and the divisions whose dividend is not negative.
    proved: HashSet<Address>,
}

/// The range of each register.
#[derive(Clone, PartialEq, Eq)]
struct State(Vec<Range>);

impl State {
    fn of(&self, operand: Operand) -> Range {
        match operand {
            Operand::Constant(constant) => Range(constant, constant),
            Operand::Register(register) => self.0[register.index()],
        }
    }

    fn given(mut self, Comparison { operator, left, right }: Comparison) -> Option<Self> {
        for (subject, operator, other) in [(left, operator, right), (right, operator.swapped()?, left)] {
            let range = self.of(subject).given(operator, self.of(other))?;
            subject.register().into_iter().for_each(|register| self.0[register.index()] = range);
        }
        Some(self)
    }

    /// Moves past `instruction`, and tells whether it is proved.
    fn step(&mut self, outline: &Outline<'_>, instruction: &Instruction, calls_may_free: bool) -> bool {
        let shapes = &outline.function.registers;
        let is_proved = match *instruction {
            Instruction::Load { array, index, .. } | Instruction::Store { array, index, .. } => {
                self.of(index).0 >= 0 && self.of(index).1 < self.0[array.index()].0
            }
            Instruction::Binary { operator, left, .. } => operator.is_division() && self.of(left).0 >= 0,
            _ => false,
        };
        let result = match *instruction {
            Instruction::Move { source, .. } => Some(self.of(source)),
            Instruction::Binary { operator, left, right, .. } => {
                Some(self.of(left).apply(operator, self.of(right)))
            }
            Instruction::Select { if_true, if_false, .. } => Some(self.of(if_true).hull(self.of(if_false))),
            Instruction::Allocate { length, .. } => self.of(length).given(Equal, ANY_LENGTH),
            Instruction::Length { array, .. } => Some(self.0[array.index()]),
            _ => None,
        };
        // Any array may be the one that was freed, and a dead array has length 0.
        if matches!(instruction, Instruction::Free { .. })
            || calls_may_free && matches!(instruction, Instruction::Call { .. })
        {
            shapes
                .iter()
                .filter(|(_, shape)| **shape != Shape::Number)
                .for_each(|(array, _)| self.0[array.index()].0 = 0);
        }
        if let Some(destination) = instruction.destination() {
            self.0[destination.index()] = result.unwrap_or(unknown(outline, destination));
        }
        is_proved
    }
}

fn unknown(outline: &Outline<'_>, register: Register) -> Range {
    if outline.function.registers[register] == Shape::Number { ANY } else { ANY_LENGTH }
}

impl Ranges {
    /// Gives up, and proves nothing, on a function for which it would take long.
    pub(crate) fn of(outline: &Outline<'_>, calls_may_free: bool) -> Self {
        let mut proved = HashSet::new();
        for (block, state) in Self::solve(outline, calls_may_free).iter().flat_map(SecondaryMap::iter) {
            if let Some(mut state) = state.clone() {
                let code = outline.code(block).filter(|(_, it)| state.step(outline, it, calls_may_free));
                proved.extend(code.map(|(address, _)| address));
            }
        }
        Self { proved }
    }

    /// The state at the start of each block that can be reached.
    fn solve(outline: &Outline<'_>, calls_may_free: bool) -> Option<SecondaryMap<BasicBlock, Option<State>>> {
        let (registers, blocks) = (&outline.function.registers, outline.flow.blocks().len());
        let mut visits_left = (registers.len() * blocks <= MOST_CELLS).then_some(MOST_VISITS * blocks)?;
        let mut states = SecondaryMap::<BasicBlock, Option<State>>::new();
        let mut pending = BTreeSet::from([BasicBlock::new(0)]);
        states[BasicBlock::new(0)] = Some(State(registers.keys().map(|it| unknown(outline, it)).collect()));
        while let Some(block) = pending.pop_first() {
            visits_left = visits_left.checked_sub(1)?;
            let mut state = states[block].clone()?;
            outline
                .code(block)
                .for_each(|(_, instruction)| _ = state.step(outline, instruction, calls_may_free));
            let ways = match outline.function.code[outline.flow.last(block)] {
                Instruction::Branch { condition, .. } => {
                    [state.clone().given(condition.negated()), state.given(condition)]
                }
                _ => [Some(state), None],
            };
            for (successor, mut state) in
                outline.successors(block).zip(ways).filter_map(|(to, it)| Some((to, it?)))
            {
                for (new, &old) in state.0.iter_mut().zip(states[successor].iter().flat_map(|old| &old.0)) {
                    *new = if successor <= block { old.widened(*new) } else { old.hull(*new) };
                }
                if states[successor].as_ref() != Some(&state) {
                    states[successor] = Some(state);
                    pending.insert(successor);
                }
            }
        }
        Some(states)
    }

    /// Whether the access at `address` is within bounds, or the division there has no negative dividend.
    pub(crate) fn proves(&self, address: Address) -> bool {
        self.proved.contains(&address)
    }
}
