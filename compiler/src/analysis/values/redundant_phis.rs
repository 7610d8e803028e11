//! The φs that are only copies.
//!
//! A φ is redundant if only one value can ever reach it, as in `y <- phi(x, y)`, or in a whole cycle
//! of φs that pass `x` among themselves. Draw an edge from each operand to its φ, and from a root to
//! each value that no φ makes. A φ is then a copy of `x` exactly when every path to it passes `x`:
//! when `x` dominates it in this graph of values.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};
use hashbrown::HashMap;

use crate::{
    analysis::{Graph, immediate_dominators},
    ir::{Function, Operand, Phi, Variable},
};

/// A node of the graph of values.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node(u32);
entity_impl!(Node);

/// Each redundant φ with a value that it always has. If that is another redundant φ, it comes earlier.
/// `resolve` sees through whatever copies the caller knows of.
pub(crate) fn redundant_phis(
    function: &Function,
    mut resolve: impl FnMut(Operand) -> Operand,
) -> Vec<(Variable, Operand)> {
    // Nearly every φ is cleared at once: it has two operands, neither of them a φ that is in doubt.
    let (mut phis, mut in_doubt) = (Vec::<&Phi>::new(), function.variables.table::<bool>());
    for (_, block) in function.laid_out() {
        for phi in block.phis.iter().filter(|phi| resolve(phi.destination.into()) == phi.destination.into()) {
            in_doubt[phi.destination] = true;
            phis.push(phi);
        }
    }
    phis.retain(|phi| {
        let mut first = None;
        for &operand in phi.operands.values() {
            let value = resolve(operand);
            if value.variable().is_none_or(|variable| !in_doubt[variable])
                && *first.get_or_insert(value) != value
            {
                in_doubt[phi.destination] = false;
                return false;
            }
        }
        true
    });
    if phis.is_empty() {
        return Vec::new();
    }

    let mut values = PrimaryMap::<Node, Operand>::new();
    let root = values.push(Operand::Constant(0));
    let mut of_variable: SecondaryMap<Variable, PackedOption<Node>> = function.variables.table();
    let mut of_constant = HashMap::<i64, PackedOption<Node>>::new();
    phis.iter().for_each(|phi| of_variable[phi.destination] = values.push(phi.destination.into()).into());

    let mut edges = Vec::new();
    for phi in phis {
        let target = of_variable[phi.destination].unwrap();
        for &operand in phi.operands.values() {
            let value = resolve(operand);
            let node = match value {
                Operand::Variable(variable) => &mut of_variable[variable],
                Operand::Constant(constant) => of_constant.entry(constant).or_default(),
            };
            if node.is_none() {
                *node = values.push(value).into();
                edges.push((root, node.unwrap()));
            }
            edges.push((node.unwrap(), target));
        }
    }

    let graph = Graph::from_edges(values.len(), root, &edges);
    let redundant = immediate_dominators(&graph).filter(|(_, link)| link.parent != root);
    redundant.filter_map(|(node, link)| Some((values[node].variable()?, values[link.parent]))).collect()
}
