//! The flow graph, the dominator tree and the interference graph in the language of Graphviz.

use std::fmt::{self, Write};

use simp_compiler::{
    analysis::Dominators,
    ir::{BlockId, LabelName},
};

use super::{
    registers,
    request::{Analysis, ShowError},
    view::View,
};
use crate::{
    Choice,
    picture::{
        direction::{Direction, directions},
        ring::{Fill, Ring},
    },
};

/// One graph, with a cluster for each function.
pub(super) fn graphs<'a>(
    analysis: Analysis,
    views: impl Iterator<Item = View<'a>>,
) -> Result<String, ShowError> {
    let is_directed = matches!(analysis, Analysis::Cfg | Analysis::Dom);
    let (kind, shape) = if is_directed { ("digraph", "box") } else { ("graph", "ellipse") };
    let mut dot = format!("{kind} {} {{\n  node [shape={shape}, fontname=\"monospace\"];\n", analysis.name());
    for (number, view) in views.enumerate() {
        dot += &format!("  subgraph cluster_{number} {{\n    label={};\n", quoted(&view.title()));
        let written = match is_directed {
            true => cluster(analysis, number, &view, &mut dot),
            false => undirected(number, &registers::ring(&view)?, &mut dot),
        };
        written.expect("a string can be written to");
        dot += "  }\n";
    }
    Ok(dot + "}\n")
}

fn cluster(analysis: Analysis, number: usize, view: &View<'_>, dot: &mut String) -> fmt::Result {
    let graph = &view.graph;
    let tree = Dominators::new(&graph.function, &graph.cfg);
    let direction = directions(graph, &tree);
    let name = |node: BlockId| match graph.is_listed(node) {
        true => match view.printer.label(graph.label(node)) {
            LabelName::Number(label) => format!("f{number}_{label}"),
            label => quoted(&format!("f{number} {label}")),
        },
        false => format!("f{number}_entry"),
    };
    for &node in graph.nodes() {
        let lines: String = match view.request.compact {
            true => view.node_name(node),
            false => graph.lines(node).iter().map(|line| view.printer.line(line).to_string()).collect(),
        };
        let style = if graph.cfg.is_reachable(node) { "" } else { ", style=dotted" };
        writeln!(dot, "    {} [label={}{style}];", name(node), quoted(&lines))?;
    }
    if analysis == Analysis::Cfg && !graph.is_listed(graph.function.entry()) {
        writeln!(dot, "    {} [shape=point];", name(graph.function.entry()))?;
    }
    for &node in &graph.function.layout {
        let edges = match analysis {
            Analysis::Dom => tree
                .children(node)
                .iter()
                .filter(|_| graph.is_listed(node))
                .map(|&child| (child, None))
                .collect(),
            _ => graph.edges(node),
        };
        for (target, condition) in edges {
            let label = condition.map(|value| if value { "label=\"true\"" } else { "label=\"false\"" });
            let style = match direction(node, target) {
                Direction::Forward => None,
                Direction::Back => Some("style=dashed"),
                Direction::Retreating => Some("style=dotted"),
            };
            let attributes = label.into_iter().chain(style).collect::<Vec<_>>().join(", ");
            let attributes = if attributes.is_empty() { attributes } else { format!(" [{attributes}]") };
            writeln!(dot, "    {} -> {}{attributes};", name(node), name(target))?;
        }
    }
    Ok(())
}

fn undirected(number: usize, graph: &Ring, dot: &mut String) -> fmt::Result {
    let name = |node: usize| quoted(&format!("f{number}_{}", graph.nodes[node].0));
    for (node, (variable, fill)) in graph.nodes.iter().enumerate() {
        let (label, style) = match fill {
            Fill::Plain => (variable.clone(), String::new()),
            Fill::Colour(colour) => {
                (format!("{variable}: {colour}"), format!(", style=filled, fillcolor=\"{}\"", fill.paint()))
            }
            Fill::Spilled => (format!("{variable}: spilled"), ", style=dashed".to_owned()),
        };
        writeln!(dot, "    {} [label={}{style}];", name(node), quoted(&label))?;
    }
    graph.edges.iter().try_for_each(|&(one, other)| writeln!(dot, "    {} -- {};", name(one), name(other)))
}

/// A string of DOT, in which each line that is ended is aligned to the left.
fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", escaped.replace('\n', "\\l"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_text_gets_out_of_its_quotes() {
        assert_eq!(super::quoted("a\"];\\N &lt;\n"), r#""a\"];\\N &amp;lt;\l""#);
    }
}
