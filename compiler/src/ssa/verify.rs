//! Checks that a program is well formed and in SSA form: what every pass may assume, and must keep.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{
    analysis::{Cfg, Dominators},
    ir::{BlockId, Function, FunctionId, Instruction, Operand, Operation, Program, Terminator, Variable},
};

/// A broken rule of the IR, and where it is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in {block} of {function}: {fault}")]
pub struct Violation {
    /// The function.
    pub function: FunctionId,
    /// The block.
    pub block: BlockId,
    /// What is wrong.
    pub fault: Fault,
}

/// A way of breaking the rules of the IR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "each variant's message says what it is")]
pub enum Fault {
    #[error("the block is in the layout twice")]
    LaidOutTwice,
    #[error("it jumps to {0}, which is the entry or is not in the layout")]
    BadTarget(BlockId),
    #[error("{0} is assigned a second time")]
    SecondAssignment(Variable),
    #[error("{0} is read where its assignment does not dominate")]
    NotDominated(Variable),
    #[error("the φ of {0} does not have one operand for each predecessor")]
    PhiOperands(Variable),
    #[error("some returns have a result and some have none")]
    MixedReturns,
    #[error("an instruction has a destination but no value, or the reverse")]
    Destination,
    #[error("a call does not fit the function that it calls")]
    BadCall,
    #[error("a print does not have one style for each value")]
    PrintStyles,
    #[error("an origin names an inlined call that does not exist")]
    BadOrigin,
}

/// Finds the first broken rule in `program`, if there is one.
pub fn verify(program: &Program) -> Result<(), Violation> {
    let mut returns_nothing = EntitySet::new();
    for (id, function) in &program.functions {
        if function.laid_out().any(|(_, block)| block.terminator == Terminator::Return(None)) {
            returns_nothing.insert(id);
        }
    }
    for (id, function) in program.functions.iter().filter(|(_, function)| !function.is_over_budget) {
        let check = || {
            check_layout(function)?;
            for (block_id, block) in function.laid_out() {
                let mixed =
                    matches!(block.terminator, Terminator::Return(Some(_))) && returns_nothing.contains(id);
                require(!mixed, block_id, Fault::MixedReturns)?;
                for instruction in &block.instructions {
                    check_instruction(program, &returns_nothing, block_id, instruction)?;
                }
            }
            check_uses(function, &assignments(function)?)
        };
        check().map_err(|(block, fault)| Violation { function: id, block, fault })?;
    }
    Ok(())
}

type Checked<T = ()> = Result<T, (BlockId, Fault)>;

/// For each variable, its block, and how many instructions of that block have run once it is assigned.
type Assignments = SecondaryMap<Variable, Option<(BlockId, usize)>>;

fn require(holds: bool, block: BlockId, fault: Fault) -> Checked {
    if holds { Ok(()) } else { Err((block, fault)) }
}

fn check_layout(function: &Function) -> Checked {
    let mut laid_out = EntitySet::new();
    for &id in &function.layout {
        require(laid_out.insert(id), id, Fault::LaidOutTwice)?;
    }
    for (id, block) in function.laid_out() {
        for target in block.terminator.successors() {
            require(laid_out.contains(target) && target != function.entry(), id, Fault::BadTarget(target))?;
        }
    }
    Ok(())
}

fn check_instruction(
    program: &Program,
    returns_nothing: &EntitySet<FunctionId>,
    block: BlockId,
    instruction: &Instruction,
) -> Checked {
    let inlined = instruction.origin.inlined.expand();
    require(inlined.is_none_or(|call| program.inlined_calls.is_valid(call)), block, Fault::BadOrigin)?;
    let assigns = instruction.destination.is_some();
    match &instruction.operation {
        Operation::Call { callee, arguments } => {
            let signature = program.functions.get(*callee).map(|function| &function.signature);
            let fits = signature.is_some_and(|signature| signature.parameters.len() == arguments.len())
                && *callee != program.main()
                && !(assigns && returns_nothing.contains(*callee));
            require(fits, block, Fault::BadCall)
        }
        Operation::Print { values, styles } if values.len() != styles.len() => {
            Err((block, Fault::PrintStyles))
        }
        Operation::Print { .. } | Operation::Store { .. } | Operation::Free { .. } => {
            require(!assigns, block, Fault::Destination)
        }
        _ => require(assigns, block, Fault::Destination),
    }
}

fn assignments(function: &Function) -> Checked<Assignments> {
    let mut assignments: Assignments = function.variables.table();
    let mut assign = |variable, block, position| {
        require(
            assignments[variable].replace((block, position)).is_none(),
            block,
            Fault::SecondAssignment(variable),
        )
    };
    for &parameter in &function.signature.parameters {
        assign(parameter, function.entry(), 0)?;
    }
    for (id, block) in function.laid_out() {
        for phi in &block.phis {
            assign(phi.destination, id, 0)?;
        }
        for (position, instruction) in block.instructions.iter().enumerate() {
            instruction.destination.map_or(Ok(()), |destination| assign(destination, id, position + 1))?;
        }
    }
    Ok(assignments)
}

fn check_uses(function: &Function, assignments: &Assignments) -> Checked {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let check = |operand: Operand, block: BlockId, position: usize| {
        let Some(variable) = operand.variable().filter(|_| cfg.is_reachable(block)) else { return Ok(()) };
        let dominated = assignments[variable].is_some_and(|(home, assigned)| {
            if home == block { assigned <= position } else { dominators.dominates(home, block) }
        });
        require(dominated, block, Fault::NotDominated(variable))
    };
    for (id, block) in function.laid_out() {
        let predecessors = cfg.predecessors(id);
        for phi in &block.phis {
            let matches = id != function.entry()
                && phi.operands.count() == predecessors.len()
                && predecessors.iter().all(|predecessor| phi.operands.get(predecessor).is_some());
            require(matches, id, Fault::PhiOperands(phi.destination))?;
            // A φ reads its operand at the end of the predecessor.
            phi.operands.iter().try_for_each(|(&from, &operand)| check(operand, from, usize::MAX))?;
        }
        for (position, instruction) in block.instructions.iter().enumerate() {
            instruction.operation.operands().try_for_each(|operand| check(operand, id, position))?;
        }
        block.terminator.operand().map_or(Ok(()), |operand| check(operand, id, usize::MAX))?;
    }
    Ok(())
}
