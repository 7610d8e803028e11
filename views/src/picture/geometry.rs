//! A picture as boxes and arrows, and the measures that they are drawn with.

use simp_compiler::ir::BlockId;
use unicode_width::UnicodeWidthStr;

use super::direction::Direction;

/// The colours, strokes and font of a picture.
pub(crate) const STYLE: &str = include_str!("picture.css");

/// A graph of more nodes than this is not drawn: nobody could read it.
const MOST_NODES: usize = 300;

/// The height of a line of text, in pixels like every other length here.
pub(crate) const LINE_HEIGHT: i32 = 17;
/// The space between a box's border and its text.
pub(crate) const PADDING: i32 = 6;
/// The least distance between two edges that do not cross. Any closer, and they could be taken for one.
pub(super) const APART: i32 = 8;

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
    /// How it lies, if its boxes have nothing but a label.
    pub(super) compact: Option<Lie>,
}

/// Which way the edges of a compact picture run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lie {
    /// Downward, like those of any other.
    Upright,
    /// To the right. It is laid out upright all the same, and x and y change places when it is written.
    Sideways,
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
    pub(super) rank: usize,
    /// Its immediate dominator.
    pub(super) parent: Option<usize>,
}

/// An arrow from the bottom of one box to the top of another.
#[derive(Debug)]
pub(crate) struct Edge {
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// The value of the condition for which it is taken, if it leaves a branch.
    pub(crate) condition: Option<bool>,
    pub(super) direction: Direction,
    /// Where it runs vertically past the rows between its ends, if there are any.
    pub(super) lane: Option<i32>,
    /// Its ends and corners.
    pub(super) points: Vec<[i32; 2]>,
}

/// A graph has more than [`MOST_NODES`] nodes.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the graph has {0} nodes, and one of more than {MOST_NODES} is not drawn")]
pub(crate) struct TooLarge(usize);

impl TooLarge {
    /// Why a graph of that many `nodes` is not drawn, if it is not.
    pub(crate) fn of(nodes: usize) -> Option<Self> {
        (nodes > MOST_NODES).then_some(Self(nodes))
    }
}

impl Node {
    /// Its first label. An empty entry block has none.
    pub(super) fn name(&self) -> &str {
        self.lines.first().map_or("entry", |line| &line.label)
    }

    pub(super) fn centre(&self) -> i32 {
        self.left + self.width / 2
    }
}

impl Edge {
    pub(super) fn new(from: BlockId, to: BlockId) -> Self {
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

/// The position of `block` among the nodes. A `FlowGraph` numbers its blocks without gaps.
pub(crate) fn index(block: BlockId) -> usize {
    block.as_u32() as usize
}

/// The width of the widest of `texts` in the font of [`STYLE`], whose characters are 7.83 pixels at most.
pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a str>) -> i32 {
    (texts.into_iter().map(UnicodeWidthStr::width).max().unwrap_or(0) * 783).div_ceil(100) as i32
}
