//! Inlining: a call becomes a copy of its callee, whose returns jump to what followed the call.
//!
//! The [`Plan`] is made bottom-up, but carried out top-down from the functions that are still called,
//! so that a long chain of calls is copied once and not once for each link. Every copied instruction
//! remembers the calls that brought it, and a trap shows them on its stack.

mod base_cases;
mod plan;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use hashbrown::HashMap;

use self::plan::{Body, Plan, Site};
use crate::{
    ir::{
        Block, BlockId, Function, FunctionId, InlinedCall, InlinedCallId, Instruction, Operation, Origin,
        Phi, Program, Terminator,
    },
    opt::{
        Change, Motive,
        tidy::tidy,
        tools::{Analyses, Budget, Remarks},
    },
};

pub(crate) fn run(
    program: &mut Program,
    analyses: &PrimaryMap<FunctionId, Analyses>,
    budget: &Budget,
    remarks: &mut Remarks,
) -> bool {
    if program.functions.len() == 1 {
        return false;
    }
    let plan = Plan::new(program, analyses, budget);
    let mut expanded = Vec::new();
    let mut called = EntitySet::new();
    let mut worklist = vec![program.main()];
    while let Some(id) = worklist.pop() {
        if !called.insert(id) {
            continue;
        }
        let grown = plan.changes(id).then(|| {
            let (originals, calls) = (&program.functions, &mut program.inlined_calls);
            Inliner { plan: &plan, originals, calls, id, function: originals[id].clone(), remarks }
                .expand(budget)
        });
        for instruction in grown.as_ref().unwrap_or(&program.functions[id]).instructions() {
            if let Operation::Call { callee, .. } = instruction.operation {
                worklist.push(callee);
            }
        }
        expanded.extend(grown.map(|function| (id, function)));
    }
    let changed = !expanded.is_empty();
    expanded.into_iter().for_each(|(id, function)| program.functions[id] = function);
    retain_functions(program, &called, remarks) || changed
}

/// Drops the functions that are not `kept`, and tells whether there were any.
fn retain_functions(program: &mut Program, kept: &EntitySet<FunctionId>, remarks: &mut Remarks) -> bool {
    if program.functions.keys().all(|id| kept.contains(id)) {
        return false;
    }
    let mut new_ids = SecondaryMap::with_default(FunctionId::new(0));
    for (id, function) in std::mem::take(&mut program.functions) {
        if kept.contains(id) {
            new_ids[id] = program.functions.push(function);
        } else {
            remarks.about(id).add(Change::Dropped);
        }
    }
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for instruction in &mut block.instructions {
            if let Operation::Call { callee, .. } = &mut instruction.operation {
                *callee = new_ids[*callee];
            }
        }
    }
    true
}

/// The block that a block of the growing function was copied from.
#[derive(Clone, Copy)]
struct Source {
    function: FunctionId,
    block: BlockId,
    /// How many times that function has been inlined into itself here.
    level: u32,
}

/// A block that awaits its place in the layout, with its source if its calls are yet to be looked at.
type Pending = (BlockId, Option<Source>);

struct Inliner<'a> {
    plan: &'a Plan,
    originals: &'a PrimaryMap<FunctionId, Function>,
    calls: &'a mut PrimaryMap<InlinedCallId, InlinedCall>,
    /// The function that grows, and its id.
    function: Function,
    id: FunctionId,
    remarks: &'a mut Remarks,
}

impl Inliner<'_> {
    fn expand(mut self, budget: &Budget) -> Function {
        let own_blocks = self.function.layout.drain(..).rev();
        let mut stack: Vec<Pending> =
            own_blocks.map(|block| (block, Some(Source { function: self.id, block, level: 0 }))).collect();
        while let Some((block, source)) = stack.pop() {
            self.function.layout.push(block);
            if let Some(source) = source {
                let start = stack.len();
                self.split_at_calls(block, source, &mut stack);
                stack[start..].reverse();
            }
        }
        // What follows a call that never returns cannot be reached.
        let cfg = self.function.reachable_graph();
        tidy(&mut self.function, &Analyses::of_graph(cfg), budget, self.remarks.about(self.id));
        self.function
    }

    /// Inlines the planned calls of `first`, and adds the blocks that follow it to `pending`, in order.
    fn split_at_calls(&mut self, first: BlockId, source: Source, pending: &mut Vec<Pending>) {
        let inlined_body = |position, instruction: &Instruction| match instruction.operation {
            Operation::Call { callee, .. } => {
                let site = Site { caller: source.function, block: source.block, position };
                Some((callee, self.plan.body(site, callee, source.level)?))
            }
            _ => None,
        };
        let block = &mut self.function.blocks[first];
        if !block
            .instructions
            .iter()
            .enumerate()
            .any(|(position, each)| inlined_body(position, each).is_some())
        {
            return;
        }
        let (terminator, terminator_origin) = (block.terminator, block.terminator_origin);
        let mut current = first;
        for (position, instruction) in std::mem::take(&mut block.instructions).into_iter().enumerate() {
            let Some((callee, body)) = inlined_body(position, &instruction) else {
                self.function.blocks[current].instructions.push(instruction);
                continue;
            };
            let after = self.function.blocks.push(Block::new(terminator, terminator_origin));
            let (original, motive) = match body {
                Body::Whole(motive) => (&self.originals[callee], motive),
                Body::BaseCases(cases) => (cases, Motive::BaseCases),
            };
            let change = Change::Inlined { block: source.block, position, callee, into: self.id, motive };
            self.remarks.about(source.function).add(change);
            let copies =
                Copier::copy_body(&mut self.function, self.calls, original, &instruction, [current, after]);
            if let Body::Whole(_) = body {
                let level = if callee == source.function { source.level + 1 } else { 0 };
                let sources =
                    original.layout.iter().map(|&block| Some(Source { function: callee, block, level }));
                pending.extend(copies.into_iter().zip(sources));
            } else {
                // The call among the base cases is the one that was written, and no call within it.
                self.function.blocks[copies[copies.len() - 1]].instructions[0].origin = instruction.origin;
                pending.extend(copies.into_iter().map(|copy| (copy, None)));
            }
            pending.push((after, None));
            current = after;
        }
        for successor in terminator.successors() {
            self.function.blocks[successor].rename_predecessor(first, current);
        }
    }
}

/// Copies one callee for one call.
struct Copier<'a> {
    calls: &'a mut PrimaryMap<InlinedCallId, InlinedCall>,
    /// For code that the callee had inlined, or had not, what the copy says.
    inlined: HashMap<Option<InlinedCallId>, InlinedCallId>,
}

impl Copier<'_> {
    /// Adds to `function` a copy of `callee` that does `call` between two blocks. Gives its blocks.
    fn copy_body(
        function: &mut Function,
        calls: &mut PrimaryMap<InlinedCallId, InlinedCall>,
        callee: &Function,
        call: &Instruction,
        [before, after]: [BlockId; 2],
    ) -> Vec<BlockId> {
        let name = callee.signature.name.expect("the main program is never called");
        let this_call = calls.push(InlinedCall { callee: name, call: call.origin });
        let mut copier = Copier { calls, inlined: HashMap::from_iter([(None, this_call)]) };
        let copies: Vec<BlockId> =
            (function.blocks.len()..).take(callee.layout.len()).map(BlockId::new).collect();
        let blocks: HashMap<BlockId, BlockId> =
            callee.layout.iter().copied().zip(copies.iter().copied()).collect();
        // Not a table of all the callee's variables, most of which may have gone with its dead code.
        let mut variables = HashMap::with_capacity(callee.size() + callee.signature.parameters.len());
        let mut renamed = |variable| {
            *variables
                .entry(variable)
                .or_insert_with(|| function.variables.add_inlined(name, &callee.variables, variable))
        };

        let before = &mut function.blocks[before];
        for (&parameter, argument) in callee.signature.parameters.iter().zip(call.operation.operands()) {
            before.instructions.push(Instruction::copy(renamed(parameter), argument, call.origin));
        }
        (before.terminator, before.terminator_origin) = (Terminator::Jump(copies[0]), call.origin);

        let mut result = call.destination.map(|destination| Phi {
            destination,
            operands: Default::default(),
            origin: call.origin,
        });
        for (id, original) in callee.laid_out() {
            let mut block = original.clone();
            block.rename_variables(&mut renamed);
            block.terminator.targets_mut().for_each(|target| *target = blocks[target]);
            for phi in &mut block.phis {
                phi.operands = phi.operands.iter().map(|(from, &operand)| (blocks[from], operand)).collect();
                copier.move_origin(&mut phi.origin);
            }
            block.instructions.iter_mut().for_each(|instruction| copier.move_origin(&mut instruction.origin));
            copier.move_origin(&mut block.terminator_origin);

            if let Terminator::Return(returned) = block.terminator {
                result
                    .iter_mut()
                    .for_each(|phi| phi.operands.extend(returned.map(|value| (blocks[&id], value))));
                block.terminator = Terminator::Jump(after);
            }
            function.blocks.push(block);
        }
        function.blocks[after].phis.extend(result);
        copies
    }

    /// Hangs the chain of inlined calls of `origin` under the call that is being inlined.
    fn move_origin(&mut self, origin: &mut Origin) {
        let mut unmoved = Vec::new();
        let mut link = origin.inlined.expand();
        while let Some(call) = link.filter(|_| !self.inlined.contains_key(&link)) {
            unmoved.push(call);
            link = self.calls[call].call.inlined.expand();
        }
        let mut outer = self.inlined[&link];
        for call in unmoved.into_iter().rev() {
            let mut moved = self.calls[call];
            moved.call.inlined = outer.into();
            outer = self.calls.push(moved);
            self.inlined.insert(Some(call), outer);
        }
        origin.inlined = outer.into();
    }
}
