//! The course of each edge, and with it the height of each row.
//!
//! An edge leaves by a port at the bottom of a box and enters by one at the top. It runs sideways
//! only in the channel between two rows, on a track that it shares with no run that it would touch.

use super::geometry::{Edge, Node, Picture};

/// The distance between the ports of one box, if there is room, and between tracks.
const PORT_GAP: i32 = 18;
const TRACK_GAP: i32 = 8;
/// What a channel keeps free above its tracks, for `T` and `F`, and below them, for arrowheads.
const ABOVE_TRACKS: i32 = 18;
const BELOW_TRACKS: i32 = 10;
/// Lines that are closer than this look like one.
const NEAR: i32 = 5;

/// A sideways stretch of an edge.
struct Run {
    edge: usize,
    /// The row that it lies above.
    channel: usize,
    /// Where it starts and ends, in the direction of the edge.
    ends: [Turn; 2],
    track: i32,
}

/// The end of a run, and the way in which the edge goes on from there.
#[derive(Clone, Copy)]
enum Turn {
    Up(i32),
    Down(i32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Top,
    Bottom,
}

pub(super) fn route(picture: &mut Picture) {
    let (exits, entries) = (ports(picture, Side::Bottom), ports(picture, Side::Top));
    let mut runs = Vec::new();
    for (number, edge) in picture.edges.iter().enumerate() {
        let (from, to) = (picture.nodes[edge.from].rank, picture.nodes[edge.to].rank);
        let (exit, entry) = (Turn::Up(exits[number]), Turn::Down(entries[number]));
        let stretches = match edge.lane {
            None => vec![(to, [exit, entry])],
            Some(lane) if from < to => {
                vec![(from + 1, [exit, Turn::Down(lane)]), (to, [Turn::Up(lane), entry])]
            }
            Some(lane) => vec![(from + 1, [exit, Turn::Up(lane)]), (to, [Turn::Down(lane), entry])],
        };
        let sideways = stretches.into_iter().filter(|(_, [start, end])| start.x() != end.x());
        runs.extend(sideways.map(|(channel, ends)| Run { edge: number, channel, ends, track: 0 }));
    }

    let rows = picture.nodes.iter().map(|node| node.rank + 1).max().unwrap_or(0);
    let (mut first_tracks, mut y) = (Vec::new(), 0);
    for row in 0..=rows {
        let tracks = assign_tracks(runs.iter_mut().filter(|run| run.channel == row).collect());
        first_tracks.push(y + ABOVE_TRACKS);
        let is_border = tracks == 0 && (row == 0 || row == rows);
        y += if is_border { TRACK_GAP } else { ABOVE_TRACKS + tracks * TRACK_GAP + BELOW_TRACKS };
        let boxes = picture.nodes.iter_mut().filter(|node| node.rank == row);
        y = boxes.fold(y, |bottom, node| {
            node.top = y;
            bottom.max(y + node.height)
        });
    }
    picture.height = y;

    for (edge, exit) in picture.edges.iter_mut().zip(exits) {
        edge.points.push([exit, picture.nodes[edge.from].top + picture.nodes[edge.from].height]);
    }
    for Run { edge, channel, ends, track } in runs {
        picture.edges[edge]
            .points
            .extend(ends.map(|end| [end.x(), first_tracks[channel] + track * TRACK_GAP]));
    }
    for (edge, entry) in picture.edges.iter_mut().zip(entries) {
        edge.points.push([entry, picture.nodes[edge.to].top]);
    }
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
    const CORNER: i32 = 12;
    (node.left + CORNER, node.left + node.width - CORNER)
}

/// Stacks the runs of one channel, taking next the one that gains most by lying above all the
/// others. Returns the number of tracks.
fn assign_tracks(mut runs: Vec<&mut Run>) -> i32 {
    let regret = |upper: &Run, lower: &Run| crossings(upper, lower) - crossings(lower, upper);
    let mut regrets: Vec<i32> =
        runs.iter().map(|run| runs.iter().map(|other| regret(run, other)).sum()).collect();
    let mut tracks = 0;
    while let Some(best) = (0..runs.len()).min_by_key(|&run| regrets[run]) {
        let upper = runs.remove(best);
        regrets.remove(best);
        tracks = tracks.max(upper.track + 1);
        for (run, total) in runs.iter_mut().zip(&mut regrets) {
            *total -= regret(run, upper);
            if run.ends.iter().any(|end| upper.covers(end.x())) || run.covers(upper.ends[0].x()) {
                run.track = run.track.max(upper.track + 1);
            }
        }
    }
    tracks
}

/// How often two runs cross if `upper` has the higher track. Lying on one another counts as far worse.
fn crossings(upper: &Run, lower: &Run) -> i32 {
    let falling = || upper.ends.iter().filter(|end| matches!(end, Turn::Down(_))).map(|end| end.x());
    let rising = || lower.ends.iter().filter(|end| matches!(end, Turn::Up(_))).map(|end| end.x());
    let crossed =
        falling().filter(|&x| lower.covers(x)).count() + rising().filter(|&x| upper.covers(x)).count();
    let merges = falling().any(|down| rising().any(|up| (down - up).abs() < NEAR));
    crossed as i32 + if merges { 100 } else { 0 }
}

impl Run {
    fn covers(&self, x: i32) -> bool {
        let [start, end] = self.ends.map(Turn::x);
        (start.min(end) - NEAR..=start.max(end) + NEAR).contains(&x)
    }
}

impl Turn {
    fn x(self) -> i32 {
        let (Self::Up(x) | Self::Down(x)) = self;
        x
    }
}
