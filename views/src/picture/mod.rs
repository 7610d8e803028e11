//! Pictures of the flow graph and the dominator tree.
//!
//! The layout is layered, and follows the program's structure instead of searching: [`ranks`] gives
//! each node its row, [`place`] puts it below its immediate dominator, and [`route`] draws the edges
//! in the [`channel`]s between the rows. [`svg`] writes the result as a file; the explorer draws the same
//! geometry with the same [`STYLE`]. A graph with no direction has no layers, and is a [`ring`].

mod channel;
pub(crate) mod direction;
mod geometry;
mod place;
mod ranks;
pub(crate) mod ring;
mod route;
pub(crate) mod svg;
#[cfg(test)]
mod tests;

use simp_compiler::{
    analysis::{Dominators, FlowGraph},
    ir::BlockId,
};

pub(crate) use self::geometry::{LINE_HEIGHT, Lie, PADDING, Picture, STYLE, TextLine, TooLarge, index};
use self::{
    direction::directions,
    geometry::{Edge, Node, widest},
};

/// Which graph is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    FlowGraph,
    DominatorTree,
}

/// Lays out the `subject` of `graph`, with the lines of `text` in the box of each block.
pub(crate) fn draw(
    subject: Subject,
    graph: &FlowGraph<'_>,
    tree: &Dominators,
    text: impl Fn(BlockId) -> Vec<TextLine>,
) -> Result<Picture, TooLarge> {
    let mut picture = unplaced(subject, graph, tree, text)?;
    for (ports, node) in port_counts(&picture).into_iter().zip(&mut picture.nodes) {
        node.width = node.width.max(route::width_for(ports));
    }
    Ok(laid_out(picture))
}

/// The same, with boxes that are only large enough for the first label of `text`, and for their edges.
pub(crate) fn draw_compact(
    subject: Subject,
    graph: &FlowGraph<'_>,
    tree: &Dominators,
    text: impl Fn(BlockId) -> Vec<TextLine>,
    lie: Lie,
) -> Result<Picture, TooLarge> {
    let mut picture = Picture { compact: Some(lie), ..unplaced(subject, graph, tree, text)? };
    for (ports, node) in port_counts(&picture).into_iter().zip(&mut picture.nodes) {
        // The two ports of a branch need room for the `T` or `F` between them.
        let for_edges = route::width_for(ports).max(if ports > 1 { 40 } else { 26 });
        let (for_label, for_line) = (widest([node.name()]) + 3 * PADDING, LINE_HEIGHT + 2 * PADDING);
        let (width, height) = if lie == Lie::Upright { (for_label, for_line) } else { (for_line, for_label) };
        (node.width, node.height) = ((width.max(for_edges) + 1) & !1, height);
    }
    Ok(laid_out(picture))
}

/// For each box, the number of edges on its busier side, and at least one.
fn port_counts(picture: &Picture) -> Vec<i32> {
    let mut counts = vec![[0, 0]; picture.nodes.len()];
    for edge in &picture.edges {
        counts[edge.to][0] += 1;
        counts[edge.from][1] += 1;
    }
    counts.into_iter().map(|[top, bottom]| top.max(bottom).max(1)).collect()
}

fn laid_out(mut picture: Picture) -> Picture {
    place::place(&mut picture);
    route::route(&mut picture);
    picture
}

/// The edges and the boxes, which have their sizes and their rows.
fn unplaced(
    subject: Subject,
    graph: &FlowGraph<'_>,
    tree: &Dominators,
    text: impl Fn(BlockId) -> Vec<TextLine>,
) -> Result<Picture, TooLarge> {
    TooLarge::of(graph.nodes().len()).map_or(Ok(()), Err)?;
    let blocks = &graph.function.layout;
    let (edges, ranks) = match subject {
        Subject::FlowGraph => {
            let edges = flow_edges(graph, tree);
            let ranks = ranks::of_flow_graph(graph, &edges);
            (edges, ranks)
        }
        Subject::DominatorTree => {
            let edges = blocks.iter().filter_map(|&block| Some(Edge::new(tree.immediate(block)?, block)));
            let rank = |&block| if graph.cfg.is_reachable(block) { tree.depth(block) } else { 1 };
            (edges.collect(), blocks.iter().map(rank).collect())
        }
    };
    let texts: Vec<_> = blocks.iter().map(|&block| text(block)).collect();
    let margin = widest(texts.iter().flatten().map(|line| &*line.label)) + 2 * PADDING;
    let nodes = blocks.iter().zip(texts).map(|(&block, lines)| Node {
        // An even width has a whole number for its centre.
        width: (margin + widest(lines.iter().map(|line| &*line.text)) + 3 * PADDING).max(64) & !1,
        height: lines.len().max(1) as i32 * LINE_HEIGHT + 2 * PADDING,
        left: 0,
        top: 0,
        lines,
        is_reachable: graph.cfg.is_reachable(block),
        rank: ranks[index(block)],
        parent: tree.immediate(block).map(index),
    });
    Ok(Picture { width: 0, height: 0, margin, nodes: nodes.collect(), edges, compact: None })
}

fn flow_edges(graph: &FlowGraph<'_>, tree: &Dominators) -> Vec<Edge> {
    let (direction, mut edges) = (directions(graph, tree), Vec::new());
    for &from in &graph.function.layout {
        let edge =
            |(to, condition)| Edge { condition, direction: direction(from, to), ..Edge::new(from, to) };
        edges.extend(graph.edges(from).into_iter().map(edge));
    }
    edges
}
