//! The interference graph, after Chaitin and others (1981): two variables are neighbours if they
//! cannot share a register.
//!
//! ```text
//! for each node n:
//!     live = LiveOut(n)
//!     for each `d <- e` of n, from the bottom up:
//!         d interferes with each other member of live
//!         live = (live − {d}) ∪ the variables of e
//! ```
//!
//! The φs of a node assign all at once, and so does the entry, to whatever is live there.

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;

use crate::{
    analysis::{
        FlowGraph,
        dataflow::{self, Rounds, Set, TooLarge},
    },
    ir::{BlockId, Operand, Variable},
};

/// Colouring and showing a graph take time for each edge. One with about this many is refused.
const MOST_EDGES: usize = 4_000_000;

/// The interference graph of the code that can run. It leaves out `rret`, which is a register already.
#[derive(Clone, Debug)]
pub struct Interference {
    variables: Vec<Variable>,
    /// The rows of the adjacency matrix. A variable that is not in the graph has an empty one.
    rows: SecondaryMap<Variable, FixedBitSet>,
    pressure: SecondaryMap<BlockId, usize>,
}

impl Interference {
    /// Builds the graph of a function, which may be in SSA form or not.
    pub fn new(graph: &FlowGraph<'_>) -> Result<Self, TooLarge> {
        let variables = &graph.listed.variables;
        TooLarge::check(variables.count(), variables.count() / 8)?;
        let liveness = dataflow::liveness(graph).solve(Rounds::Forgotten)?;
        let live_at = |end, node| {
            let mut live = FixedBitSet::with_capacity(variables.count());
            live.extend(liveness.set(end, node).map(|variable| variable.index()));
            live
        };
        let needs_register = |variable: &Variable| !variables.is_result(*variable);

        let mut found =
            Self { variables: Vec::new(), rows: SecondaryMap::new(), pressure: SecondaryMap::new() };
        let mut on_entry = live_at(Set::In, graph.function.entry());
        found.assign(graph.nodes()[0], &members(&on_entry).collect::<Vec<_>>(), &mut on_entry);
        for &node in graph.nodes().iter().filter(|&&node| graph.cfg.is_reachable(node)) {
            let (block, mut live) = (&graph.function.blocks[node], live_at(Set::Out, node));
            let condition = block.terminator.operand().and_then(Operand::variable);
            live.extend(condition.filter(needs_register).map(Variable::index));
            for instruction in block.instructions.iter().rev() {
                found.assign(node, instruction.destination.filter(needs_register).as_slice(), &mut live);
                live.extend(instruction.operation.uses().filter(needs_register).map(Variable::index));
            }
            let by_phis = block.phis.iter().map(|phi| phi.destination).filter(needs_register);
            found.assign(node, &by_phis.collect::<Vec<_>>(), &mut live);
        }
        if found.rows.values().map(|row| row.count_ones(..)).sum::<usize>() > MOST_EDGES {
            return Err(TooLarge);
        }
        found.make_symmetric();
        Ok(found)
    }

    /// Goes up past a point of `node` at which the variables are `assigned`. Each needs a register
    /// there, even if it is never read.
    fn assign(&mut self, node: BlockId, assigned: &[Variable], live: &mut FixedBitSet) {
        live.extend(assigned.iter().map(|variable| variable.index()));
        self.pressure[node] = self.pressure[node].max(live.count_ones(..));
        assigned.iter().for_each(|&variable| self.rows[variable].union_with(live));
        assigned.iter().for_each(|variable| live.remove(variable.index()));
    }

    /// Enters each edge in the row of its other end too, and takes each variable out of its own.
    fn make_symmetric(&mut self) {
        self.variables = self.rows.keys().filter(|&variable| !self.rows[variable].is_empty()).collect();
        for &variable in &self.variables {
            self.rows[variable].remove(variable.index());
            for neighbour in members(&self.rows[variable].clone()) {
                self.rows[neighbour].insert(variable.index());
            }
        }
    }

    /// The nodes of the graph.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The variables that interfere with `variable`.
    pub fn neighbours(&self, variable: Variable) -> impl Iterator<Item = Variable> {
        members(&self.rows[variable])
    }

    /// The most variables that are live at once in `node`.
    pub fn pressure(&self, node: BlockId) -> usize {
        self.pressure[node]
    }

    /// The most variables that are live at once. No colouring can have fewer colours.
    pub fn most_live(&self) -> usize {
        self.pressure.values().copied().max().unwrap_or(0)
    }
}

fn members(set: &FixedBitSet) -> impl Iterator<Item = Variable> {
    set.ones().map(Variable::new)
}
