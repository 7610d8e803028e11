//! The solver of every data-flow problem: it recomputes the value at each node until none changes.

use cranelift_entity::SecondaryMap;

use super::Sweeps;
use crate::{analysis::FlowGraph, ir::BlockId};

/// How many bytes all the values of one solution may take.
const MEMORY: usize = 512 << 20;

/// A table of sets would take too much memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the sets of this analysis would be too large")]
pub struct TooLarge;

impl TooLarge {
    /// Refuses to make `count` values of `bytes` each, if they would not fit.
    pub(crate) fn check(count: usize, bytes: usize) -> Result<(), Self> {
        if count.saturating_mul(bytes) <= MEMORY { Ok(()) } else { Err(Self) }
    }
}

/// Whether the way to the fixed point is of interest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounds {
    /// Nodes are visited along the flow, which takes the fewest rounds.
    Forgotten,
    /// Nodes are visited in the order of their labels, as on paper, and each round is kept.
    Kept,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// A graph, and the direction in which facts flow through it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flow<'a> {
    pub(super) graph: &'a FlowGraph<'a>,
    pub(super) direction: Direction,
}

/// The two equations of each node. Both must be monotone, over a lattice of finite height.
pub(super) trait Equations {
    type Value: Clone + Default + PartialEq;

    fn flow(&self) -> Flow<'_>;

    /// Whether there is room for the solution, with this many rounds beside it.
    fn check_size(&self, kept_rounds: usize) -> Result<(), TooLarge>;

    /// `before(node)`, from the values after its sources.
    fn before(&self, node: BlockId, after: &SecondaryMap<BlockId, Self::Value>) -> Self::Value;

    /// `after(node)`: the transfer function.
    fn after(&self, node: BlockId, before: &Self::Value) -> Self::Value;
}

/// A value before and after each node, in the direction of the flow.
#[derive(Clone, Debug)]
pub(super) struct FixedPoint<Value: Clone> {
    pub(super) before: SecondaryMap<BlockId, Value>,
    pub(super) after: SecondaryMap<BlockId, Value>,
    /// `before` at the start and after each round that changed something, if rounds are kept.
    pub(super) rounds: Vec<SecondaryMap<BlockId, Value>>,
}

impl<Value: Clone + Default + PartialEq> FixedPoint<Value> {
    /// The first guess, in which `before(node)` is `guess(node)`.
    pub(super) fn start(
        equations: &impl Equations<Value = Value>,
        rounds: Rounds,
        guess: impl Fn(BlockId) -> Value,
    ) -> Self {
        let mut values = Self { before: SecondaryMap::new(), after: SecondaryMap::new(), rounds: Vec::new() };
        for &node in &equations.flow().graph.function.layout {
            values.before[node] = guess(node);
            values.after[node] = equations.after(node, &values.before[node]);
        }
        if rounds == Rounds::Kept {
            values.rounds.push(values.before.clone());
        }
        values
    }

    /// Goes over `nodes`, round after round, until their equations hold.
    pub(super) fn iterate(
        &mut self,
        equations: &impl Equations<Value = Value>,
        nodes: &[BlockId],
    ) -> Result<(), TooLarge> {
        let mut positions = SecondaryMap::new();
        nodes.iter().enumerate().for_each(|(position, &node)| positions[node] = Some(position));
        let mut sweeps = Sweeps::new(0..nodes.len());
        while sweeps.start_round() {
            let mut changed = false;
            while let Some(position) = sweeps.next_equation() {
                let node = nodes[position];
                let before = equations.before(node, &self.after);
                if before != self.before[node] {
                    self.after[node] = equations.after(node, &before);
                    self.before[node] = before;
                    let targets = equations.flow().targets(node).iter();
                    targets.filter_map(|&next| positions[next]).for_each(|next| sweeps.revisit(next));
                    changed = true;
                }
            }
            if changed && !self.rounds.is_empty() {
                equations.check_size(self.rounds.len())?;
                self.rounds.push(self.before.clone());
            }
        }
        Ok(())
    }
}

impl<'a> Flow<'a> {
    /// The nodes from which facts flow to `node`. Code that cannot run tells nothing about code that can.
    pub(super) fn sources(self, node: BlockId) -> impl Iterator<Item = BlockId> {
        let cfg = &self.graph.cfg;
        let neighbours = match self.direction {
            Direction::Forward => cfg.predecessors(node),
            Direction::Backward => cfg.successors(node),
        };
        neighbours.iter().copied().filter(move |&source| cfg.is_reachable(source) || !cfg.is_reachable(node))
    }

    /// The nodes to which facts flow from `node`.
    pub(super) fn targets(self, node: BlockId) -> &'a [BlockId] {
        match self.direction {
            Direction::Forward => self.graph.cfg.successors(node),
            Direction::Backward => self.graph.cfg.predecessors(node),
        }
    }

    /// The order in which a round visits the nodes.
    pub(super) fn order(self, rounds: Rounds) -> Vec<BlockId> {
        let (nodes, cfg) = (self.graph.nodes().iter().copied(), &self.graph.cfg);
        if rounds == Rounds::Kept {
            return nodes.collect();
        }
        let along =
            nodes.filter(|&node| !cfg.is_reachable(node)).chain(cfg.reverse_postorder().iter().copied());
        if self.direction == Direction::Forward { along.collect() } else { along.rev().collect() }
    }
}
