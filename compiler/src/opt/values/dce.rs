//! Dead code elimination, by marking and sweeping.
//!
//! Terminators, and instructions that have an effect or may trap, are needed; so is whatever assigns
//! a variable that something needed reads. The rest goes, cycles of φs included. Branches always stay,
//! so a loop that never ends still never ends.

use cranelift_entity::EntitySet;

use crate::{
    analysis::{Definition, Definitions},
    ir::{Function, Operation, Variable},
    opt::{
        Change,
        tools::{Analyses, Changed, Remarks},
    },
};

pub(crate) fn run(function: &mut Function, _: &Analyses, remarks: &mut Remarks) -> Changed {
    let needed = mark(function);
    let mut changed = false;
    for &id in &function.layout {
        let block = &mut function.blocks[id];
        let size = block.phis.len() + block.instructions.len();
        for phi in block.phis.extract_if(.., |phi| !needed.contains(phi.destination)) {
            remarks.add(Change::Unused { variable: phi.destination });
        }
        block.instructions.retain_mut(|instruction| {
            let Some(variable) = instruction.destination.filter(|&result| !needed.contains(result)) else {
                return true;
            };
            let goes = instruction.operation.is_pure();
            if goes {
                remarks.add(Change::Unused { variable });
            } else if let Operation::Call { .. } = instruction.operation {
                (instruction.destination, changed) = (None, true);
                remarks.add(Change::UnusedResult { variable });
            }
            !goes
        });
        changed |= block.phis.len() + block.instructions.len() < size;
    }
    Changed::Code.only_if(changed)
}

/// The variables that something needed reads.
fn mark(function: &Function) -> EntitySet<Variable> {
    let definitions = Definitions::new(function);
    let mut worklist = Vec::new();
    for (_, block) in function.laid_out() {
        let effects = block.instructions.iter().filter(|instruction| !instruction.operation.is_pure());
        effects.for_each(|effect| effect.operation.for_each_operand(|used| worklist.push(used)));
        worklist.extend(block.terminator.operand());
    }
    let mut needed = EntitySet::with_capacity(function.variables.count());
    while let Some(operand) = worklist.pop() {
        let Some(variable) = operand.variable().filter(|&variable| needed.insert(variable)) else { continue };
        match definitions[variable] {
            Definition::Parameter => {}
            Definition::Phi(block, position) => {
                worklist.extend(function.blocks[block].phis[position as usize].operands.values());
            }
            Definition::Instruction(block, position) => {
                let instruction = &function.blocks[block].instructions[position as usize];
                instruction.operation.for_each_operand(|used| worklist.push(used));
            }
        }
    }
    needed
}
