//! Solves any [`Problem`] by recomputing each node's set until none changes.

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;

use super::{
    Sweeps,
    problem::{Confluence, Direction, Problem, Sets, TooLarge},
};
use crate::ir::BlockId;

/// How many bytes all the sets of one solution may take.
const MEMORY: usize = 512 << 20;

/// Whether the way to the fixed point is of interest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounds {
    /// Nodes are visited along the flow, which takes the fewest rounds.
    Forgotten,
    /// Nodes are visited in the order of their labels, as on paper, and each round is kept.
    Kept,
}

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
    before: Sets,
    after: Sets,
    rounds: Vec<Sets>,
}

impl<Fact> Solution<Fact> {
    /// The facts in one set of `node`.
    pub fn set(&self, which: Set, node: BlockId) -> impl Iterator<Item = &Fact> {
        let sets = match (which, self.direction) {
            (Set::Generated, _) => &self.generated,
            (Set::Killed | Set::Lost, _) => &self.killed,
            (Set::In, Direction::Forward) | (Set::Out, Direction::Backward) => &self.before,
            (Set::Out, Direction::Forward) | (Set::In, Direction::Backward) => &self.after,
            (Set::Round(round), _) => &self.rounds[round],
        };
        let is_left_out = move |number| which == Set::Lost && self.generated[node][number];
        sets[node].ones().filter(move |&number| !is_left_out(number)).map(|number| &self.facts[number])
    }

    /// How many rounds were kept: the start, and each that changed something.
    pub fn rounds(&self) -> usize {
        self.rounds.len()
    }

    /// Sets `before(node)`, and `after(node)` with it.
    fn assign(&mut self, node: BlockId, before: FixedBitSet) {
        self.after[node].clone_from(&before);
        self.after[node].difference_with(&self.killed[node]);
        self.after[node].union_with(&self.generated[node]);
        self.before[node] = before;
    }
}

impl<Fact: Clone> Problem<'_, Fact> {
    /// Finds the least solution of a may problem, or the greatest of a must problem.
    ///
    /// Where the flow has no start, in unreachable code or backward in an endless loop, the greatest
    /// solution would hold every fact vacuously. Such stranded nodes get the least one instead.
    pub fn solve(&self, rounds: Rounds) -> Result<Solution<Fact>, TooLarge> {
        self.check_size(0)?;
        let is_stranded = self.stranded_nodes();
        let mut solution = self.start(&is_stranded);
        if rounds == Rounds::Kept {
            solution.rounds.push(solution.before.clone());
        }
        // Sets that grow must settle before those that shrink may rely on them.
        let (growing, shrinking): (Vec<_>, Vec<_>) = self
            .order(rounds)
            .into_iter()
            .partition(|&node| self.confluence == Confluence::May || is_stranded[node]);
        self.iterate(&growing, rounds, &mut solution)?;
        self.iterate(&shrinking, rounds, &mut solution)?;
        Ok(solution)
    }

    fn start(&self, is_stranded: &SecondaryMap<BlockId, bool>) -> Solution<Fact> {
        let (generated, killed, before, after, rounds) = Default::default();
        let (facts, direction) = (self.facts.clone(), self.direction);
        let mut solution = Solution { facts, direction, generated, killed, before, after, rounds };
        for &node in &self.graph.function.layout {
            (solution.generated[node], solution.killed[node]) = self.local_sets(node);
            let mut before = FixedBitSet::with_capacity(self.facts.len());
            let is_optimistic = self.confluence == Confluence::Must && !is_stranded[node];
            before.set_range(.., is_optimistic && self.sources(node).next().is_some());
            solution.assign(node, before);
        }
        solution
    }

    fn iterate(
        &self,
        nodes: &[BlockId],
        rounds: Rounds,
        solution: &mut Solution<Fact>,
    ) -> Result<(), TooLarge> {
        let mut positions = SecondaryMap::new();
        nodes.iter().enumerate().for_each(|(position, &node)| positions[node] = Some(position));
        let mut sweeps = Sweeps::new(0..nodes.len());
        while sweeps.start_round() {
            let mut changed = false;
            while let Some(position) = sweeps.next_equation() {
                let node = nodes[position];
                let before = self.meet(node, &solution.after);
                if before != solution.before[node] {
                    solution.assign(node, before);
                    self.targets(node)
                        .iter()
                        .filter_map(|&next| positions[next])
                        .for_each(|next| sweeps.revisit(next));
                    changed = true;
                }
            }
            if changed && rounds == Rounds::Kept {
                self.check_size(solution.rounds.len())?;
                solution.rounds.push(solution.before.clone());
            }
        }
        Ok(())
    }

    /// The right side of the equation for `before(node)`.
    fn meet(&self, node: BlockId, after: &Sets) -> FixedBitSet {
        let mut sets = self.sources(node).map(|source| &after[source]);
        let mut met = sets.next().cloned().unwrap_or_else(|| FixedBitSet::with_capacity(self.facts.len()));
        sets.for_each(|set| match self.confluence {
            Confluence::May => met.union_with(set),
            Confluence::Must => met.intersect_with(set),
        });
        met.extend(self.given[node].iter().copied());
        met
    }

    /// The nodes from which facts flow to `node`. Code that cannot run tells nothing about code that can.
    fn sources(&self, node: BlockId) -> impl Iterator<Item = BlockId> {
        let cfg = &self.graph.cfg;
        let neighbours = match self.direction {
            Direction::Forward => cfg.predecessors(node),
            Direction::Backward => cfg.successors(node),
        };
        neighbours.iter().copied().filter(move |&source| cfg.is_reachable(source) || !cfg.is_reachable(node))
    }

    /// The nodes to which facts flow from `node`.
    fn targets(&self, node: BlockId) -> &[BlockId] {
        match self.direction {
            Direction::Forward => self.graph.cfg.successors(node),
            Direction::Backward => self.graph.cfg.predecessors(node),
        }
    }

    /// The nodes to which nothing flows from the entry or, going backward, from a `ret`.
    fn stranded_nodes(&self) -> SecondaryMap<BlockId, bool> {
        let (function, cfg) = (&self.graph.function, &self.graph.cfg);
        let mut pending = match self.direction {
            Direction::Forward => vec![function.entry()],
            Direction::Backward => {
                function.layout.iter().copied().filter(|&node| cfg.successors(node).is_empty()).collect()
            }
        };
        let mut is_stranded = SecondaryMap::with_default(true);
        while let Some(node) = pending.pop() {
            if std::mem::take(&mut is_stranded[node]) {
                pending.extend(self.targets(node));
            }
        }
        is_stranded
    }

    fn order(&self, rounds: Rounds) -> Vec<BlockId> {
        let (nodes, cfg) = (self.graph.nodes().iter().copied(), &self.graph.cfg);
        if rounds == Rounds::Kept {
            return nodes.collect();
        }
        let along =
            nodes.filter(|&node| !cfg.is_reachable(node)).chain(cfg.reverse_postorder().iter().copied());
        if self.direction == Direction::Forward { along.collect() } else { along.rev().collect() }
    }

    fn check_size(&self, kept_rounds: usize) -> Result<(), TooLarge> {
        let set = size_of::<FixedBitSet>() + self.facts.len().div_ceil(8);
        let table = set.saturating_mul(self.graph.function.layout.len());
        if table.saturating_mul(4 + kept_rounds) <= MEMORY { Ok(()) } else { Err(TooLarge) }
    }
}
