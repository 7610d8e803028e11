//! Global value numbering down the dominator tree, after Briggs, Cooper and Simpson (1997).
//!
//! Each expression is simplified, then looked up among those computed in the blocks above. A load is
//! an expression of its array, its index and the version of the heap; a store enters the load that
//! would read it back. A repeated division or load may go though it can trap: the first one did not.

mod algebra;
mod heap_versions;
mod orderings;
mod table;

use cranelift_entity::{EntitySet, SecondaryMap};
use hashbrown::HashMap;

use self::{
    algebra::{Inner, Simplified, simplify},
    heap_versions::HeapVersions,
    orderings::Orderings,
    table::{Expression, Table},
};
use crate::{
    analysis::{Definition, Definitions, Memory, phi_operands, use_counts},
    ir::{Binary, BlockId, Function, Operand, Operation, Terminator, Variable},
    opt::{
        Change, Equality, Evidence, Rewrite,
        tools::{Analyses, Changed, Remarks, Substitution},
    },
};

/// Up to this many φs are compared pairwise, which is faster than hashing them.
const FEW_PHIS: usize = 8;

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    memory: Memory,
    remarks: &mut Remarks,
) -> Changed {
    let (cfg, dominators) = (analyses.cfg(function), analyses.dominators(function));
    let mut numbering = Numbering {
        definitions: Definitions::new(function),
        use_counts: use_counts(function),
        phi_operands: phi_operands(function),
        heap: memory.is_read().then(|| HeapVersions::new(function, analyses, memory)),
        table: Table::new(function, dominators),
        orderings: Orderings::new(),
        substitution: Substitution::default(),
        rewrote: false,
        function,
        memory,
        remarks,
    };
    for &block in dominators.preorder() {
        numbering.enter(block, dominators.sole_entrance(cfg, block));
        numbering.visit_phis(block);
        for position in 0..numbering.function.blocks[block].instructions.len() {
            numbering.visit_instruction(block, position);
        }
        numbering.visit_branch(block);
    }
    Changed::Code
        .only_if(numbering.substitution.apply(numbering.function, numbering.remarks) | numbering.rewrote)
}

/// The value that a variable is found to have, and why.
type Known = (Operand, Equality);

struct Numbering<'a> {
    function: &'a mut Function,
    memory: Memory<'a>,
    definitions: Definitions,
    use_counts: SecondaryMap<Variable, u32>,
    phi_operands: EntitySet<Variable>,
    heap: Option<HeapVersions>,
    table: Table<'a>,
    orderings: Orderings,
    substitution: Substitution,
    rewrote: bool,
    remarks: &'a mut Remarks,
}

impl Numbering<'_> {
    fn enter(&mut self, block: BlockId, entrance: Option<BlockId>) {
        let depth = self.table.dominators.depth(block);
        self.table.block = block;
        self.heap.iter_mut().for_each(|heap| heap.enter(block, depth));
        self.orderings.enter(depth);
        if let Some(from) = entrance
            && let Some(fact) = self.definitions.fact_on_edge(self.function, from, block)
            && self.may_compare(block)
        {
            self.orderings.assume(fact);
        }
    }

    /// Whether a comparison may come in `block` or below it. The arm of a plain `if` is seen to have none.
    fn may_compare(&self, block: BlockId) -> bool {
        let contents = &self.function.blocks[block];
        let mut expressions =
            contents.instructions.iter().filter_map(|instruction| instruction.operation.binary());
        matches!(contents.terminator, Terminator::Branch { .. })
            || !self.table.dominators.children(block).is_empty()
            || expressions.any(|expression| expression.operator.is_comparison())
    }

    /// A φ whose operands are all one value is that value, and φs with the same operands are equal.
    fn visit_phis(&mut self, block: BlockId) {
        let phis = &mut self.function.blocks[block].phis;
        for operand in phis.iter_mut().flat_map(|phi| phi.operands.values_mut()) {
            *operand = self.substitution.resolve(*operand);
        }
        let mut earlier = HashMap::new();
        for phi in phis.iter() {
            let own = Operand::from(phi.destination);
            let mut others = phi.operands.values().copied().filter(|&operand| operand != own);
            let known = match others.next() {
                Some(first) if others.all(|operand| operand == first) => (first, Equality::OneValue),
                _ if phis.len() <= FEW_PHIS => {
                    let first = phis.iter().find(|other| other.operands == phi.operands);
                    (first.map_or(own, |first| first.destination.into()), Equality::SamePhi)
                }
                _ => (*earlier.entry(&phi.operands).or_insert(own), Equality::SamePhi),
            };
            if known.0 != own {
                replace(&mut self.substitution, &mut self.use_counts, phi.destination, known);
            }
        }
    }

    fn visit_instruction(&mut self, block: BlockId, position: usize) {
        let instruction = &mut self.function.blocks[block].instructions[position];
        instruction.operation.for_each_operand_mut(|operand| *operand = self.substitution.resolve(*operand));
        let known = match (instruction.destination, &instruction.operation) {
            (Some(_), &Operation::Copy { source }) => Some((source, Equality::Copy)),
            (Some(destination), &Operation::Binary { operator, left, right }) => {
                self.visit_binary(destination, Binary { operator, left, right }, block, position)
            }
            (_, Operation::Length { .. }) => {
                self.visit_heap_operation(block, position).zip(Some(Equality::KnownLength))
            }
            _ => self.visit_heap_operation(block, position).zip(Some(Equality::KnownElement)),
        };
        if let (Some(destination), Some(known)) =
            (self.function.blocks[block].instructions[position].destination, known)
        {
            replace(&mut self.substitution, &mut self.use_counts, destination, known);
        }
    }

    fn visit_binary(
        &mut self,
        destination: Variable,
        written: Binary,
        block: BlockId,
        position: usize,
    ) -> Option<Known> {
        let inner = |operand: Operand| {
            let expression = self.definitions.binary(self.function, operand)?;
            let result = operand.variable()?;
            let is_carried = self.phi_operands.contains(result);
            Some(Inner { expression, is_private: self.use_counts[result] == 1, is_carried })
        };
        let expression = match simplify(written, inner) {
            Simplified::Value(value) => return Some((value, Equality::Identity)),
            Simplified::Expression(expression) => expression,
        };
        if expression != written {
            self.function.blocks[block].instructions[position].operation = expression.into();
            self.rewrote = true;
        }
        let known = self.look_up(destination, expression, block, position);
        if expression != written && known.is_none() {
            let operation = expression.into();
            self.remarks.add(Change::Rewritten {
                variable: destination,
                operation,
                reason: Rewrite::Identity,
            });
        }
        known
    }

    /// What the code above says of `expression`, which is as simple as it gets.
    fn look_up(
        &mut self,
        destination: Variable,
        expression: Binary,
        block: BlockId,
        position: usize,
    ) -> Option<Known> {
        if let Some(holds) = self.orderings.decide(expression) {
            return Some((Operand::Constant(holds.into()), Equality::Decided(Evidence::Branches)));
        }
        // A branch compares at no cost, so an earlier result would only be one more live value.
        if self.function.blocks[block].test() == Some(position) && self.use_counts[destination] == 1 {
            return None;
        }
        let earlier = self.table.find_or_add_binary(self.function, &self.definitions, destination)?;
        (!self.steps_counter(destination, expression)).then_some((earlier.into(), Equality::Repeated))
    }

    /// Whether this is the `i + 1` that a loop's counter becomes. Using an earlier `i + 1` instead
    /// would keep the old and the new `i` alive together, which costs the copy that it saves.
    fn steps_counter(&self, destination: Variable, expression: Binary) -> bool {
        let base = expression.offset().and_then(|(base, _)| base.variable());
        self.phi_operands.contains(destination)
            && base.is_some_and(|base| matches!(self.definitions[base], Definition::Phi(..)))
    }

    fn visit_heap_operation(&mut self, block: BlockId, position: usize) -> Option<Operand> {
        let heap = self.heap.as_mut()?;
        let instruction = &self.function.blocks[block].instructions[position];
        let result = instruction.destination.map(Operand::from);
        let split = |index: Operand| match index {
            Operand::Constant(constant) => (Operand::Constant(0), constant),
            _ => self.definitions.binary(self.function, index).and_then(Binary::offset).unwrap_or((index, 0)),
        };
        match instruction.operation {
            Operation::Load { array, index } => {
                let (location, index) = (self.memory.elements(array), split(index));
                let mut older = heap.agreeing_at(location, index).skip(1);
                older.find_map(|version| self.table.find(Expression::Load(array, index, version))).or_else(
                    || {
                        self.table
                            .find_or_add(Expression::Load(array, index, heap.current(location)), result?)
                    },
                )
            }
            Operation::Store { array, index, value } => {
                let (location, index) = (self.memory.elements(array), split(index));
                heap.store(location, index);
                self.table.find_or_add(Expression::Load(array, index, heap.current(location)), value)
            }
            Operation::Length { array } => self
                .table
                .find_or_add(Expression::Length(array, heap.current(self.memory.life(array))), result?),
            Operation::Allocate { length } => {
                self.table.find_or_add(
                    Expression::Length(result?, heap.current(self.memory.life(result?))),
                    length,
                );
                None
            }
            ref other => {
                heap.change(self.memory.changed_by(other));
                None
            }
        }
    }

    fn visit_branch(&mut self, block: BlockId) {
        let Terminator::Branch { condition, if_true, if_false } = self.function.blocks[block].terminator
        else {
            return;
        };
        let mut condition = self.substitution.resolve(condition);
        if condition.variable().is_some()
            && let Some(holds) = self.orderings.decide(self.definitions.test(self.function, condition))
        {
            (condition, self.rewrote) = (Operand::Constant(holds.into()), true);
            self.remarks.add(Change::TestDecided { block, outcome: holds, by: Evidence::Branches });
        }
        self.function.blocks[block].terminator = Terminator::Branch { condition, if_true, if_false };
    }
}

fn replace(
    substitution: &mut Substitution,
    use_counts: &mut SecondaryMap<Variable, u32>,
    old: Variable,
    (new, reason): Known,
) {
    substitution.replace(old, new, reason);
    if let Operand::Variable(new) = new {
        use_counts[new] += use_counts[old];
    }
}
