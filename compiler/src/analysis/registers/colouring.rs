//! Colours an interference graph with K colours: Chaitin's allocator (1982), with the optimism of
//! Briggs, Cooper and Torczon (1994).
//!
//! ```text
//! simplify: take out a node with fewer than K neighbours, which is sure to get a colour;
//!           if there is none, take out the one with the least cost ÷ degree, as a spill candidate
//! select:   put the nodes back, last out first, each with the lowest colour that no neighbour has;
//!           a node for which none is left is spilled
//! ```
//!
//! Simplifying takes the node with the fewest neighbours. The graph of SSA form is chordal, so what is
//! left of it always has a node whose neighbours form a clique with it. A clique is live at once. So
//! SSA form never takes more colours than it has values live at once.

use std::{collections::BTreeSet, num::NonZeroUsize};

use cranelift_entity::SecondaryMap;
use hashbrown::HashSet;

use super::Interference;
use crate::{
    analysis::FlowGraph,
    ir::{Names, Operand, Variable},
};

/// A register. They count from 1.
pub type Colour = usize;

/// A step of simplifying.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Removal {
    /// The node that is taken out.
    pub variable: Variable,
    /// How many of its neighbours are left.
    pub degree: usize,
    /// Whether they are too many for it to be sure of a colour.
    pub is_spill_candidate: bool,
}

/// The colours of a graph, and how they were found.
#[derive(Clone, Debug)]
pub struct Colouring {
    /// The stack, from the bottom up.
    pub removals: Vec<Removal>,
    /// What it would cost to keep each variable in memory.
    pub costs: SecondaryMap<Variable, u64>,
    /// The colour of each variable. One that is spilled has none.
    pub colours: SecondaryMap<Variable, Option<Colour>>,
}

impl Colouring {
    /// Colours the graph of a function with `registers` colours, or else with as many as it takes.
    /// Of two equal choices, it takes the first by name.
    pub fn new(
        function: &FlowGraph<'_>,
        graph: &Interference,
        names: &Names,
        registers: Option<NonZeroUsize>,
    ) -> Self {
        let (registers, costs) = (registers.map_or(usize::MAX, usize::from), spill_costs(function));
        let removals = simplify(graph, registers, &costs, names);
        Self { colours: select(graph, registers, &removals), removals, costs }
    }

    /// How many colours are used.
    pub fn count(&self) -> usize {
        self.colours.values().flatten().copied().max().unwrap_or(0)
    }
}

fn simplify(
    graph: &Interference,
    registers: usize,
    costs: &SecondaryMap<Variable, u64>,
    names: &Names,
) -> Vec<Removal> {
    let mut degrees = SecondaryMap::new();
    graph.variables().iter().for_each(|&variable| degrees[variable] = graph.neighbours(variable).count());
    let mut left: BTreeSet<_> = graph.variables().iter().map(|&it| (degrees[it], &names[it], it)).collect();
    let mut removals = Vec::new();
    while let Some(&fewest) = left.first() {
        let is_spill_candidate = fewest.0 >= registers;
        let price =
            |&(degree, name, variable): &(usize, _, Variable)| (costs[variable] as f64 / degree as f64, name);
        let cheaper = |one, other| if price(&other) < price(&one) { other } else { one };
        let chosen = if is_spill_candidate { left.iter().copied().fold(fewest, cheaper) } else { fewest };
        let (degree, _, variable) = chosen;
        left.remove(&chosen);
        removals.push(Removal { variable, degree, is_spill_candidate });
        for neighbour in graph.neighbours(variable) {
            if left.remove(&(degrees[neighbour], &names[neighbour], neighbour)) {
                degrees[neighbour] -= 1;
                left.insert((degrees[neighbour], &names[neighbour], neighbour));
            }
        }
    }
    removals
}

fn select(
    graph: &Interference,
    registers: usize,
    removals: &[Removal],
) -> SecondaryMap<Variable, Option<Colour>> {
    let mut colours = SecondaryMap::new();
    for &Removal { variable, .. } in removals.iter().rev() {
        let taken: HashSet<Colour> = graph.neighbours(variable).filter_map(|other| colours[other]).collect();
        colours[variable] = (1..=registers).find(|colour| !taken.contains(colour));
    }
    colours
}

/// Each assignment and each use costs 1, times 10 for each loop around it.
fn spill_costs(function: &FlowGraph<'_>) -> SecondaryMap<Variable, u64> {
    let (loops, mut costs) = (function.loops(), SecondaryMap::<_, u64>::new());
    let mut charge = |node, operand: Operand| {
        if let Some(variable) = operand.variable().filter(|_| function.cfg.is_reachable(node)) {
            costs[variable] = costs[variable].saturating_add(10_u64.saturating_pow(loops.depth(node) as u32));
        }
    };
    for (node, line) in function.all_lines() {
        let assigned = line.definitions().map(|(variable, _)| variable.into());
        line.statement.operands().chain(assigned).for_each(|operand| charge(node, operand));
    }
    for phi in function.function.laid_out().flat_map(|(_, block)| &block.phis) {
        phi.operands.iter().for_each(|(&predecessor, &operand)| charge(predecessor, operand));
    }
    costs
}
