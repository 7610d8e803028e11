//! The least and the greatest that each register can be, or that its array's length can.
//!
//! They hold on every path from the start of the function, and so wherever machine code takes over.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use hashbrown::HashSet;
use simp_compiler::{
    analysis::Interval,
    bytecode::{Address, BasicBlock, Comparison, Instruction, Operand, Register, Shape},
};
use simp_runtime::BinaryOperator::Equal;

use super::outline::Outline;

/// The largest table of registers by blocks that is worth filling, and the most visits for each block.
const MOST_CELLS: usize = 1 << 14;
const MOST_VISITS: usize = 24;
/// A bound that keeps moving at a loop's header jumps to the next of these.
const STOPS: [i64; 6] = [i64::MIN, i64::MIN + 1, 0, u32::MAX as i64, i64::MAX - 1, i64::MAX];

const ANY_LENGTH: Interval = Interval::new(0, i64::MAX);

/// The instructions that ranges make cheaper.
#[derive(Default)]
pub(crate) struct Ranges {
    /// The accesses that are within bounds, and the divisions whose dividend is not negative.
    proved: HashSet<Address>,
}

/// The range of each register.
#[derive(Clone, PartialEq, Eq)]
struct State(Vec<Interval>);

impl State {
    fn of(&self, operand: Operand) -> Interval {
        match operand {
            Operand::Constant(constant) => Interval::new(constant, constant),
            Operand::Register(register) => self.0[register.index()],
        }
    }

    fn given(mut self, Comparison { operator, left, right }: Comparison) -> Option<Self> {
        for (subject, operator, other) in [(left, operator, right), (right, operator.swapped()?, left)] {
            let range = self.of(subject).satisfying(operator, self.of(other))?;
            subject.register().into_iter().for_each(|register| self.0[register.index()] = range);
        }
        Some(self)
    }

    /// Moves past `instruction`, and tells whether it is proved.
    fn step(&mut self, outline: &Outline<'_>, instruction: &Instruction, calls_may_free: bool) -> bool {
        let shapes = &outline.function.registers;
        let is_proved = match *instruction {
            Instruction::Load { array, index, .. } | Instruction::Store { array, index, .. } => {
                let (least, greatest) = self.of(index).bounds();
                least >= 0 && greatest < self.0[array.index()].bounds().0
            }
            Instruction::Binary { operator, left, .. } => {
                operator.is_division() && self.of(left).bounds().0 >= 0
            }
            _ => false,
        };
        let result = match *instruction {
            Instruction::Move { source, .. } => Some(self.of(source)),
            Instruction::Binary { operator, left, right, .. } => {
                Some(self.of(left).apply(operator, self.of(right)))
            }
            Instruction::Select { if_true, if_false, .. } => Some(self.of(if_true).union(self.of(if_false))),
            Instruction::Allocate { length, .. } => self.of(length).satisfying(Equal, ANY_LENGTH),
            Instruction::Length { array, .. } => Some(self.0[array.index()]),
            _ => None,
        };
        // Any array may be the one that was freed, and a dead array has length 0.
        if matches!(instruction, Instruction::Free { .. })
            || calls_may_free && matches!(instruction, Instruction::Call { .. })
        {
            shapes.iter().filter(|(_, shape)| **shape != Shape::Number).for_each(|(array, _)| {
                self.0[array.index()] = self.0[array.index()].union(Interval::new(0, 0))
            });
        }
        if let Some(destination) = instruction.destination() {
            self.0[destination.index()] = result.unwrap_or(unknown(outline, destination));
        }
        is_proved
    }
}

fn unknown(outline: &Outline<'_>, register: Register) -> Interval {
    if outline.function.registers[register] == Shape::Number { Interval::FULL } else { ANY_LENGTH }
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
                    *new = if successor <= block {
                        old.widened_to(&STOPS, old.union(*new))
                    } else {
                        old.union(*new)
                    };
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
