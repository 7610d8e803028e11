//! The horizontal place of each box, and of the lane of each edge that passes a row.
//!
//! It goes up the dominator tree. The figure of a node is its box, the figures of its children, and
//! the lanes of the edges between all these. So a join comes back below the branch that it closes,
//! and the lanes of an inner loop lie inside those of the outer one.

use std::{cmp::Reverse, iter, mem, ops::RangeInclusive};

use super::{
    direction::Direction,
    geometry::{Edge, Node, Picture},
};

/// The room that a box, and a lane, keeps free on each side.
const BOX_ROOM: i32 = 12;
const LANE_ROOM: i32 = 6;
/// The detour that an edge takes to be on its usual side: left going up, and right going down.
const SIDE_PREFERENCE: i32 = 60;

/// A box or a lane, with the room that it takes.
struct Piece {
    part: Part,
    ranks: RangeInclusive<usize>,
    centre: i32,
    reach: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Box(usize),
    Lane(usize),
}

/// Pieces that move together. Until it is moved, the box at its top is centred on 0.
type Figure = Vec<Piece>;

pub(super) fn place(picture: &mut Picture) {
    let Picture { nodes, edges, .. } = &*picture;
    let mut long_edges: Vec<_> = (edges.iter().enumerate())
        .map(|(number, edge)| (number, passed_ranks(nodes, edge), owner(nodes, edges, edge)))
        .filter(|(_, ranks, _)| !ranks.is_empty())
        .collect();
    long_edges.sort_by_key(|(_, ranks, _)| ranks.clone().count());

    let mut figures: Vec<Figure> = nodes.iter().map(|_| Figure::new()).collect();
    let mut bottom_up: Vec<usize> = (0..nodes.len()).collect();
    bottom_up.sort_by_key(|&node| Reverse(nodes[node].rank));
    let mut whole = Figure::new();
    // `None` stands for a root above the entry and the unreachable nodes.
    for top in bottom_up.into_iter().map(Some).chain([None]) {
        let mut figure = Figure::from_iter(top.map(|node| {
            let Node { rank, width, .. } = nodes[node];
            Piece { part: Part::Box(node), ranks: rank..=rank, centre: 0, reach: width / 2 + BOX_ROOM }
        }));
        let mut children: Vec<_> = (0..nodes.len()).filter(|&child| nodes[child].parent == top).collect();
        children.sort_by_key(|&child| nodes[child].rank);
        for row in children.chunk_by(|&one, &next| nodes[one].rank == nodes[next].rank) {
            add_below(&mut figure, side_by_side(row.iter().map(|&child| mem::take(&mut figures[child]))));
        }
        for (number, ranks, _) in long_edges.iter().filter(|&&(.., owner)| owner == top) {
            let centre = free_lane(&figure, picture, &edges[*number], ranks);
            figure.push(Piece { part: Part::Lane(*number), ranks: ranks.clone(), centre, reach: LANE_ROOM });
        }
        *top.map_or(&mut whole, |node| &mut figures[node]) = figure;
    }

    let left = whole.iter().map(Piece::left).min().unwrap_or(0);
    picture.width = whole.iter().map(Piece::right).max().unwrap_or(0) - left;
    for Piece { part, centre, .. } in whole {
        match part {
            Part::Box(node) => picture.nodes[node].left = centre - left - picture.nodes[node].width / 2,
            Part::Lane(edge) => picture.edges[edge].lane = Some(centre - left),
        }
    }
}

/// An edge that goes up passes the rows of its own ends too.
fn passed_ranks(nodes: &[Node], edge: &Edge) -> RangeInclusive<usize> {
    let (from, to) = (nodes[edge.from].rank, nodes[edge.to].rank);
    if from < to { from + 1..=to - 1 } else { to..=from }
}

/// The node whose figure gets the lane of `edge`: the lowest that dominates both ends. A plain jump
/// down claims its lane sooner, straight below its source, and the others make way.
fn owner(nodes: &[Node], edges: &[Edge], edge: &Edge) -> Option<usize> {
    let is_only_way_out = edges.iter().filter(|other| other.from == edge.from).count() == 1;
    if is_only_way_out && nodes[edge.from].rank < nodes[edge.to].rank {
        return Some(edge.from);
    }
    let dominators = |node| iter::successors(Some(node), |&below: &usize| nodes[below].parent);
    let mut dominates_source = vec![false; nodes.len()];
    dominators(edge.from).for_each(|node| dominates_source[node] = true);
    dominators(edge.to).find(|&node| dominates_source[node])
}

/// Packs `figures` from left to right, and centres their tops on 0.
fn side_by_side(figures: impl Iterator<Item = Figure>) -> Figure {
    let (mut row, mut last) = (Figure::new(), 0);
    for mut figure in figures {
        last = level_pairs(&row, &figure).map(|(old, new)| old.right() - new.left()).max().unwrap_or(0);
        shift(&mut figure, last);
        row.append(&mut figure);
    }
    shift(&mut row, -last / 2);
    row
}

/// Adds `lower` where it is if it fits there, and otherwise on the nearer side.
fn add_below(figure: &mut Figure, mut lower: Figure) {
    let (mut collides, mut to_left, mut to_right) = (false, 0, 0);
    for (old, new) in level_pairs(figure, &lower) {
        collides |= old.left() < new.right() && new.left() < old.right();
        to_left = to_left.max(new.right() - old.left());
        to_right = to_right.max(old.right() - new.left());
    }
    if collides {
        shift(&mut lower, if to_left < to_right { -to_left } else { to_right });
    }
    figure.append(&mut lower);
}

/// The place, free in all of `ranks`, that makes `edge` shortest.
fn free_lane(figure: &Figure, picture: &Picture, edge: &Edge, ranks: &RangeInclusive<usize>) -> i32 {
    let Picture { nodes, edges, .. } = picture;
    let centre =
        |node| figure.iter().find(|piece| piece.part == Part::Box(node)).map_or(0, |piece| piece.centre);
    let (from, to) = (centre(edge.from), centre(edge.to));
    let mut taken: Vec<_> = figure.iter().filter(|piece| overlap(&piece.ranks, ranks)).collect();
    taken.sort_by_key(|piece| piece.left());

    let (mut gaps, mut start) = (Vec::new(), i32::MIN);
    for piece in taken {
        gaps.push(start..=piece.left() - LANE_ROOM);
        start = start.max(piece.right() + LANE_ROOM);
    }
    gaps.push(start..=i32::MAX);

    let goes_up = nodes[edge.from].rank >= nodes[edge.to].rank;
    // On the left, the way out of a loop would cross the way back.
    let leaves_header = edges.iter().any(|other| other.direction == Direction::Back && other.to == edge.from);
    let preference = if leaves_header && !goes_up { 8 * SIDE_PREFERENCE } else { SIDE_PREFERENCE };
    let cost = |&lane: &i32| {
        let is_on_other_side = if goes_up { lane > from.max(to) } else { lane < from.min(to) };
        let length = (lane - from).abs() + (lane - to).abs();
        (length + if is_on_other_side { preference } else { 0 }, (lane - from).abs())
    };
    let candidates =
        gaps.iter().filter(|gap| !gap.is_empty()).map(|gap| from.clamp(*gap.start(), *gap.end()));
    candidates.min_by_key(cost).expect("there is room on the outside")
}

/// The pairs of a piece of each figure that share a row.
fn level_pairs<'a>(old: &'a Figure, new: &'a Figure) -> impl Iterator<Item = (&'a Piece, &'a Piece)> {
    let pairs = old.iter().flat_map(move |old| new.iter().map(move |new| (old, new)));
    pairs.filter(|(old, new)| overlap(&old.ranks, &new.ranks))
}

fn overlap(one: &RangeInclusive<usize>, other: &RangeInclusive<usize>) -> bool {
    one.start() <= other.end() && other.start() <= one.end()
}

fn shift(figure: &mut Figure, distance: i32) {
    figure.iter_mut().for_each(|piece| piece.centre += distance);
}

impl Piece {
    fn left(&self) -> i32 {
        self.centre - self.reach
    }

    fn right(&self) -> i32 {
        self.centre + self.reach
    }
}
