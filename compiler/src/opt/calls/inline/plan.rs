//! Which calls are worth inlining. Callees are decided before their callers, so that each is weighed
//! at the size that it will have with its own calls inlined.

use std::cmp::Reverse;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use hashbrown::HashMap;

use super::base_cases::base_cases;
use crate::{
    analysis::Graph,
    ir::{BlockId, Function, FunctionId, Operand, Operation, Program},
    opt::{
        Motive,
        tools::{Analyses, Budget},
    },
};

/// A callee of this size is hardly larger than the call, and is inlined anywhere.
const TINY: usize = 8;
/// The largest callee that is inlined where the call may run often: in a loop, or under recursion.
const LARGEST_HOT: usize = 200;
/// The largest callee that is inlined at its only call, after which it goes.
const LARGEST_CALLED_ONCE: usize = 1000;
/// The size to which a function may grow by being inlined into itself, and to how many levels.
const LARGEST_UNROLLED: usize = 128;
const MOST_LEVELS: u32 = 2;
/// The largest base cases that are inlined at the calls that are left.
const LARGEST_BASE_CASES: usize = 24;
/// In a program larger than this, calls that run seldom all stay. Inlining them takes more time than it saves.
const LARGEST_SMALL_PROGRAM: usize = 5000;
/// Calls that may run often can take an eighth of the budget. The others may take a third of that.
const PARTS_FOR_HOT: usize = 8;
const PARTS_FOR_COLD: usize = 24;

/// The place of a call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub(super) caller: FunctionId,
    pub(super) block: BlockId,
    pub(super) position: usize,
}

struct Call {
    site: Site,
    callee: FunctionId,
    loop_depth: usize,
}

/// What takes the place of a call.
pub(super) enum Body<'a> {
    Whole(Motive),
    BaseCases(&'a Function),
}

/// The calls to inline.
#[derive(Default)]
pub(super) struct Plan {
    sites: HashMap<Site, Motive>,
    /// How many levels of each function's calls to itself are inlined.
    levels: SecondaryMap<FunctionId, u32>,
    /// What stands in for each function at its calls to itself on the last level.
    base_cases: HashMap<FunctionId, Function>,
    growing: EntitySet<FunctionId>,
}

impl Plan {
    pub(super) fn new(
        program: &Program,
        analyses: &PrimaryMap<FunctionId, Analyses>,
        budget: &Budget,
    ) -> Self {
        let calls = find_calls(program, analyses);
        let edges: Vec<_> = calls.values().flatten().map(|call| (call.site.caller, call.callee)).collect();
        let graph = Graph::from_edges(program.functions.len(), program.main(), &edges);
        let (hot, call_counts) = survey(&graph, &calls);

        let mut plan = Self::default();
        let own_sizes: PrimaryMap<FunctionId, usize> =
            program.functions.values().map(Function::size).collect();
        let is_small = own_sizes.values().sum::<usize>() <= LARGEST_SMALL_PROGRAM;
        let (for_hot, for_cold) = (budget.share(PARTS_FOR_HOT), budget.share(PARTS_FOR_COLD));
        // A function that calls itself never gets a size here, nor has one that is still being decided:
        // so inlining never goes round a cycle.
        let mut sizes = SecondaryMap::<FunctionId, Option<usize>>::new();
        let callers = graph.reverse_postorder().iter().rev();
        for &caller in callers.filter(|&&caller| !program.functions[caller].is_over_budget) {
            let mut size = own_sizes[caller];
            for call in &calls[caller] {
                let Some(added) = sizes[call.callee] else { continue };
                let is_hot = call.loop_depth > 0 || hot.contains(caller);
                let (largest, share) = if is_hot { (LARGEST_HOT, for_hot) } else { (TINY, for_cold) };
                // At its only call, a callee is moved rather than copied.
                let is_moved = call_counts[call.callee] == 1 && added <= LARGEST_CALLED_ONCE;
                if (is_hot || is_small) && (is_moved || added <= largest && share.pay(added)) {
                    let motive = match added {
                        _ if is_moved => Motive::OnlyCall,
                        ..=TINY => Motive::Tiny,
                        _ => Motive::RunsOften,
                    };
                    plan.sites.insert(call.site, motive);
                    plan.growing.insert(caller);
                    size += added;
                }
            }
            let own_calls = calls[caller].iter().filter(|call| call.callee == caller).count();
            if own_calls == 0 {
                sizes[caller] = Some(size);
                continue;
            }
            let (function, analyses) = (&program.functions[caller], &analyses[caller]);
            if has_own_loop(function, analyses) {
                continue;
            }
            let (mut total, mut added, mut calls_left) = (size, size * own_calls, own_calls);
            while plan.levels[caller] < MOST_LEVELS && total + added <= LARGEST_UNROLLED && for_hot.pay(added)
            {
                plan.levels[caller] += 1;
                plan.growing.insert(caller);
                (total, added, calls_left) = (total + added, added * own_calls, calls_left * own_calls);
            }
            // A recursion that does not branch comes to its base case only once.
            if (own_calls > 1
                || calls[caller].iter().any(|call| call.callee == caller && call.loop_depth > 0))
                && let Some(cases) = base_cases(caller, function, analyses.cfg(function))
                && cases.size() <= LARGEST_BASE_CASES
                && for_hot.pay(cases.size() * calls_left)
            {
                plan.base_cases.insert(caller, cases);
                plan.growing.insert(caller);
            }
        }
        plan
    }

    /// Whether any call in `function` is inlined.
    pub(super) fn changes(&self, function: FunctionId) -> bool {
        self.growing.contains(function)
    }

    /// What is inlined at `site`, in a body that lies within `level` copies of itself.
    pub(super) fn body(&self, site: Site, callee: FunctionId, level: u32) -> Option<Body<'_>> {
        match callee == site.caller {
            true if level >= self.levels[callee] => self.base_cases.get(&callee).map(Body::BaseCases),
            true => Some(Body::Whole(Motive::Recursion)),
            false => self.sites.get(&site).copied().map(Body::Whole),
        }
    }
}

/// Whether `function` has a loop that steps more than its parameters, and so is no tail call.
/// Such a loop outweighs a call, and nested copies of it run slower than the one original.
fn has_own_loop(function: &Function, analyses: &Analyses) -> bool {
    let Some(loops) = analyses.loops(function) else { return false };
    let mut parameters = EntitySet::new();
    parameters.extend(function.signature.parameters.iter().copied());
    let is_parameter = |operand: &Operand| operand.variable().is_some_and(|read| parameters.contains(read));
    let mut phis = loops.ids().flat_map(|id| &function.blocks[loops.header(id)].phis);
    phis.any(|phi| !phi.operands.values().any(is_parameter))
}

/// The calls of each function, those in the deepest loops first.
fn find_calls(
    program: &Program,
    analyses: &PrimaryMap<FunctionId, Analyses>,
) -> PrimaryMap<FunctionId, Vec<Call>> {
    let of_functions = program.functions.iter().map(|(caller, function)| {
        let mut calls = Vec::new();
        for (block, contents) in function.laid_out() {
            for (position, instruction) in contents.instructions.iter().enumerate() {
                if let Operation::Call { callee, .. } = instruction.operation {
                    let loop_depth = analyses[caller].loops(function).map_or(0, |loops| loops.depth(block));
                    calls.push(Call { site: Site { caller, block, position }, callee, loop_depth });
                }
            }
        }
        calls.sort_by_key(|call| Reverse(call.loop_depth));
        calls
    });
    of_functions.collect()
}

/// The functions that may run often, and how many calls name each function.
fn survey(
    graph: &Graph<FunctionId>,
    calls: &PrimaryMap<FunctionId, Vec<Call>>,
) -> (EntitySet<FunctionId>, SecondaryMap<FunctionId, u32>) {
    let (mut seen, mut counts, mut worklist) = (EntitySet::new(), SecondaryMap::new(), Vec::new());
    for &caller in graph.reverse_postorder() {
        seen.insert(caller);
        for call in &calls[caller] {
            counts[call.callee] += 1;
            // In reverse postorder, only recursion calls a function that has been seen.
            worklist.extend((call.loop_depth > 0 || seen.contains(call.callee)).then_some(call.callee));
        }
    }
    let mut hot = EntitySet::new();
    while let Some(function) = worklist.pop() {
        if hot.insert(function) {
            worklist.extend(graph.successors(function));
        }
    }
    (hot, counts)
}
