//! φ placement: a variable needs a φ on the iterated dominance frontier of its assignments.
//!
//! ```text
//! for each variable x
//!     worklist ← the blocks that assign x
//!     for each block b in the worklist
//!         for each block d in DF(b) that has no φ for x yet
//!             give d a φ for x, and since that assigns x, add d to the worklist
//! ```

use std::cell::Cell;

use cranelift_entity::{EntitySet, SecondaryMap, packed_option::PackedOption};

use crate::{
    analysis::{Cfg, Dominators, Frontiers, Groups},
    ir::{Block, BlockId, Function, Operand, Phi, PhiOperands, Terminator, Variable},
};

/// For each block, the variables that get a φ there, in the order of their first assignments.
/// `frontier` gives DF(b), and may leave out the blocks where a variable is to have no φ.
pub fn phi_sites<Blocks: IntoIterator<Item = BlockId>>(
    function: &Function,
    frontier: impl Fn(Variable, BlockId) -> Blocks,
) -> SecondaryMap<BlockId, Vec<Variable>> {
    let assignments = assignments(function);
    let assigning_blocks = Groups::new(function.variables.count(), assignments.iter().copied());
    let mut sites = function.block_table::<Vec<Variable>>();
    let (mut done, mut worklist) = (EntitySet::new(), Vec::new());
    for &(variable, _) in assignments.iter().filter(|&&(variable, _)| done.insert(variable)) {
        worklist.extend_from_slice(&assigning_blocks[variable]);
        worklist.dedup();
        while let Some(block) = worklist.pop() {
            for join in frontier(variable, block) {
                if sites[join].last() != Some(&variable) {
                    sites[join].push(variable);
                    worklist.push(join);
                }
            }
        }
    }
    sites
}

/// Each assignment's variable and block, in the order of the layout. The entry assigns the parameters.
fn assignments(function: &Function) -> Vec<(Variable, BlockId)> {
    let parameters = function.signature.parameters.iter();
    let mut assignments: Vec<_> = parameters.map(|&parameter| (parameter, function.entry())).collect();
    for (id, block) in function.laid_out() {
        block.definitions().for_each(|variable| assignments.push((variable, id)));
    }
    assignments
}

/// Where φs go. In every flavour, a variable that is unassigned on some path to a block gets none there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flavour {
    /// In every block but the first.
    Maximal,
    /// On the iterated dominance frontier of the variable's assignments.
    #[default]
    Minimal,
    /// As in minimal SSA, but only for variables that some block reads before it assigns them.
    SemiPruned,
    /// As in minimal SSA, but only where the variable is live.
    Pruned,
}

/// Puts `x <- phi()` at the top of each block where `flavour` may want it. Renaming fills in the
/// operands, and only then is it known which φs are live.
///
/// Each frontier's member that is looked at, and each operand, takes one from the `budget`. If that runs
/// out, no φ is placed, and this gives `None`.
pub(crate) fn place_phis(
    function: &mut Function,
    cfg: &Cfg,
    dominators: &Dominators,
    flavour: Flavour,
    budget: &Cell<usize>,
) -> Option<()> {
    if function.layout.len() == 1 {
        return Some(());
    }
    let pay = |cost: usize| {
        budget.set(budget.get().saturating_sub(cost));
        (budget.get() > 0).then_some(())
    };
    let frontiers = Frontiers::within(cfg, dominators, budget.get())?;
    let globals = (flavour == Flavour::SemiPruned).then(|| global_names(function, cfg));
    let tops = tops(function, dominators);
    let sites = phi_sites(function, |variable, block| {
        let joins = match &globals {
            Some(globals) if !globals.contains(variable) => &[],
            _ if flavour == Flavour::Maximal && !function.variables.is_result(variable) => {
                cfg.successors(block)
            }
            _ => frontiers.of(block),
        };
        let (top, joins) = (tops[variable].unwrap(), pay(joins.len()).map_or(&[][..], |()| joins));
        joins.iter().copied().filter(move |&join| dominators.strictly_dominates(top, join))
    });
    let sites: Vec<_> = sites.iter().filter(|(_, variables)| !variables.is_empty()).collect();
    pay(sites.iter().map(|&(id, variables)| variables.len() * cfg.predecessors(id).len()).sum())?;
    sites.into_iter().for_each(|(id, variables)| insert_phis(&mut function.blocks[id], variables));
    Some(())
}

fn insert_phis(block: &mut Block, variables: &[Variable]) {
    let origin = block.instructions.first().map_or(block.terminator_origin, |first| first.origin);
    let phis =
        variables.iter().map(|&destination| Phi { destination, operands: PhiOperands::default(), origin });
    block.phis = phis.chain(std::mem::take(&mut block.phis)).collect();
}

/// For each variable, the lowest block that dominates all its assignments.
///
/// A block that it does not strictly dominate can be entered with the variable unassigned, so a φ
/// there would be dropped. Stopping short of such blocks keeps a deep nest of loops linear.
fn tops(function: &Function, dominators: &Dominators) -> SecondaryMap<Variable, PackedOption<BlockId>> {
    let mut tops = function.variables.table::<PackedOption<BlockId>>();
    for (variable, block) in assignments(function) {
        tops[variable] =
            tops[variable].expand().map_or(block, |top| dominators.lowest_common(top, block)).into();
    }
    tops
}

/// The variables that some block reads before it assigns them, after Briggs et al.
fn global_names(function: &Function, cfg: &Cfg) -> EntitySet<Variable> {
    let mut assigned_in = function.variables.table::<PackedOption<BlockId>>();
    let mut globals = EntitySet::new();
    let (mut id, mut falling_from) = (function.entry(), None);
    for (own, block) in function.laid_out() {
        // A label to which only unreachable code jumped starts no block in the SSA form.
        if falling_from.is_none_or(|from| cfg.predecessors(own) != [from]) {
            id = own;
        }
        falling_from = (matches!(block.terminator, Terminator::Jump(_)) && !block.keeps_goto).then_some(own);
        for instruction in &block.instructions {
            globals.extend(instruction.operation.uses().filter(|&used| assigned_in[used] != id.into()));
            if let Some(destination) = instruction.destination {
                assigned_in[destination] = id.into();
            }
        }
        let last_use = block.terminator.operand().and_then(Operand::variable);
        globals.extend(last_use.filter(|&used| assigned_in[used] != id.into()));
    }
    globals
}
