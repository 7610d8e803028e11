//! Orders the blocks so that control falls through where it can.
//!
//! A block is placed once all its predecessors are, except those that close a cycle; so dominators
//! come first. The block that became ready last goes next, since it follows on from the one just
//! placed. A loop is finished before anything outside it, which leaves its test at the bottom.

use std::cell::LazyCell;

use hashbrown::HashSet;

use crate::{
    analysis::use_counts,
    ir::{BlockId, Function, Terminator},
    opt::{
        Change, Rewrite,
        tools::{Analyses, Changed, Remarks},
    },
};

pub(crate) fn run(function: &mut Function, analyses: &Analyses, remarks: &mut Remarks) -> Changed {
    if function.layout.len() == 1 {
        return Changed::Nothing;
    }
    let layout = order(function, analyses);
    let reordered = layout != function.layout;
    let old_pairs = LazyCell::new(|| function.layout.array_windows().collect::<HashSet<_>>());
    let new_pairs = layout.array_windows().filter(|pair| !old_pairs.contains(pair));
    remarks.add_all(new_pairs.map(|&[after, block]| Change::Placed { block, after }));
    drop(old_pairs);
    function.layout = layout;
    Changed::Graph.only_if(invert_branches(function, analyses, remarks) | reordered)
}

fn order(function: &Function, analyses: &Analyses) -> Vec<BlockId> {
    let (cfg, loops) = (analyses.cfg(function), analyses.nesting(function));
    let forward =
        |from: BlockId| cfg.successors(from).iter().copied().filter(move |&to| loops.precedes(from, to));
    let mut unplaced_predecessors = function.block_table::<u32>();
    function.layout.iter().flat_map(|&from| forward(from)).for_each(|to| unplaced_predecessors[to] += 1);

    // The blocks that are ready, for the function itself and for each loop that is open, by depth.
    let mut ready = vec![vec![function.entry()]];
    let mut depth = 0;
    let mut layout = Vec::with_capacity(function.layout.len());
    while layout.len() < function.layout.len() {
        let Some(block) = ready[depth].pop() else {
            depth -= 1;
            continue;
        };
        layout.push(block);
        depth = loops.depth(block);
        if depth == ready.len() {
            ready.push(Vec::new());
        }
        for next in forward(block).rev() {
            unplaced_predecessors[next] -= 1;
            if unplaced_predecessors[next] == 0 {
                ready[loops.around(next).map_or(0, |id| loops.depth(loops.header(id)))].push(next);
            }
        }
    }
    layout
}

/// `ifn` falls through when its condition holds. The test is negated where the other side comes next;
/// and where neither does, so that the `goto` which must follow is on the way out of a loop.
fn invert_branches(function: &mut Function, analyses: &Analyses, remarks: &mut Remarks) -> bool {
    let loops = analyses.nesting(function);
    let mut uses = None;
    let mut changed = false;
    for position in 0..function.layout.len() {
        let (id, next) = (function.layout[position], function.layout.get(position + 1).copied());
        let Terminator::Branch { condition, if_true, if_false } = function.blocks[id].terminator else {
            continue;
        };
        if next != Some(if_true)
            && (next == Some(if_false) || loops.depth(if_true) > loops.depth(if_false))
            && let Some(test) = function.blocks[id].test()
            && let Some(variable) = condition.variable()
            && uses.get_or_insert_with(|| use_counts(function))[variable] == 1
            && let Some(negated) =
                function.blocks[id].instructions[test].operation.binary().and_then(|test| test.negated())
        {
            let block = &mut function.blocks[id];
            block.instructions[test].operation = negated.into();
            block.terminator = Terminator::Branch { condition, if_true: if_false, if_false: if_true };
            remarks.add(Change::Rewritten { variable, operation: negated.into(), reason: Rewrite::Negated });
            changed = true;
        }
    }
    changed
}
