//! The quantities that an invariant speaks of at one pair of places. Each is a **slot**.
//!
//! They are the live variables and what those were computed from. Then come the tests, checks, loads and
//! stores on the way here, asked again now: is `i` still below the length, and what is in `a[i]`?
//!
//! This is guesswork. With other slots there are other proofs, but no wrong ones. One thing must hold: a
//! variable is [`Slot::Binary`] only if that is its definition, and dominates the place. In SSA form its
//! operands have then not changed since.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use hashbrown::HashMap;
use simp_compiler::ir::{BlockId, Operand, Operation, Phi, Terminator, Variable};
use simp_runtime::BinaryOperator::{self, *};

use super::{
    code::Body,
    state::{Facts, Place, Runner, Side},
};
use crate::term::{Term, Terms};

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

/// What dominates the place of one frame.
struct Scope<'a> {
    body: &'a Body<'a>,
    /// The blocks from the entry down, each with how many of its instructions have run.
    blocks: Vec<(BlockId, usize)>,
    slots: SecondaryMap<Variable, Option<SlotId>>,
}

/// A φ that starts from one value, and to which each round adds the same.
#[derive(Clone, Copy)]
struct Counter {
    value: SlotId,
    start: SlotId,
    step: SlotId,
}

impl Slots {
    /// With `relates_counters`, there is a slot for what each counter would be if it kept pace with another.
    pub(super) fn new(runners: &[Runner<'_>; 2], relates_counters: bool) -> Self {
        let (mut slots, mut scopes, mut counters) = (Self::default(), Vec::new(), Vec::new());
        for runner in runners {
            let heap = slots.add(Slot::Heap(runner.side));
            for (depth, frame) in runner.frames.iter().enumerate() {
                let mut scope = Scope::new(&runner.code.bodies[frame.place.function], frame.place);
                slots.add_variables(&mut scope, runner.side, depth, relates_counters);
                counters.extend(slots.counters(&scope).into_iter().filter(|_| relates_counters));
                scopes.push((scope, heap));
            }
        }
        for (&counter, &other) in
            counters.iter().flat_map(|one| counters.iter().map(move |other| (one, other)))
        {
            slots.add_relation(counter, other);
        }
        slots.value_count = slots.all.len();
        scopes.iter().for_each(|(scope, heap)| slots.add_questions(scope, *heap));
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
            Self::Length(array) => facts.length(terms, values[array]),
            Self::IsAlive { heap, array } => facts.is_alive(terms, values[heap], values[array]),
            Self::Element { heap, array, index } => {
                facts.load(terms, values[heap], (values[array], values[index]))
            }
        })
    }
}

impl<'a> Scope<'a> {
    fn new(body: &'a Body<'a>, place: Place) -> Self {
        let above = std::iter::successors(body.dominators.immediate(place.block), |&it| {
            body.dominators.immediate(it)
        });
        let whole = above.map(|id| (id, body.function.blocks[id].instructions.len()));
        let mut blocks: Vec<_> = [(place.block, place.index)].into_iter().chain(whole).collect();
        blocks.reverse();
        Self { body, blocks, slots: SecondaryMap::new() }
    }

    fn phis(&self) -> impl Iterator<Item = (BlockId, &'a Phi)> {
        let function = self.body.function;
        self.blocks.iter().flat_map(move |&(id, _)| function.blocks[id].phis.iter().map(move |phi| (id, phi)))
    }

    /// The variables that are live, or that a question or the definition of another one reads.
    fn needed(&self, with_counters: bool) -> EntitySet<Variable> {
        let (body, (here, _)) = (self.body, self.blocks[self.blocks.len() - 1]);
        let mut pending: Vec<Operand> = body.live[here].iter().map(|&variable| variable.into()).collect();
        pending.extend(body.function.blocks[here].definitions().map(Operand::from));
        if here == body.function.entry() {
            pending
                .extend(body.function.signature.parameters.iter().map(|&parameter| Operand::from(parameter)));
        }
        for &(id, count) in &self.blocks {
            let block = &body.function.blocks[id];
            let operations = block.instructions[..count].iter().map(|instruction| &instruction.operation);
            let asked = operations.filter(|it| {
                !it.is_pure() && !matches!(it, Operation::Print { .. } | Operation::Call { .. })
            });
            pending.extend(asked.flat_map(Operation::operands).chain(block.terminator.operand()));
        }
        let steppings =
            self.phis().filter(|_| with_counters).filter_map(|(block, phi)| self.stepping(block, phi));
        pending.extend(steppings.flat_map(|(start, _, step)| [start, step]));
        let mut needed = EntitySet::new();
        while let Some(operand) = pending.pop() {
            if body.source_of(operand).variable().is_some_and(|variable| needed.insert(variable))
                && let Some(&Operation::Binary { left, right, .. }) = body.definition(operand)
            {
                pending.extend([left, right]);
            }
        }
        needed
    }

    /// If `phi` looks like a counter: its start, whether a round adds or subtracts, and what.
    fn stepping(&self, header: BlockId, phi: &Phi) -> Option<(Operand, BinaryOperator, Operand)> {
        let body = self.body;
        let from = |is_latch| {
            phi.operands.iter().find(|&(&from, _)| (body.ranks[from] >= body.ranks[header]) == is_latch)
        };
        let (&start, &next) = (from(false)?.1, from(true)?.1);
        let is_itself = |operand| body.source_of(operand) == phi.destination.into();
        match *body.definition(next)? {
            Operation::Binary { operator: operator @ (Add | Subtract), left, right } if is_itself(left) => {
                Some((start, operator, right))
            }
            Operation::Binary { operator: Add, left, right } if is_itself(right) => Some((start, Add, left)),
            _ => None,
        }
    }
}
