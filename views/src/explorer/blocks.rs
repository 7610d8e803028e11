//! A function for the page: its rows, what the analyses say of its blocks, and its pictures.

use std::{collections::BTreeMap, ops::Range};

use serde_json::{Value as Json, json};
use simp_compiler::{
    analysis::{
        Dominators, FlowGraph, Frontiers, Sccp,
        dataflow::{self, Rounds, Set},
    },
    ir::{BlockId, Nodes, Variable},
    ssa,
};

use super::{
    code::{Code, Kind, Notation},
    pools::Pools,
};
use crate::picture::{self, Lie, Picture, Subject, TextLine, index, svg};

/// Frontiers and live variables can grow with the square of a function. Each is left out if its sets
/// have more members than this in all.
const MOST_MEMBERS: usize = 30_000;

/// The name of `code`, and the position of the rest among the pooled functions. Without detail, that is
/// only its rows.
pub(super) fn describe(code: &Code, in_detail: bool, pools: &mut Pools) -> Json {
    let names = |variables: &[Variable]| -> Json {
        variables.iter().map(|&variable| code.name_of(variable)).collect()
    };
    let rows = code.rows.iter().map(|row| {
        let assigns = row.assigns.map(|variable| code.name_of(variable));
        let reads: Vec<_> = row.operands.iter().filter_map(|operand| operand.variable()).collect();
        let value = row.assigns.and_then(|variable| code.value_of(variable));
        let instruction = json!([row.text, row.kind as u8, assigns, row.stem, names(&reads), value]);
        json!([row.label, pools.instructions.add(instruction), pools.origin(&row.origin)])
    });
    let rows = rows.collect();
    let mut function = if in_detail { blocks(code, pools) } else { json!({}) };
    function["rows"] = rows;
    function["heading"] = code.heading.clone().into();
    let parameters = &code.flow.signature.parameters;
    function["parameters"] = names(parameters);
    function["parameterValues"] = parameters.iter().map(|&parameter| code.value_of(parameter)).collect();
    json!([code.name.as_deref().unwrap_or_default(), pools.functions.add(function)])
}

/// An object with the `blocks`, SCCP's `constants` and `deadEdges`, and the `pictures`.
fn blocks(code: &Code, pools: &mut Pools) -> Json {
    let graph = FlowGraph::new(&code.flow, Nodes::Blocks);
    let tree = Dominators::new(&graph.function, &graph.cfg);
    let frontiers = Frontiers::new(&graph.cfg, &tree);
    let has_frontiers =
        graph.nodes().iter().map(|&block| frontiers.of(block).len()).sum::<usize>() <= MOST_MEMBERS;
    let sccp = sccp(code, &graph);
    let live = live_sets(code, &graph, pools);
    let sorted = |blocks: &[BlockId]| {
        let mut indices: Vec<_> = blocks.iter().copied().map(index).collect();
        indices.sort_unstable();
        indices
    };

    let (mut blocks, mut dead_edges) = (Vec::new(), Vec::new());
    for &block in &graph.function.layout {
        let successors = graph.cfg.successors(block);
        let runs = sccp.as_ref().map_or(graph.cfg.is_reachable(block), |sccp| sccp.is_executable(block));
        blocks.push(json!([
            rows_of(code, &graph, block).len(),
            sorted(successors),
            tree.immediate(block).map(index),
            has_frontiers.then(|| sorted(frontiers.of(block))),
            u8::from(runs),
            live.as_ref().map(|sets| sets[index(block)]),
        ]));
        let is_dead = |&&to: &&BlockId| sccp.as_ref().is_some_and(|sccp| !sccp.is_edge_executable(block, to));
        dead_edges.extend(successors.iter().filter(is_dead).map(|&to| [index(block), index(to)]));
    }

    // `x <- 1` needs no note that it is 1.
    let constant_rows = code.rows.iter().enumerate().filter_map(|(position, row)| {
        let variable = row.assigns.filter(|&variable| !code.flow.variables.is_result(variable))?;
        let value = sccp.as_ref()?.value(variable).constant()?.to_string();
        (!row.text.ends_with(&format!("<- {value}"))).then_some((position, value))
    });
    let constants: BTreeMap<_, _> = constant_rows.collect();
    let text =
        |block| rows_of(code, &graph, block).map(|row| text_line(code, row, constants.get(&row))).collect();
    let name = |block| {
        let label = |row: usize| TextLine { label: code.rows[row].label.to_string(), text: String::new() };
        rows_of(code, &graph, block).take(1).map(label).collect()
    };
    let flow_graph = picture::draw(Subject::FlowGraph, &graph, &tree, text);
    let compact = |subject| picture::draw_compact(subject, &graph, &tree, name, Lie::Upright);
    let pictures =
        [flow_graph, compact(Subject::DominatorTree), compact(Subject::FlowGraph)].map(|picture| {
            pools
                .pictures
                .add(picture.map_or_else(|why| why.to_string().into(), |it| geometry(it, code.notation)))
        });
    json!({ "blocks": blocks, "constants": constants, "deadEdges": dead_edges, "pictures": pictures })
}

fn rows_of(code: &Code, graph: &FlowGraph<'_>, block: BlockId) -> Range<usize> {
    let lines = graph.lines(block);
    let Some((first, last)) = lines.first().zip(lines.last()) else { return 0..0 };
    code.rows.partition_point(|row| row.flow_label < first.label)
        ..code.rows.partition_point(|row| row.flow_label <= last.label)
}

/// A listing hides the versions of `rret`, which the analysis needs.
fn sccp(code: &Code, graph: &FlowGraph<'_>) -> Option<Sccp> {
    let Notation::Ssa = code.notation else { return None };
    let mut function = graph.function.clone();
    let cfg = function.reachable_graph();
    ssa::repair(&mut function, &cfg);
    Some(Sccp::new(&function))
}

/// For each block, the pooled sets that are live at its top and at its bottom.
fn live_sets(code: &Code, graph: &FlowGraph<'_>, pools: &mut Pools) -> Option<Vec<[usize; 2]>> {
    let solution = dataflow::liveness(graph).solve(Rounds::Forgotten).ok()?;
    let blocks = &graph.function.layout;
    if blocks.iter().flat_map(|&block| solution.set(Set::Out, block)).nth(MOST_MEMBERS).is_some() {
        return None;
    }
    let mut pooled = |which, block| {
        let mut names: Vec<_> = solution.set(which, block).map(|&variable| code.name_of(variable)).collect();
        names.sort_unstable();
        pools.sets.add(names.join(" ").into())
    };
    Some(blocks.iter().map(|&block| [Set::In, Set::Out].map(|which| pooled(which, block))).collect())
}

/// What the page writes for a row, so that its box is wide enough.
fn text_line(code: &Code, position: usize, constant: Option<&String>) -> TextLine {
    let row = &code.rows[position];
    let follows_phi = position > 0
        && code.rows[position - 1].kind == Kind::Phi
        && code.rows[position - 1].label == row.label;
    TextLine {
        label: if follows_phi { String::new() } else { row.label.to_string() },
        text: constant.map_or_else(|| row.text.clone(), |value| format!("{} ⇒ {value}", row.text)),
    }
}

fn geometry(mut picture: Picture, notation: Notation) -> Json {
    if notation == Notation::Bytecode {
        // A `branch` jumps when its condition holds, unlike the `ifn` in its outline.
        picture.edges.iter_mut().for_each(|edge| edge.condition = edge.condition.map(|value| !value));
    }
    let Picture { width, height, margin, nodes, edges, .. } = picture;
    let boxes: Vec<_> = nodes.iter().map(|node| [node.left, node.top, node.width, node.height]).collect();
    let edges = edges
        .iter()
        .map(|edge| json!([edge.from, edge.to, edge.classes(), svg::path(edge).to_string(), edge.ends()]));
    json!({ "width": width, "height": height, "margin": margin, "boxes": boxes, "edges": edges.collect::<Json>() })
}
