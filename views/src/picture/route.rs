//! The course of each edge, and with it the height of each row.
//!
//! An edge leaves by a port at the bottom of a box and enters by one at the top. It runs sideways
//! only in the [`Channel`] between two rows. Two edges cross at right angles, or stay [`APART`].

use super::{
    channel::{Channel, Turn},
    geometry::{APART, Edge, Node, Picture},
};

/// The distance between the ports of one box, if there is room, and the least that a box is made wide enough for.
const PORT_GAP: i32 = 18;
const LEAST_PORT_GAP: i32 = 10;
/// How far a port is from the corner of its box, at least.
const CORNER: i32 = 12;
/// What a channel keeps free above its first track, for `T` and `F`, and below its last, for arrowheads.
const ABOVE_TRACKS: i32 = 18;
const BELOW_TRACKS: i32 = 14;
/// The height of a channel that has no tracks.
const STRAIGHT_THROUGH: i32 = 28;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Top,
    Bottom,
}

/// The width of a box that has room for that many `ports` on a side.
pub(super) fn width_for(ports: i32) -> i32 {
    2 * CORNER + (ports - 1) * LEAST_PORT_GAP
}

pub(super) fn route(picture: &mut Picture) {
    let exits = ports(picture, Side::Bottom);
    let mut channels = channels(picture, &exits, &ports(picture, Side::Top));

    let (mut runs, rows, mut y) = (Vec::new(), channels.len() - 1, 0);
    for (row, channel) in channels.iter_mut().enumerate() {
        let tracks = channel.assign_tracks();
        runs.extend(channel.runs.iter().map(|run| (run, row, y + ABOVE_TRACKS + run.track * APART)));
        y += match tracks {
            0 if row == 0 || row == rows => APART,
            0 => STRAIGHT_THROUGH,
            _ => ABOVE_TRACKS + (tracks - 1) * APART + BELOW_TRACKS,
        };
        let boxes = picture.nodes.iter_mut().filter(|node| node.rank == row);
        y = boxes.fold(y, |bottom, node| {
            node.top = y;
            bottom.max(y + node.height)
        });
    }
    picture.height = y;

    let Picture { nodes, edges, width, .. } = picture;
    for (edge, exit) in edges.iter_mut().zip(exits) {
        edge.points.push([exit, nodes[edge.from].top + nodes[edge.from].height]);
    }
    // An edge starts in the channel below its source, even if it then goes up.
    runs.sort_by_key(|&(run, row, y)| (row != nodes[edges[run.edge].from].rank + 1, y));
    for (run, _, y) in runs {
        edges[run.edge].points.extend(run.ends.map(|end| [end.x(), y]));
        if let Turn::Dogleg(x) = run.ends[1] {
            *width = (*width).max(x + APART);
        }
    }
    for edge in edges {
        let [_, [entry, _]] = edge.ends();
        edge.points.push([entry, nodes[edge.to].top]);
    }
}

/// The channel above each row and the one below the last, with what each edge does there.
fn channels(Picture { nodes, edges, .. }: &Picture, exits: &[i32], entries: &[i32]) -> Vec<Channel> {
    let rows = nodes.iter().map(|node| node.rank + 1).max().unwrap_or(0);
    let mut channels: Vec<_> = (0..=rows).map(|_| Channel::default()).collect();
    for (number, edge) in edges.iter().enumerate() {
        let (first, last) = (nodes[edge.from].rank + 1, nodes[edge.to].rank);
        let mut start = Turn::Up(exits[number]);
        if let Some(lane) = edge.lane {
            let (down, up) = (Turn::Down(lane), Turn::Up(lane));
            let (into_lane, out_of_lane) = if first < last { (down, up) } else { (up, down) };
            channels[first].add(number, [start, into_lane], None);
            let passed = &mut channels[first.min(last) + 1..first.max(last)];
            passed.iter_mut().for_each(|channel| channel.through.push(lane));
            start = out_of_lane;
        }
        let (least, most) = port_range(&nodes[edge.to]);
        channels[last].add(number, [start, Turn::Down(entries[number])], Some(least..=most));
    }
    channels
}

/// For each edge, where it meets that `side` of its box.
fn ports(Picture { nodes, edges, .. }: &Picture, side: Side) -> Vec<i32> {
    let mut ports = vec![0; edges.len()];
    for (position, node) in nodes.iter().enumerate() {
        let here = |&number: &usize| {
            position == if side == Side::Top { edges[number].to } else { edges[number].from }
        };
        let mut numbers: Vec<usize> = (0..edges.len()).filter(here).collect();
        let headings = |number: usize| heading(nodes, &edges[number], side);
        // An edge that goes up curls round the corner, so it takes an outer port, and nests the other way.
        numbers.sort_by_key(|&number| match nodes[edges[number].from].rank < nodes[edges[number].to].rank {
            true => (0, headings(number)),
            false => ((headings(number) - node.centre()).signum(), -headings(number)),
        });

        let (first, last) = port_range(node);
        let count = numbers.len() as i32;
        let gap = PORT_GAP.min((last - first) / (count - 1).max(1));
        let is_straight = |number: usize| (first..=last).contains(&headings(number));
        // From the right and then from the left, so that an edge that turns anyway yields to a straight one.
        let mut most = last;
        for &number in numbers.iter().rev() {
            let aside = (headings(number) - node.centre()).signum() * (node.width / 4).max(PORT_GAP);
            ports[number] = match is_straight(number) {
                true => headings(number),
                false if count == 1 => node.centre(),
                false => most.min(node.centre() + aside),
            };
            most = ports[number] - gap;
        }
        let mut least = first;
        for (&number, later) in numbers.iter().zip((0..count).rev()) {
            ports[number] = ports[number].clamp(least, last - later * gap);
            least = ports[number] + gap;
        }
    }
    ports
}

/// Where `edge` is bound, seen from the box that it meets on that `side`.
fn heading(nodes: &[Node], edge: &Edge, side: Side) -> i32 {
    let (from, to) = (&nodes[edge.from], &nodes[edge.to]);
    let (upper, lower) = (port_range(from), port_range(to));
    let (first, last) = (upper.0.max(lower.0), upper.1.min(lower.1));
    match edge.lane {
        Some(lane) => lane,
        None if from.centre() == to.centre() => to.centre(),
        None if first <= last => (first + last) / 2,
        None if side == Side::Top => from.centre(),
        None => to.centre(),
    }
}

fn port_range(node: &Node) -> (i32, i32) {
    (node.left + CORNER, node.left + node.width - CORNER)
}
