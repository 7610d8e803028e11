//! The problems of the textbook, each a direction, a confluence, and what a line does to its facts.

use hashbrown::HashSet;

use super::{
    fixed_point::Direction::{self, Backward, Forward},
    problem::{
        Confluence::{May, Must},
        Problem, Resource,
    },
};
use crate::{
    analysis::FlowGraph,
    ir::{Block, BlockId, Label, Line, Operand, Operation, Statement, Variable},
};

/// The variables that some path reads before it assigns them, without `rret`.
///
/// A φ assigns at the top of its node, and reads at the bottom of the predecessor.
pub fn liveness<'a>(graph: &'a FlowGraph<'a>) -> Problem<'a, Variable> {
    let mut problem = Problem::new(graph, Backward, May);
    let fact = |problem: &mut Problem<'_, Variable>, operand: Operand| {
        let variable = operand.variable().filter(|&variable| !graph.listed.variables.is_result(variable))?;
        Some(problem.fact(variable, [Resource::Variable(variable)]))
    };
    for (node, line) in graph.all_lines() {
        problem.change(node, changed_by_phis(line));
        for operand in line.statement.operands() {
            fact(&mut problem, operand).into_iter().for_each(|live| problem.generate(node, live));
        }
        problem.change(node, changed_by_statement(line));
        // A variable that is never read is a fact too, so that it shows among the killed.
        line.definitions().for_each(|(variable, _)| _ = fact(&mut problem, variable.into()));
    }
    let blocks = || graph.function.laid_out().map(|(_, block)| block);
    let assigned: HashSet<Operand> = blocks()
        .flat_map(Block::definitions)
        .chain(graph.listed.signature.parameters.clone())
        .map(Operand::from)
        .collect();
    for phi in blocks().flat_map(|block| &block.phis) {
        // An operand with no value, such as `undef`, is not read.
        for (&predecessor, &operand) in phi.operands.iter().filter(|&(_, operand)| assigned.contains(operand))
        {
            let live = fact(&mut problem, operand);
            problem.given[predecessor].extend(live);
        }
    }
    problem
}

/// The expressions that every path has computed, with nothing changed since that they depend on.
pub fn available<'a>(graph: &'a FlowGraph<'a>) -> Problem<'a, &'a Operation> {
    expressions(graph, Forward)
}

/// The expressions that every path will compute, before it changes anything that they depend on.
pub fn anticipable<'a>(graph: &'a FlowGraph<'a>) -> Problem<'a, &'a Operation> {
    expressions(graph, Backward)
}

fn expressions<'a>(graph: &'a FlowGraph<'a>, direction: Direction) -> Problem<'a, &'a Operation> {
    let mut problem = Problem::new(graph, direction, Must);
    for (node, line) in graph.all_lines() {
        problem.change(node, changed_by_phis(line));
        if let Statement::Instruction { operation, .. } = &line.statement
            && let Some(memory) = memory_read_by_expression(operation)
        {
            let resources = operation.uses().map(Resource::Variable).chain(memory.iter().copied());
            let expression = problem.fact(operation, resources);
            problem.generate(node, expression);
        }
        problem.change(node, changed_by_statement(line));
    }
    problem
}

/// An assignment of a variable at a label.
pub type Definition = (Label, Variable);

/// The assignments from which some path comes without another to the same variable.
pub fn reaching<'a>(graph: &'a FlowGraph<'a>) -> Problem<'a, Definition> {
    let mut problem = Problem::new(graph, Forward, May);
    for (node, line) in graph.all_lines() {
        for (index, (variable, _)) in line.definitions().enumerate() {
            let definition = problem.fact((line.label_at(index), variable), [Resource::Variable(variable)]);
            problem.change(node, [Resource::Variable(variable)]);
            problem.generate(node, definition);
        }
    }
    problem
}

/// The nodes that every path has passed: `Dom(n) = {n} ∪ ⋂ Dom(p)`. This is how dominators are worked
/// on paper; [`crate::analysis::Dominators`] finds the same ones without sets.
pub fn dominance<'a>(graph: &'a FlowGraph<'a>) -> Problem<'a, BlockId> {
    let mut problem = Problem::new(graph, Forward, Must);
    for &node in graph.nodes().iter().filter(|&&node| graph.cfg.is_reachable(node)) {
        let itself = problem.fact(node, []);
        problem.generate(node, itself);
    }
    problem
}

/// What `operation` depends on beside its operands, if it is an expression at all.
fn memory_read_by_expression(operation: &Operation) -> Option<&'static [Resource]> {
    match operation {
        Operation::Binary { .. } => Some(&[]),
        Operation::Length { .. } => Some(&[Resource::Lifetimes]),
        Operation::Load { .. } => Some(&[Resource::Lifetimes, Resource::Elements]),
        _ => None,
    }
}

fn changed_by_phis(line: &Line) -> impl Iterator<Item = Resource> {
    line.phis.iter().map(|phi| Resource::Variable(phi.destination))
}

fn changed_by_statement(line: &Line) -> Vec<Resource> {
    let Statement::Instruction { destination, operation } = &line.statement else { return Vec::new() };
    let memory: &[Resource] = match operation {
        Operation::Store { .. } => &[Resource::Elements],
        Operation::Free { .. } => &[Resource::Lifetimes],
        Operation::Call { .. } => &[Resource::Lifetimes, Resource::Elements],
        _ => &[],
    };
    memory.iter().copied().chain(destination.map(Resource::Variable)).collect()
}
