//! φ placement: a variable needs a φ on the iterated dominance frontier of its assignments.
//!
//! ```text
//! for each variable x
//!     worklist ← the blocks that assign x
//!     for each block b in the worklist
//!         for each block d in DF(b) that has no φ for x yet
//!             give d a φ for x, and since that assigns x, add d to the worklist
//! ```

use cranelift_entity::{EntitySet, SecondaryMap};

use super::flavour::{Candidates, Flavour};
use crate::{
    analysis::{Cfg, Dominators, Frontiers, Groups},
    ir::{BlockId, Function, Phi, PhiOperands, Variable},
};

/// For each block, the variables that get a φ there, in the order of their first assignments.
pub(super) type Sites = SecondaryMap<BlockId, Vec<Variable>>;

/// Gives `function` a φ wherever `flavour` may want one.
pub(super) fn place_phis(function: &mut Function, cfg: &Cfg, dominators: &Dominators, flavour: Flavour) {
    if function.layout.len() > 1 {
        let candidates = Candidates::new(function, cfg, dominators, Frontiers::new(cfg, dominators), flavour);
        let sites = phi_sites(function, |variable, block| {
            candidates.below_top(variable, candidates.chosen(variable, block))
        });
        insert_phis(function, &sites);
    }
}

/// For each block, the variables that get a φ there, by the algorithm above.
/// `frontier` gives DF(b), and may leave out the blocks where a variable is to have no φ.
pub fn phi_sites<Blocks: IntoIterator<Item = BlockId>>(
    function: &Function,
    mut frontier: impl FnMut(Variable, BlockId) -> Blocks,
) -> Sites {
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
pub(super) fn assignments(function: &Function) -> Vec<(Variable, BlockId)> {
    let parameters = function.signature.parameters.iter();
    let mut assignments: Vec<_> = parameters.map(|&parameter| (parameter, function.entry())).collect();
    for (id, block) in function.laid_out() {
        block.definitions().for_each(|variable| assignments.push((variable, id)));
    }
    assignments
}

/// Puts `x <- phi()` at the top of each of the `sites` of `x`. Renaming fills in the operands.
pub(super) fn insert_phis(function: &mut Function, sites: &Sites) {
    for (id, variables) in sites.iter().filter(|(_, variables)| !variables.is_empty()) {
        let block = &mut function.blocks[id];
        let origin = block.instructions.first().map_or(block.terminator_origin, |first| first.origin);
        let phis = variables.iter().map(|&destination| Phi {
            destination,
            operands: PhiOperands::default(),
            origin,
        });
        block.phis = phis.chain(std::mem::take(&mut block.phis)).collect();
    }
}
