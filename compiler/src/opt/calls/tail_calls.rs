//! A function that returns the result of calling itself jumps back to its start instead, with a φ for
//! each parameter.
//!
//! One that has no other way to return is left as it is, so that evidently endless recursion still
//! ends at the limit on calls.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{
    ir::{Block, BlockId, Function, FunctionId, Instruction, Operand, Operation, Phi, Terminator},
    opt::{
        Change,
        tools::{Analyses, Changed, Remarks},
    },
};

/// How many empty blocks a result is followed through on its way to a `ret`, and the most φs in one.
const MOST_JUMPS: usize = 16;
const MOST_PHIS: usize = 64;

pub(crate) fn run(function: &mut Function, _: &Analyses, id: FunctionId, remarks: &mut Remarks) -> Changed {
    let sites: Vec<BlockId> =
        function.layout.iter().copied().filter(|&block| ends_in_tail_call(function, id, block)).collect();
    if sites.is_empty() || !has_base_case(function, id) {
        return Changed::Nothing;
    }

    let header = function.entry();
    let origin = function.signature.span.into();
    let entry = function.blocks.push(Block::new(Terminator::Jump(header), origin));
    let mut current = SecondaryMap::new();
    let mut phis = Vec::new();
    for &parameter in &function.signature.parameters {
        let destination = function.variables.add_version_of(parameter);
        current[parameter] = Some(destination);
        phis.push(Phi {
            destination,
            operands: FromIterator::from_iter([(entry, parameter.into())]),
            origin,
        });
    }
    for &block in &function.layout {
        function.blocks[block].rename_variables(|variable| current[variable].unwrap_or(variable));
    }
    for site in sites {
        let call = function.blocks[site].instructions.pop().expect("the block ends in a call");
        for (phi, argument) in phis.iter_mut().zip(call.operation.operands()) {
            phi.operands.insert(site, argument);
        }
        function.keep_only_edge(site, header);
        remarks.add(Change::TailCall { block: site });
    }
    function.blocks[header].phis = phis;
    function.layout.insert(0, entry);
    function.reachable_graph();
    Changed::Untidy
}

fn calls(instruction: &Instruction, id: FunctionId) -> bool {
    matches!(instruction.operation, Operation::Call { callee, .. } if callee == id)
}

fn ends_in_tail_call(function: &Function, id: FunctionId, mut block: BlockId) -> bool {
    let Some(call) = function.blocks[block].instructions.last().filter(|last| calls(last, id)) else {
        return false;
    };
    let mut result = call.destination.map(Operand::from);
    for _ in 0..MOST_JUMPS {
        match function.blocks[block].terminator {
            Terminator::Return(returned) => return returned.is_none() || returned == result,
            Terminator::Jump(next)
                if function.blocks[next].instructions.is_empty()
                    && function.blocks[next].phis.len() <= MOST_PHIS =>
            {
                let taker =
                    function.blocks[next].phis.iter().find(|phi| Some(phi.operands[&block]) == result);
                result = taker.map(|phi| phi.destination.into()).or(result);
                block = next;
            }
            _ => break,
        }
    }
    false
}

/// Whether some path reaches a `ret` without the function calling itself.
fn has_base_case(function: &Function, id: FunctionId) -> bool {
    let mut seen = EntitySet::new();
    let mut worklist = vec![function.entry()];
    while let Some(next) = worklist.pop() {
        let block = &function.blocks[next];
        if seen.insert(next) && !block.instructions.iter().any(|instruction| calls(instruction, id)) {
            if let Terminator::Return(_) = block.terminator {
                return true;
            }
            worklist.extend(block.terminator.successors());
        }
    }
    false
}
