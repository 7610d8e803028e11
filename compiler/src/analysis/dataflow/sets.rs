//! The equations of a [`Problem`], whose values are sets of facts, and their solution.

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;

use super::{
    fixed_point::{Direction, Equations, FixedPoint, Flow, Rounds, TooLarge},
    problem::{Confluence, Problem, Sets},
};
use crate::ir::BlockId;

/// One of the sets that a solution has for each node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Set {
    /// What the node itself makes true: UEVar, DEExpr, UEExpr or DEDef.
    Generated,
    /// What it makes false at some point: VarKill or ExprKill.
    Killed,
    /// What it makes false and does not make true again: DefKill.
    Lost,
    /// What holds at its top.
    In,
    /// What holds at its bottom.
    Out,
    /// The unknown of the equations after that many rounds: `In` for a forward problem, and `Out` for a backward one.
    Round(usize),
}

/// The fixed point of a [`Problem`].
#[derive(Clone, Debug)]
pub struct Solution<Fact> {
    facts: Vec<Fact>,
    direction: Direction,
    generated: Sets,
    killed: Sets,
    sets: FixedPoint<FixedBitSet>,
}

impl<Fact> Solution<Fact> {
    /// The facts in one set of `node`.
    pub fn set(&self, which: Set, node: BlockId) -> impl Iterator<Item = &Fact> {
        let sets = match (which, self.direction) {
            (Set::Generated, _) => &self.generated,
            (Set::Killed | Set::Lost, _) => &self.killed,
            (Set::In, Direction::Forward) | (Set::Out, Direction::Backward) => &self.sets.before,
            (Set::Out, Direction::Forward) | (Set::In, Direction::Backward) => &self.sets.after,
            (Set::Round(round), _) => &self.sets.rounds[round],
        };
        let is_left_out = move |number| which == Set::Lost && self.generated[node][number];
        sets[node].ones().filter(move |&number| !is_left_out(number)).map(|number| &self.facts[number])
    }

    /// How many rounds were kept: the start, and each that changed something.
    pub fn rounds(&self) -> usize {
        self.sets.rounds.len()
    }
}

impl<Fact: Clone> Problem<'_, Fact> {
    /// Finds the least solution of a may problem, or the greatest of a must problem.
    ///
    /// Where the flow has no start, in unreachable code or backward in an endless loop, the greatest
    /// solution would hold every fact vacuously. Such stranded nodes get the least one instead.
    pub fn solve(&self, rounds: Rounds) -> Result<Solution<Fact>, TooLarge> {
        let mut local = SetEquations { problem: self, generated: Sets::new(), killed: Sets::new() };
        local.check_size(0)?;
        for &node in &self.flow.graph.function.layout {
            (local.generated[node], local.killed[node]) = self.local_sets(node);
        }
        let is_stranded = self.stranded_nodes();
        let grows = |node: BlockId| self.confluence == Confluence::May || is_stranded[node];
        let mut sets = FixedPoint::start(&local, rounds, |node| {
            let mut guess = FixedBitSet::with_capacity(self.facts.len());
            guess.set_range(.., !grows(node) && self.flow.sources(node).next().is_some());
            guess
        });
        // Sets that grow must settle before those that shrink may rely on them.
        let (growing, shrinking): (Vec<_>, Vec<_>) =
            self.flow.order(rounds).into_iter().partition(|&node| grows(node));
        sets.iterate(&local, &growing)?;
        sets.iterate(&local, &shrinking)?;
        let SetEquations { generated, killed, .. } = local;
        Ok(Solution { facts: self.facts.clone(), direction: self.flow.direction, generated, killed, sets })
    }

    /// The nodes to which nothing flows from the entry or, going backward, from a `ret`.
    fn stranded_nodes(&self) -> SecondaryMap<BlockId, bool> {
        let (function, cfg) = (&self.flow.graph.function, &self.flow.graph.cfg);
        let mut pending = match self.flow.direction {
            Direction::Forward => vec![function.entry()],
            Direction::Backward => {
                function.layout.iter().copied().filter(|&node| cfg.successors(node).is_empty()).collect()
            }
        };
        let mut is_stranded = SecondaryMap::with_default(true);
        while let Some(node) = pending.pop() {
            if std::mem::take(&mut is_stranded[node]) {
                pending.extend(self.flow.targets(node));
            }
        }
        is_stranded
    }
}

/// A problem with the local sets of its nodes.
struct SetEquations<'a, Fact> {
    problem: &'a Problem<'a, Fact>,
    generated: Sets,
    killed: Sets,
}

impl<Fact> Equations for SetEquations<'_, Fact> {
    type Value = FixedBitSet;

    fn flow(&self) -> Flow<'_> {
        self.problem.flow
    }

    fn check_size(&self, kept_rounds: usize) -> Result<(), TooLarge> {
        let set = size_of::<FixedBitSet>() + self.problem.facts.len().div_ceil(8);
        TooLarge::check(self.flow().graph.function.layout.len().saturating_mul(4 + kept_rounds), set)
    }

    fn before(&self, node: BlockId, after: &Sets) -> FixedBitSet {
        let Problem { flow, confluence, facts, given, .. } = self.problem;
        let mut sets = flow.sources(node).map(|source| &after[source]);
        let mut met = sets.next().cloned().unwrap_or_else(|| FixedBitSet::with_capacity(facts.len()));
        sets.for_each(|set| match confluence {
            Confluence::May => met.union_with(set),
            Confluence::Must => met.intersect_with(set),
        });
        met.extend(given[node].iter().copied());
        met
    }

    fn after(&self, node: BlockId, before: &FixedBitSet) -> FixedBitSet {
        let mut after = before.clone();
        after.difference_with(&self.killed[node]);
        after.union_with(&self.generated[node]);
        after
    }
}
