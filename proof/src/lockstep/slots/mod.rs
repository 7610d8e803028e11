//! The quantities that an invariant speaks of at one pair of places. Each is a **slot**.
//!
//! They are the live variables and what those were computed from. Then come the tests, checks, loads and
//! stores on the way here, asked again now: is `i` still below the length, and what is in `a[i]`?
//!
//! This is guesswork. With other slots there are other proofs, but no wrong ones. One thing must hold: a
//! variable is [`Slot::Binary`] only if that is its definition, and dominates the place. In SSA form its
//! operands have then not changed since.

mod scope;

use cranelift_entity::{PrimaryMap, entity_impl};
use hashbrown::HashMap;
use simp_compiler::ir::{Operand, Operation, Phi, Terminator, Variable};
use simp_runtime::BinaryOperator::{self, *};

use self::scope::Scope;
use super::state::{Facts, Runner, Side};
use crate::term::{Term, Terms};

/// How many counters, and how many loads and stores, of one frame a hopeful invariant speaks of.
const MOST_HOPES: usize = 10;

/// The position of a slot, which comes after those that it names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SlotId(u32);
entity_impl!(SlotId, "slot");

/// A variable of the frame at some depth.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Local {
    pub(super) side: Side,
    pub(super) depth: usize,
    pub(super) variable: Variable,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Heap(Side),
    /// A parameter, a φ, or the result of a load, an `alloc`, a `len` or a call.
    Variable(Local),
    Constant(i64),
    Binary(BinaryOperator, SlotId, SlotId),
    Length(SlotId),
    IsAlive {
        heap: SlotId,
        array: SlotId,
    },
    Element {
        heap: SlotId,
        array: SlotId,
        index: SlotId,
    },
    /// The heap as it would be after a store.
    Stored {
        heap: SlotId,
        array: SlotId,
        index: SlotId,
        value: SlotId,
    },
}

#[derive(Default)]
pub(super) struct Slots {
    pub(super) all: PrimaryMap<SlotId, Slot>,
    /// The slot of each variable.
    pub(super) locals: Vec<(Local, SlotId)>,
    /// How many of the slots come before the questions that are asked again.
    pub(super) value_count: usize,
    ids: HashMap<Slot, SlotId>,
}

/// A φ that starts from one value, and to which each round adds the same.
#[derive(Clone, Copy)]
struct Counter {
    value: SlotId,
    start: SlotId,
    step: SlotId,
}

impl Slots {
    /// If `is_hopeful`, there are also slots for what each counter would be if it kept pace with another, and for
    /// the loads and stores that are yet to come. The steps that this takes are added to `work`.
    pub(super) fn new(runners: &[Runner<'_>; 2], is_hopeful: bool, work: &mut u64) -> Self {
        let (mut slots, mut scopes) = (Self::default(), Vec::new());
        for runner in runners {
            let heap = slots.add(Slot::Heap(runner.side));
            for (depth, frame) in runner.frames.iter().enumerate() {
                let mut scope = Scope::new(runner.code, frame.place);
                slots.add_variables(&mut scope, runner.side, depth, is_hopeful);
                *work += scope.body.function.variables.count() as u64 / if is_hopeful { 1 } else { 8 };
                scopes.push((scope, heap));
            }
        }
        let mut counters = Vec::new();
        for (scope, heap) in scopes.iter().filter(|_| is_hopeful) {
            counters.extend(slots.counters(scope).into_iter().rev().take(MOST_HOPES));
            slots.add_stores(scope, *heap);
        }
        counters.truncate(2 * MOST_HOPES);
        counters.iter().for_each(|&one| counters.iter().for_each(|&other| slots.add_relation(one, other)));
        slots.value_count = slots.all.len();
        for (scope, heap) in &scopes {
            slots.add_questions(scope, *heap);
            if is_hopeful {
                slots.add_low_bits(scope);
            }
            for (array, index, _) in if is_hopeful { slots.accesses(scope) } else { Vec::new() } {
                slots.add(Slot::Element { heap: *heap, array, index });
            }
        }
        slots
    }

    pub(super) fn heap(&self, side: Side) -> SlotId {
        self.ids[&Slot::Heap(side)]
    }

    fn add(&mut self, slot: Slot) -> SlotId {
        *self.ids.entry(slot).or_insert_with(|| self.all.push(slot))
    }

    fn operand(&mut self, scope: &Scope<'_>, operand: Operand) -> Option<SlotId> {
        match scope.body.source_of(operand) {
            Operand::Constant(value) => Some(self.add(Slot::Constant(value))),
            Operand::Variable(variable) => scope.slots[variable],
        }
    }

    fn add_variables(&mut self, scope: &mut Scope<'_>, side: Side, depth: usize, with_counters: bool) {
        let (needed, function) = (scope.needed(with_counters), scope.body.function);
        let mut assigned: Vec<_> = function.signature.parameters.clone();
        for &(id, count) in &scope.blocks {
            assigned.extend(function.blocks[id].phis.iter().map(|phi| phi.destination));
            assigned.extend(function.blocks[id].instructions[..count].iter().filter_map(|it| it.destination));
        }
        for variable in assigned.into_iter().filter(|&variable| needed.contains(variable)) {
            let local = Local { side, depth, variable };
            let binary = match scope.body.definition(variable.into()) {
                Some(&Operation::Binary { operator, left, right }) => {
                    let operands = self.operand(scope, left).zip(self.operand(scope, right));
                    operands.map(|(left, right)| Slot::Binary(operator, left, right))
                }
                _ => None,
            };
            let slot = self.add(binary.unwrap_or(Slot::Variable(local)));
            scope.slots[variable] = Some(slot);
            self.locals.push((local, slot));
        }
    }

    fn counters(&mut self, scope: &Scope<'_>) -> Vec<Counter> {
        let mut counter = |(start, operator, step): (Operand, BinaryOperator, Operand), phi: &Phi| {
            let (zero, step) = (self.add(Slot::Constant(0)), self.operand(scope, step)?);
            let step = match (operator, self.all[step]) {
                (Add, _) => step,
                (_, Slot::Constant(step)) => self.add(Slot::Constant(step.wrapping_neg())),
                _ => self.add(Slot::Binary(Subtract, zero, step)),
            };
            Some(Counter { value: scope.slots[phi.destination]?, start: self.operand(scope, start)?, step })
        };
        scope.phis().filter_map(|(block, phi)| counter(scope.stepping(block, phi)?, phi)).collect()
    }

    /// Adds `counter.start + (other - other.start) * (counter.step / other.step)`, if that division is exact.
    fn add_relation(&mut self, counter: Counter, other: Counter) {
        let (moved, ratio) = match (self.all[counter.step], self.all[other.step]) {
            _ if counter.value == other.value => return,
            (_, Slot::Constant(1)) => (Slot::Binary(Subtract, other.value, other.start), counter.step),
            (_, Slot::Constant(-1)) => (Slot::Binary(Subtract, other.start, other.value), counter.step),
            (Slot::Constant(step), Slot::Constant(unit)) if step.checked_rem(unit) == Some(0) => {
                (Slot::Binary(Subtract, other.value, other.start), self.add(Slot::Constant(step / unit)))
            }
            _ => return,
        };
        let moved = self.add(moved);
        let scaled = self.add(Slot::Binary(Multiply, moved, ratio));
        self.add(Slot::Binary(Add, counter.start, scaled));
    }

    /// The loads and stores anywhere in the function, of an array that is not 0 and at an index that is at hand.
    /// A store comes with its value, if that is at hand too.
    fn accesses(&mut self, scope: &Scope<'_>) -> Vec<(SlotId, SlotId, Option<SlotId>)> {
        let instructions = scope.body.function.laid_out().flat_map(|(_, block)| &block.instructions);
        let accesses = instructions.filter_map(|instruction| {
            let (array, index, value) = match instruction.operation {
                Operation::Load { array, index } => (array, index, None),
                Operation::Store { array, index, value } => (array, index, self.operand(scope, value)),
                _ => return None,
            };
            let array =
                self.operand(scope, array).filter(|_| scope.regions.is_always_alive(scope.function, array));
            Some((array?, self.operand(scope, index)?, value))
        });
        accesses.take(MOST_HOPES).collect()
    }

    /// In a loop that was unrolled 2, 4 or 8 times, the lowest bits of the counter stay the same.
    fn add_low_bits(&mut self, scope: &Scope<'_>) {
        let phis: Vec<_> = scope.phis().filter_map(|(_, phi)| scope.slots[phi.destination]).collect();
        for &phi in phis.iter().rev().take(MOST_HOPES) {
            for shift in [63, 62, 61] {
                let factor = self.add(Slot::Constant(1 << shift));
                self.add(Slot::Binary(Multiply, phi, factor));
            }
        }
    }

    /// One program may keep an element in a variable, and store it only after the loop.
    fn add_stores(&mut self, scope: &Scope<'_>, heap: SlotId) {
        for (array, index, value) in self.accesses(scope) {
            _ = value.map(|value| self.add(Slot::Stored { heap, array, index, value }));
        }
    }

    fn add_questions(&mut self, scope: &Scope<'_>, heap: SlotId) {
        let zero = self.add(Slot::Constant(0));
        for &(id, count) in &scope.blocks {
            let block = &scope.body.function.blocks[id];
            for instruction in &block.instructions[..count] {
                let operation = &instruction.operation;
                let mut operands = operation.operands().map(|operand| self.operand(scope, operand));
                match (operation, operands.next().flatten(), operands.next().flatten()) {
                    (Operation::Binary { .. }, _, Some(divisor)) if !operation.is_pure() => {
                        self.add(Slot::Binary(Equal, divisor, zero));
                    }
                    (Operation::Load { .. } | Operation::Store { .. }, Some(array), Some(index)) => {
                        let length = self.add_array(heap, array);
                        self.add(Slot::Binary(Less, index, zero));
                        self.add(Slot::Binary(Less, index, length));
                        self.add(Slot::Element { heap, array, index });
                    }
                    (Operation::Length { .. }, Some(array), _) => _ = self.add_array(heap, array),
                    (Operation::Allocate { .. }, ..) => {
                        let made = instruction.destination.and_then(|array| scope.slots[array]);
                        made.into_iter().for_each(|array| _ = self.add_array(heap, array));
                    }
                    _ => {}
                }
            }
            // The other program may test the opposite.
            if let Terminator::Branch { condition, .. } = block.terminator
                && let Some(condition) = self.operand(scope, condition)
            {
                self.add(Slot::Binary(Equal, condition, zero));
                self.add(Slot::Binary(NotEqual, condition, zero));
            }
        }
    }

    /// Asks whether `array` is alive, and gives its length.
    fn add_array(&mut self, heap: SlotId, array: SlotId) -> SlotId {
        self.add(Slot::IsAlive { heap, array });
        self.add(Slot::Length(array))
    }
}

impl Slot {
    /// Its term, from the `values` of the slots before it. A heap or a variable has to be looked up.
    pub(super) fn compute(
        self,
        terms: &mut Terms,
        facts: &Facts,
        values: &PrimaryMap<SlotId, Term>,
    ) -> Option<Term> {
        Some(match self {
            Self::Heap(_) | Self::Variable(_) => return None,
            Self::Constant(value) => terms.constant(value),
            Self::Binary(operator, left, right) => terms.binary(operator, values[left], values[right]),
            Self::Stored { heap, array, index, value } => {
                facts.store(terms, values[heap], (values[array], values[index]), values[value])
            }
            Self::Length(array) => facts.length(terms, values[array]),
            Self::IsAlive { heap, array } => facts.is_alive(terms, values[heap], values[array]),
            Self::Element { heap, array, index } => {
                facts.load(terms, values[heap], (values[array], values[index]))
            }
        })
    }
}
