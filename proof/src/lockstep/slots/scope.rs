//! What dominates the place of one frame, and which of its variables still matter.

use cranelift_entity::{EntitySet, SecondaryMap};
use simp_compiler::ir::{BlockId, FunctionId, Operand, Operation, Phi, Variable};
use simp_runtime::BinaryOperator::{self, Add, Subtract};

use super::SlotId;
use crate::lockstep::{
    code::{Body, Code},
    regions::Regions,
    state::Place,
};

pub(super) struct Scope<'a> {
    pub(super) function: FunctionId,
    pub(super) body: &'a Body<'a>,
    pub(super) regions: &'a Regions,
    /// The blocks from the entry down, each with how many of its instructions have run.
    pub(super) blocks: Vec<(BlockId, usize)>,
    pub(super) slots: SecondaryMap<Variable, Option<SlotId>>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(code: &'a Code<'a>, place: Place) -> Self {
        let body = &code.bodies[place.function];
        let above = std::iter::successors(body.dominators.immediate(place.block), |&it| {
            body.dominators.immediate(it)
        });
        let whole = above.map(|id| (id, body.function.blocks[id].instructions.len()));
        let mut blocks: Vec<_> = [(place.block, place.index)].into_iter().chain(whole).collect();
        blocks.reverse();
        Self { function: place.function, body, regions: &code.regions, blocks, slots: SecondaryMap::new() }
    }

    pub(super) fn phis(&self) -> impl Iterator<Item = (BlockId, &'a Phi)> {
        let function = self.body.function;
        self.blocks.iter().flat_map(move |&(id, _)| function.blocks[id].phis.iter().map(move |phi| (id, phi)))
    }

    /// The variables that are live, or that a question or the definition of another one reads.
    pub(super) fn needed(&self, with_counters: bool) -> EntitySet<Variable> {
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
    pub(super) fn stepping(&self, header: BlockId, phi: &Phi) -> Option<(Operand, BinaryOperator, Operand)> {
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
