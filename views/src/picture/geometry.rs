//! Pictures of the flow graph and the dominator tree.
//!
//! The layout is layered, and follows the program's structure instead of searching: [`ranks`] gives
//! each node its row, [`place`] puts it below its immediate dominator, and [`route`] draws the edges
//! in the channels between the rows. [`svg`] writes the result as a file; the explorer draws the same
//! geometry with the same [`STYLE`].

mod place;
mod ranks;
mod route;
pub(crate) mod svg;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use simp_compiler::{
    analysis::{Dominators, FlowGraph},
    ir::{BlockId, Terminator},
};
use unicode_width::UnicodeWidthStr;

/// The colours, strokes and font of a picture.
pub(crate) const STYLE: &str = include_str!("picture.css");

/// A graph of more nodes than this is not drawn: nobody could read it.
pub(crate) const MOST_NODES: usize = 300;

/// The height of a line of text, in pixels like every other length here.
pub(crate) const LINE_HEIGHT: i32 = 17;
/// The space between a box's border and its text.
pub(crate) const PADDING: i32 = 6;

/// Which graph is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    FlowGraph,
    DominatorTree,
}

/// A line of text in a box.
#[derive(Clone, Debug)]
pub(crate) struct TextLine {
    /// What stands in the margin.
    pub(crate) label: String,
    pub(crate) text: String,
}

/// A graph that has been laid out.
#[derive(Debug)]
pub(crate) struct Picture {
    pub(crate) width: i32,
    pub(crate) height: i32,
    /// The width of the margin that holds the labels in each box.
    pub(crate) margin: i32,
    /// A box for each block, in the order of their ids.
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
}

/// The box of a block.
#[derive(Debug)]
pub(crate) struct Node {
    /// Its text. An empty entry block has none.
    pub(crate) lines: Vec<TextLine>,
    pub(crate) is_reachable: bool,
    pub(crate) left: i32,
    pub(crate) top: i32,
    pub(crate) width: i32,
    pub(crate) height: i32,
    rank: usize,
    /// Its immediate dominator.
    parent: Option<usize>,
}

/// An arrow from the bottom of one box to the top of another.
#[derive(Debug)]
pub(crate) struct Edge {
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// The value of the condition for which it is taken, if it leaves a branch.
    pub(crate) condition: Option<bool>,
    direction: Direction,
    /// Where it runs vertically past the rows between its ends, if there are any.
    lane: Option<i32>,
    /// Its ends and corners.
    points: Vec<[i32; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Direction {
    Forward,
    /// To a dominator: it closes a natural loop.
    Back,
    /// It closes a cycle that has several ways in.
    Retreating,
}

/// A graph has more than [`MOST_NODES`] nodes.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the graph has {0} nodes, and one of more than {MOST_NODES} is not drawn")]
pub(crate) struct TooLarge(usize);

impl Picture {
    /// Lays out the `subject` of `graph`, with the lines of `text` in the box of each block.
    pub(crate) fn new(
        subject: Subject,
        graph: &FlowGraph<'_>,
        tree: &Dominators,
        text: impl Fn(BlockId) -> Vec<TextLine>,
    ) -> Result<Self, TooLarge> {
        if graph.nodes().len() > MOST_NODES {
            return Err(TooLarge(graph.nodes().len()));
        }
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
        let mut picture = Self { width: 0, height: 0, margin, nodes: nodes.collect(), edges };
        place::place(&mut picture);
        route::route(&mut picture);
        Ok(picture)
    }
}

impl Node {
    fn centre(&self) -> i32 {
        self.left + self.width / 2
    }
}

impl Edge {
    fn new(from: BlockId, to: BlockId) -> Self {
        let (from, to) = (index(from), index(to));
        Self { from, to, condition: None, direction: Direction::Forward, lane: None, points: Vec::new() }
    }

    /// The classes that [`STYLE`] tells edges apart by.
    pub(crate) fn classes(&self) -> String {
        let condition = self.condition.map(|value| if value { "true" } else { "false" });
        let direction = match self.direction {
            Direction::Forward => None,
            Direction::Back => Some("back"),
            Direction::Retreating => Some("retreating"),
        };
        condition.into_iter().chain(direction).collect::<Vec<_>>().join(" ")
    }

    /// Where it starts and where it ends. It points down at both.
    pub(crate) fn ends(&self) -> [[i32; 2]; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }
}

fn flow_edges(graph: &FlowGraph<'_>, tree: &Dominators) -> Vec<Edge> {
    let closing = closing_edges(graph);
    let mut edges = Vec::new();
    for (from, block) in graph.function.laid_out() {
        let targets = match block.terminator {
            Terminator::Jump(target) => vec![(target, None)],
            Terminator::Branch { if_true, if_false, .. } => {
                vec![(if_true, Some(true)), (if_false, Some(false))]
            }
            Terminator::Return(_) => Vec::new(),
        };
        edges.extend(targets.into_iter().map(|(to, condition)| {
            let direction = if tree.dominates(to, from) {
                Direction::Back
            } else if closing.contains(&(from, to)) {
                Direction::Retreating
            } else {
                Direction::Forward
            };
            Edge { condition, direction, ..Edge::new(from, to) }
        }));
    }
    edges
}

/// The edges that close a cycle in a depth-first search. In an irreducible loop that depends on the
/// search: this one follows the text, so that what falls through is drawn downward.
fn closing_edges(graph: &FlowGraph<'_>) -> HashSet<(BlockId, BlockId)> {
    let entry = graph.function.entry();
    let (mut closing, mut seen, mut path) = (HashSet::new(), HashSet::from([entry]), vec![entry]);
    while let Some(&block) = path.last() {
        let successors = graph.cfg.successors(block);
        if let Some(&next) = successors.iter().find(|&&next| seen.insert(next)) {
            path.push(next);
        } else {
            closing.extend(successors.iter().filter(|&to| path.contains(to)).map(|&to| (block, to)));
            path.pop();
        }
    }
    closing
}

/// The position of `block` among the nodes. A [`FlowGraph`] numbers its blocks without gaps.
pub(crate) fn index(block: BlockId) -> usize {
    block.as_u32() as usize
}

/// The width of the widest of `texts` in the font of [`STYLE`], whose characters are 7.83 pixels at most.
fn widest<'a>(texts: impl IntoIterator<Item = &'a str>) -> i32 {
    (texts.into_iter().map(UnicodeWidthStr::width).max().unwrap_or(0) * 783).div_ceil(100) as i32
}
