//! Clean-up of the flow graph, after Cooper and Torczon's Clean: edges bypass empty blocks, a branch
//! that can only go one way becomes a jump, and a block that is entered only by a jump joins the
//! block that jumps.

use cranelift_entity::EntitySet;

use crate::{
    analysis::Cfg,
    ir::{BlockId, Function, Operand, Terminator},
    opt::{
        Change, Equality,
        tools::{Analyses, Budget, Changed, Remarks, Share, Substitution},
    },
};

/// An edge that bypasses a block repeats the φ operands of its target. So few come with the edge…
const MOST_REPEATED_PHIS: usize = 4;
/// …and more are paid for, since down a chain of empty blocks they are repeated at each link.
const PARTS_OF_BUDGET: usize = 4;

pub(crate) fn run(
    function: &mut Function,
    analyses: &Analyses,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Changed {
    let (cfg, share) = (analyses.cfg(function), budget.share(PARTS_OF_BUDGET));
    let mut redirected = false;
    // In postorder, a block's successors are as simple as they will get.
    for &id in cfg.reverse_postorder().iter().rev() {
        for successor in function.blocks[id].terminator.successors() {
            if bypass(function, cfg, id, successor, share) {
                remarks.add(Change::Bypassed { block: successor });
                redirected = true;
            }
        }
        redirected |= fold_branch(function, id, remarks);
    }
    if !redirected {
        return Changed::Graph.only_if(merge_blocks(function, cfg, remarks));
    }
    let left = function.reachable_graph();
    let cut_off = cfg.reverse_postorder().iter().filter(|&&id| !left.is_reachable(id));
    remarks.add_all(cut_off.map(|&block| Change::CutOff { block }));
    merge_blocks(function, &left, remarks);
    Changed::Graph
}

/// Sends the edge from `from` to `empty` on to where that block jumps, if it does nothing else.
fn bypass(function: &mut Function, cfg: &Cfg, from: BlockId, empty: BlockId, share: Share) -> bool {
    let block = &function.blocks[empty];
    let Terminator::Jump(target) = block.terminator else { return false };
    if target == empty || !block.instructions.is_empty() || !block.phis.is_empty() {
        return false;
    }
    let phis = &function.blocks[target].phis;
    let is_costly =
        phis.len() > MOST_REPEATED_PHIS && (cfg.predecessors(empty).len() > 1 || !share.pay(phis.len()));
    // If `from` goes to the target already, the φs could no longer tell its two edges apart.
    if is_costly
        || phis.iter().any(|phi| phi.operands.get(&from).is_some_and(|&other| other != phi.operands[&empty]))
    {
        return false;
    }
    function.blocks[from].retarget(empty, target);
    function.blocks[target].add_predecessor_like(empty, from);
    true
}

fn fold_branch(function: &mut Function, id: BlockId, remarks: &mut Remarks) -> bool {
    let Terminator::Branch { condition, if_true, if_false } = function.blocks[id].terminator else {
        return false;
    };
    let (target, change) = match condition {
        Operand::Constant(0) => (if_false, Change::BranchFolded { block: id, outcome: false }),
        Operand::Constant(_) => (if_true, Change::BranchFolded { block: id, outcome: true }),
        Operand::Variable(_) if if_true == if_false => (if_true, Change::BranchNeedless { block: id }),
        Operand::Variable(_) => return false,
    };
    function.keep_only_edge(id, target);
    remarks.add(change);
    true
}

/// Appends to each block that ends in a jump the target of that jump, if nothing else goes there.
fn merge_blocks(function: &mut Function, cfg: &Cfg, remarks: &mut Remarks) -> bool {
    let mut merged = EntitySet::new();
    let mut substitution = Substitution::default();
    for &id in cfg.reverse_postorder() {
        let mut last = id;
        while let Terminator::Jump(next) = function.blocks[id].terminator
            && cfg.predecessors(next) == [last]
        {
            let mut appended = function.take_block(next);
            for phi in &appended.phis {
                substitution.replace(phi.destination, phi.operands[&last], Equality::OneValue);
            }
            let block = &mut function.blocks[id];
            block.instructions.append(&mut appended.instructions);
            (block.terminator, block.terminator_origin) = (appended.terminator, appended.terminator_origin);
            merged.insert(next);
            remarks.add(Change::Merged { block: next });
            last = next;
        }
        if last != id {
            for successor in function.blocks[id].terminator.successors() {
                function.blocks[successor].rename_predecessor(last, id);
            }
        }
    }
    let changed = function.retain_blocks(|id| !merged.contains(id));
    substitution.apply(function, remarks);
    changed
}
