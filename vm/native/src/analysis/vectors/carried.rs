//! The registers that one round leaves to the next, other than induction variables.
//!
//! A *reduction* only gathers terms, as a sum does, so their order does not matter. A *held* register is one
//! that a round may leave as it is, such as a flag, or the position of the least element so far. Vectors take
//! it to be fixed, and stop in front of a round that changes it. Any other register stands in the way.

use cranelift_entity::SecondaryMap;

use super::{
    Work,
    flatten::Flat,
    graph::{
        Expression::*,
        Graph, Node,
        Operator::{self, *},
        Slot,
    },
    streams::Stream,
};
use crate::analysis::reason::Reason;

pub(super) fn sort(flat: Flat, streams: &[Stream]) -> Result<Work, Reason> {
    let Flat { mut graph, leaves, stores, carried, steps, divisors, .. } = flat;
    let mut reductions = Vec::from_iter(steps.map(|(slot, steps)| (slot, Add, steps)));
    let mut changes = graph.constant(0);
    for &(register, slot, end) in &carried {
        let others = carried.iter().filter(|other| other.1 != slot).map(|other| other.2);
        let mut results = others.chain(stores.iter().chain(&steps).map(|it| it.1)).chain([leaves]);
        let is_needed = results.any(|result| graph.depends_on(result, slot))
            || streams.iter().any(|stream| stream.start == slot)
            || divisors.contains(&slot);
        let mut operators = [Add, Least, Greatest, Multiply].into_iter().filter(|_| !is_needed);
        if let Some(reduction) = operators.find_map(|it| Some((slot, it, term(&mut graph, slot, it, end)?))) {
            reductions.push(reduction);
        } else {
            let changed = changed(&mut graph, slot, end).ok_or(Reason::Recurrence(register))?;
            changes = graph.binary(Or, changes, changed);
        }
    }
    Ok(Work { graph, leaves, stores, reductions, changes })
}

/// A node that does not depend on the input in `slot`, such that `end` is `input operator node`.
fn term(graph: &mut Graph, slot: Slot, operator: Operator, end: Node) -> Option<Node> {
    let mut terms = SecondaryMap::<Node, Option<Node>>::new();
    for node in graph.nodes.keys().take_while(|&node| node <= end) {
        let is_free = |node| !graph.depends_on(node, slot);
        terms[node] = match graph.nodes[node] {
            _ if is_free(node) => None,
            Input(_) => operator.identity().map(|identity| graph.constant(identity)),
            Binary(it, left, right)
                if is_free(right) && (it == operator || (it, operator) == (Subtract, Add)) =>
            {
                terms[left].map(|left| graph.binary(it, left, right))
            }
            Binary(it, left, right) if is_free(left) && it == operator => {
                terms[right].map(|right| graph.binary(it, left, right))
            }
            Select(mask, if_set, if_clear) if is_free(mask) => terms[if_set]
                .zip(terms[if_clear])
                .map(|(if_set, if_clear)| graph.blend(mask, if_set, if_clear)),
            _ => None,
        };
    }
    terms[end]
}

/// A mask that is set wherever `end` is not the input in `slot`, if some way round leaves that as it is.
fn changed(graph: &mut Graph, slot: Slot, end: Node) -> Option<Node> {
    let (start, [never, always]) = (graph.node(Input(slot)), [0, -1].map(|mask| graph.constant(mask)));
    let mut masks = SecondaryMap::<Node, Option<Node>>::new();
    for node in graph.nodes.keys().take_while(|&node| node <= end) {
        masks[node] = match graph.nodes[node] {
            _ if node == start => Some(never),
            Binary(Least, other, it) | Binary(Least, it, other) if it == start => {
                Some(graph.binary(Less, other, start))
            }
            Binary(Greatest, other, it) | Binary(Greatest, it, other) if it == start => {
                Some(graph.binary(Less, start, other))
            }
            Select(mask, if_set, if_clear) if masks[if_set].or(masks[if_clear]).is_some() => {
                let [if_set, if_clear] = [if_set, if_clear].map(|arm| match graph.nodes[arm] {
                    // A flag that is set again does not change.
                    Constant(_) => graph.binary(NotEqual, arm, start),
                    _ => masks[arm].unwrap_or(always),
                });
                Some(graph.blend(mask, if_set, if_clear))
            }
            _ => None,
        };
    }
    masks[end]
}
