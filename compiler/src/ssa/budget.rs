//! A limit on the cost of placing φs, which can grow with the square of a function: a join with n ways
//! in, where n variables differ, takes n² operands.

use super::{
    construct::give_versions,
    flavour::{Candidates, Flavour},
    place::{Sites, insert_phis, phi_sites},
};
use crate::{
    analysis::{Cfg, Dominators, Frontiers},
    ir::{Function, Instruction, Operation, Program},
};

/// What φ placement may cost in any function, and for each unit of its size.
const ALLOWANCE: usize = 24_000;
const FOR_EACH_UNIT: usize = 8;

/// As [`super::construct`], for a program with no unassigned use. A function whose φs would be out of
/// proportion to its size stays PA.
pub(crate) fn construct_within_budget(program: &mut Program, flavour: Flavour) {
    for (id, function) in &mut program.functions {
        // A deep recursion may count on its tail calls becoming a loop.
        let calls_itself =
            |it: &Instruction| matches!(it.operation, Operation::Call { callee, .. } if callee == id);
        let is_exempt = function.signature.name.is_some() && function.instructions().any(calls_itself);
        let mut budget =
            Budget(if is_exempt { usize::MAX } else { ALLOWANCE + FOR_EACH_UNIT * function.size() });

        let cfg = function.reachable_graph();
        let dominators = Dominators::new(function, &cfg);
        let sites = budget.phi_sites(function, &cfg, &dominators, flavour);
        if let Some(sites) = &sites {
            insert_phis(function, sites);
            give_versions(function, &dominators, flavour);
        }
        function.is_over_budget = sites.is_none();
    }
}

/// What is left to spend. Each member of a frontier that is looked at costs one, and so does each operand.
pub(crate) struct Budget(pub(crate) usize);

impl Budget {
    /// Where `flavour` may want φs, unless it costs too much to find or to fill them.
    pub(crate) fn phi_sites(
        &mut self,
        function: &Function,
        cfg: &Cfg,
        dominators: &Dominators,
        flavour: Flavour,
    ) -> Option<Sites> {
        if function.layout.len() == 1 {
            return Some(Sites::new());
        }
        let frontiers = Frontiers::within(cfg, dominators, self.0)?;
        let candidates = Candidates::new(function, cfg, dominators, frontiers, flavour);
        let sites = phi_sites(function, |variable, block| {
            let joins = candidates.chosen(variable, block);
            // Once nothing is left, the search finds nothing more, and soon ends.
            candidates.below_top(variable, if self.pay(joins.len()) { joins } else { &[] })
        });
        let with_phis = sites.iter().filter(|(_, variables)| !variables.is_empty());
        let operands = with_phis.map(|(id, variables)| variables.len() * cfg.predecessors(id).len()).sum();
        self.pay(operands).then_some(sites)
    }

    /// Whether anything is left after paying `cost`.
    fn pay(&mut self, cost: usize) -> bool {
        self.0 = self.0.saturating_sub(cost);
        self.0 > 0
    }
}
