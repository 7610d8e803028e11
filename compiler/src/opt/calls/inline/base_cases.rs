//! Partial inlining. Where a recursion branches, half of its calls or more return at once. Their tests
//! can be made in front of the call.

use cranelift_entity::EntitySet;

use crate::{
    analysis::Cfg,
    ir::{Block, BlockId, Function, FunctionId, Instruction, Name, Operation, Terminator},
};

/// A function that does what `function` does: by itself on the ways that return without a call, and otherwise
/// by calling it. Its last block has that call.
pub(super) fn base_cases(id: FunctionId, function: &Function, cfg: &Cfg) -> Option<Function> {
    let mut cases = function.clone();
    let call = add_call(&mut cases, id);
    let mut kept = EntitySet::new();
    // In postorder, the target of a back edge is not kept yet. So no loop is left.
    for &from in cfg.reverse_postorder().iter().rev() {
        let block = &function.blocks[from];
        let returns = matches!(block.terminator, Terminator::Return(_));
        // The call starts again from the top, so nothing that can be seen may come before it.
        let is_allowed = |instruction: &Instruction| match instruction.operation {
            Operation::Call { .. } => false,
            Operation::Allocate { .. }
            | Operation::Store { .. }
            | Operation::Free { .. }
            | Operation::Print { .. } => returns,
            Operation::Copy { .. }
            | Operation::Binary { .. }
            | Operation::Load { .. }
            | Operation::Length { .. } => true,
        };
        let leads_to_return = returns || block.terminator.successors().any(|next| kept.contains(next));
        if leads_to_return && block.instructions.iter().all(is_allowed) {
            for next in block.terminator.successors().filter(|&next| !kept.contains(next)) {
                cases.blocks[from].retarget(next, call);
                cases.blocks[next].forget_predecessor(from);
            }
            kept.insert(from);
        }
    }
    cases.reachable_graph();
    (kept.contains(function.entry()) && cases.layout.last() == Some(&call)).then_some(cases)
}

/// Adds a block that returns what `callee` gives for the parameters of `function`.
fn add_call(function: &mut Function, callee: FunctionId) -> BlockId {
    let has_result =
        function.laid_out().any(|(_, block)| matches!(block.terminator, Terminator::Return(Some(_))));
    let destination = has_result.then(|| function.variables.add_version(Name::Temporary(0)));
    let arguments = function.signature.parameters.iter().map(|&parameter| parameter.into()).collect();
    let origin = function.signature.span.into();
    let mut block = Block::new(Terminator::Return(destination.map(Into::into)), origin);
    block.instructions.push(Instruction {
        destination,
        operation: Operation::Call { callee, arguments },
        origin,
    });
    let block = function.blocks.push(block);
    function.layout.push(block);
    block
}
