//! Dead code elimination, by marking and sweeping.
//!
//! Terminators, and instructions that have an effect or may trap, are needed; so is whatever assigns
//! a variable that something needed reads. The rest goes, cycles of φs included. Branches always stay,
//! so a loop that never ends still never ends.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{
    analysis::Definition,
    ir::{Function, Operand, Operation, Variable},
    opt::tools::{Analyses, Changed},
};

pub(crate) fn run(function: &mut Function, _: &Analyses) -> Changed {
    let Marks { needed, unneeded_count, .. } = Marks::of(function);
    if unneeded_count == 0 {
        return Changed::Nothing;
    }
    let mut changed = false;
    for &id in &function.layout {
        let block = &mut function.blocks[id];
        let size = block.phis.len() + block.instructions.len();
        block.phis.retain(|phi| needed.contains(phi.destination));
        block.instructions.retain_mut(|instruction| {
            let is_unused = instruction.destination.is_some_and(|destination| !needed.contains(destination));
            if is_unused && matches!(instruction.operation, Operation::Call { .. }) {
                (instruction.destination, changed) = (None, true);
            }
            !(is_unused && instruction.operation.is_pure())
        });
        changed |= block.phis.len() + block.instructions.len() < size;
    }
    Changed::Code.only_if(changed)
}

/// What one backward walk finds. It meets most uses before their assignments, and so reads the code in order.
struct Marks {
    /// The variables that something needed reads.
    needed: EntitySet<Variable>,
    /// The assignments that the walk has passed without a reader, for when one turns up after all.
    passed: SecondaryMap<Variable, Option<Definition>>,
    unneeded_count: usize,
    /// Assignments that were passed, and are now known to be needed.
    worklist: Vec<Definition>,
}

impl Marks {
    fn of(function: &Function) -> Self {
        let mut marks = Self {
            needed: EntitySet::with_capacity(function.variables.count()),
            passed: function.variables.table(),
            unneeded_count: 0,
            worklist: Vec::new(),
        };
        for (id, block) in function.laid_out().rev() {
            block.terminator.operand().into_iter().for_each(|used| marks.read(used));
            for (position, instruction) in block.instructions.iter().enumerate().rev() {
                let place = Definition::Instruction(id, position as u32);
                let is_read = instruction.destination.is_some_and(|result| marks.pass(result, place));
                if is_read || !instruction.operation.is_pure() {
                    instruction.operation.for_each_operand(|used| marks.read(used));
                }
            }
            for (position, phi) in (0..).zip(&block.phis) {
                if marks.pass(phi.destination, Definition::Phi(id, position)) {
                    phi.operands.values().for_each(|&used| marks.read(used));
                }
            }
            marks.revisit(function);
        }
        marks
    }

    /// Notes the assignment of `variable`, and tells whether it is needed so far.
    fn pass(&mut self, variable: Variable, place: Definition) -> bool {
        let is_needed = self.needed.contains(variable);
        if !is_needed {
            self.passed[variable] = Some(place);
            self.unneeded_count += 1;
        }
        is_needed
    }

    #[inline]
    fn read(&mut self, operand: Operand) {
        if let Operand::Variable(variable) = operand
            && self.needed.insert(variable)
            && let Some(place) = self.passed[variable]
        {
            self.unneeded_count -= 1;
            self.worklist.push(place);
        }
    }

    fn revisit(&mut self, function: &Function) {
        while let Some(place) = self.worklist.pop() {
            match place {
                Definition::Parameter => {}
                Definition::Phi(block, position) => {
                    let phi = &function.blocks[block].phis[position as usize];
                    phi.operands.values().for_each(|&used| self.read(used));
                }
                Definition::Instruction(block, position) => {
                    let instruction = &function.blocks[block].instructions[position as usize];
                    instruction.operation.for_each_operand(|used| self.read(used));
                }
            }
        }
    }
}
