//! Back to SSA form after blocks have been copied, so that their variables are assigned more than once.
//!
//! Each use looks up the dominator tree for the version that reaches it. Where several may, at a join,
//! it makes a φ, whose operands are looked for in the same way (after Braun et al., 2013). So φs are made
//! only where a variable is live, and no dominance frontier is needed: after jump threading, the
//! frontiers alone can be quadratic in size.

use cranelift_entity::{EntityRef, EntitySet};
use hashbrown::HashMap;

use super::Share;
use crate::{
    analysis::{Cfg, Dominators, Groups},
    ir::{BlockId, Function, Operand, Phi, PhiOperands, Variable, Variables},
};

/// Gives each assignment in `copied`, which are the copies and their originals, a version of its own.
/// Unreachable blocks are left as they are. If `share` runs out, so is everything, and this gives `None`.
pub(super) fn repair(
    function: &mut Function,
    cfg: &Cfg,
    copied: &EntitySet<BlockId>,
    share: Share,
) -> Option<()> {
    let dominators = Dominators::new(function, cfg);
    let first_version = function.variables.count();
    let mut stems = Vec::new();
    let assignments = rename_assignments(function, &dominators, copied, &mut stems);
    let mut search = Search {
        cfg,
        dominators: &dominators,
        cycles: Cycles::new(cfg, &dominators),
        assignments: &assignments,
        at_starts: HashMap::with_capacity(stems.len()),
        passed: Vec::new(),
        joins: Vec::new(),
        stems,
        share,
    };
    let Some(phis) = search.rename_uses(function).and_then(|()| search.make_phis(function)) else {
        let stem = |version: Variable| {
            version.index().checked_sub(first_version).map_or(version, |position| search.stems[position])
        };
        function.blocks.values_mut().for_each(|block| block.rename_variables(stem));
        return None;
    };
    for (&Join { block, .. }, phi) in search.joins.iter().zip(phis) {
        let phis = &mut function.blocks[block].phis;
        // Most blocks have a φ or two, and a vector would start with room for four.
        phis.reserve_exact(if phis.is_empty() { 2 } else { 0 });
        phis.push(phi);
    }
    Some(())
}

#[derive(Clone, Copy)]
struct Assignment {
    /// The place of its block in the preorder of the dominator tree.
    number: u32,
    version: Variable,
}

/// The assignments of each variable, in preorder. The first keeps the variable, and the stem of each
/// new version is added to `stems`.
fn rename_assignments(
    function: &mut Function,
    dominators: &Dominators,
    copied: &EntitySet<BlockId>,
    stems: &mut Vec<Variable>,
) -> Groups<Variable, Assignment> {
    let count = function.variables.count();
    let (mut seen, mut assignments) = (EntitySet::with_capacity(count), Vec::new());
    for (number, &id) in (0..).zip(dominators.preorder()).filter(|&(_, &id)| copied.contains(id)) {
        let block = &mut function.blocks[id];
        let of_instructions = block.instructions.iter_mut().filter_map(|each| each.destination.as_mut());
        for destination in block.phis.iter_mut().map(|phi| &mut phi.destination).chain(of_instructions) {
            let stem = *destination;
            if !seen.insert(stem) {
                *destination = function.variables.add_version_of(stem);
                stems.push(stem);
            }
            assignments.push((stem, Assignment { number, version: *destination }));
        }
    }
    Groups::new(count, assignments.iter().copied())
}

/// A block where versions of `stem` meet, in a φ that assigns `version`.
#[derive(Clone, Copy)]
struct Join {
    block: BlockId,
    stem: Variable,
    version: Variable,
}

struct Search<'a> {
    cfg: &'a Cfg,
    dominators: &'a Dominators,
    cycles: Cycles,
    assignments: &'a Groups<Variable, Assignment>,
    /// The version of a variable at the start of a block, for each block that a search has passed.
    at_starts: HashMap<(Variable, BlockId), Variable>,
    /// The blocks that the current search has passed.
    passed: Vec<BlockId>,
    joins: Vec<Join>,
    /// The stem of each new version, in order.
    stems: Vec<Variable>,
    share: Share<'a>,
}

impl<'a> Search<'a> {
    fn rename_uses(&mut self, function: &mut Function) -> Option<()> {
        let Function { blocks, variables, .. } = function;
        let (cfg, dominators, mut has_paid) = (self.cfg, self.dominators, true);
        // In a block that assigns a variable, every use but a φ's comes after that assignment.
        let mut rename = |operand: &mut Operand, block| {
            if let Operand::Variable(variable) = operand
                && !self.assignments[*variable].is_empty()
            {
                match self.version_at_end(*variable, block, variables) {
                    Some(version) => *variable = version,
                    None => has_paid = false,
                }
            }
        };
        for &id in dominators.preorder() {
            let block = &mut blocks[id];
            for phi in &mut block.phis {
                let operands = phi.operands.iter_mut().filter(|&(from, _)| cfg.is_reachable(from));
                operands.for_each(|(from, operand)| rename(operand, from));
            }
            for instruction in &mut block.instructions {
                instruction.operation.for_each_operand_mut(|operand| rename(operand, id));
            }
            block.terminator.operand_mut().into_iter().for_each(|operand| rename(operand, id));
        }
        has_paid.then_some(())
    }

    /// The φ of each join. The search for their operands may find more joins.
    fn make_phis(&mut self, function: &mut Function) -> Option<Vec<Phi>> {
        let (cfg, mut phis) = (self.cfg, Vec::with_capacity(self.joins.len()));
        while let Some(&Join { block, stem, version }) = self.joins.get(phis.len()) {
            let mut operands = PhiOperands::default();
            for &from in cfg.predecessors(block).iter().filter(|&&from| cfg.is_reachable(from)) {
                operands.insert(from, self.version_at_end(stem, from, &mut function.variables)?.into());
            }
            let block = &function.blocks[block];
            let origin = block.instructions.first().map_or(block.terminator_origin, |first| first.origin);
            phis.push(Phi { destination: version, operands, origin });
        }
        Some(phis)
    }

    fn version_at_end(
        &mut self,
        stem: Variable,
        mut block: BlockId,
        variables: &mut Variables,
    ) -> Option<Variable> {
        self.passed.clear();
        let version = loop {
            let below = self.assignments_in_subtree(stem, block);
            match below.first() {
                Some(own) if own.number == self.dominators.numbers(block).start => break own.version,
                Some(_) => {}
                // Nothing can change the version within a subtree that has no assignment.
                None => {
                    let is_bare = |above| self.assignments_in_subtree(stem, above).is_empty();
                    block = self.dominators.highest(block, is_bare);
                }
            }
            if let Some(&known) = self.at_starts.get(&(stem, block)) {
                break known;
            }
            self.passed.push(block);
            let parent = self.dominators.immediate(block).expect("every path to a use assigns its variable");
            let is_join = self.versions_may_meet(stem, block, parent, below.len());
            self.share.pay(if is_join { self.cfg.predecessors(block).len() } else { 1 }).then_some(())?;
            if is_join {
                let version = variables.add_version_of(stem);
                self.stems.push(stem);
                self.joins.push(Join { block, stem, version });
                break version;
            }
            block = parent;
        };
        for &passed in &self.passed {
            self.at_starts.insert((stem, passed), version);
        }
        Some(version)
    }

    /// Whether an assignment may reach `block` without passing its immediate dominator `parent`. It must
    /// lie below `parent`: under a sibling, or among the `below` that are under `block`, round a cycle.
    fn versions_may_meet(&self, stem: Variable, block: BlockId, parent: BlockId, below: usize) -> bool {
        self.cfg.predecessors(block).len() > 1 && {
            let under_parent = self.assignments_in_subtree(stem, parent);
            let in_parent = usize::from(under_parent[0].number == self.dominators.numbers(parent).start);
            under_parent.len() > in_parent + below || below > 0 && self.cycles.may_return_to(block)
        }
    }

    fn assignments_in_subtree(&self, stem: Variable, root: BlockId) -> &'a [Assignment] {
        let (all, numbers) = (&self.assignments[stem], self.dominators.numbers(root));
        let before = |bound| all.partition_point(|assignment| assignment.number < bound);
        &all[before(numbers.start)..before(numbers.end)]
    }
}

/// Where the cycles of a graph close.
struct Cycles {
    headers: EntitySet<BlockId>,
    is_irreducible: bool,
}

impl Cycles {
    fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut cycles = Self { headers: EntitySet::new(), is_irreducible: false };
        let mut seen = EntitySet::with_capacity(cfg.node_count());
        for &block in cfg.reverse_postorder() {
            seen.insert(block);
            for &earlier in cfg.successors(block).iter().filter(|&&next| seen.contains(next)) {
                cycles.headers.insert(earlier);
                cycles.is_irreducible |= !dominators.dominates(earlier, block);
            }
        }
        cycles
    }

    /// Whether control may come round to `block` again without passing its immediate dominator.
    fn may_return_to(&self, block: BlockId) -> bool {
        self.is_irreducible || self.headers.contains(block)
    }
}
