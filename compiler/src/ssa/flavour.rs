//! The flavours of SSA, and the blocks where each of them may want a φ.

use cranelift_entity::{EntitySet, SecondaryMap, packed_option::PackedOption};

use super::place::assignments;
use crate::{
    analysis::{Cfg, Dominators, Frontiers},
    ir::{BlockId, Function, Operand, Terminator, Variable},
};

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

/// What a flavour puts in the place of DF(b): the blocks where an assignment in b may call for a φ.
pub(super) struct Candidates<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    dominators: &'a Dominators,
    frontiers: Frontiers,
    flavour: Flavour,
    /// Only semi-pruned SSA asks for these.
    globals: EntitySet<Variable>,
    tops: SecondaryMap<Variable, PackedOption<BlockId>>,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(
        function: &'a Function,
        cfg: &'a Cfg,
        dominators: &'a Dominators,
        frontiers: Frontiers,
        flavour: Flavour,
    ) -> Self {
        let globals =
            if flavour == Flavour::SemiPruned { global_names(function, cfg) } else { EntitySet::new() };
        Self { function, cfg, dominators, frontiers, flavour, globals, tops: tops(function, dominators) }
    }

    /// The blocks that the flavour chooses for an assignment to `variable` in `block`.
    pub(super) fn chosen(&self, variable: Variable, block: BlockId) -> &[BlockId] {
        match self.flavour {
            Flavour::Maximal if !self.function.variables.is_result(variable) => self.cfg.successors(block),
            Flavour::SemiPruned if !self.globals.contains(variable) => &[],
            // Pruned SSA starts out as minimal: only after renaming is it known which φs are live.
            _ => self.frontiers.of(block),
        }
    }

    /// Those of `joins` that lie below the top of `variable`. At any other it may be unassigned, so a φ
    /// there would be dropped. Stopping short of such blocks keeps a deep nest of loops linear.
    pub(super) fn below_top(&self, variable: Variable, joins: &[BlockId]) -> impl Iterator<Item = BlockId> {
        let top = self.tops[variable].unwrap();
        joins.iter().copied().filter(move |&join| self.dominators.strictly_dominates(top, join))
    }
}

/// The top of each variable: the lowest block that dominates all its assignments.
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
