//! A graph with no direction, such as that of interference: its nodes on a circle, and its edges as chords.

use std::{
    f64::consts::TAU,
    fmt::{self, Formatter},
};

use super::geometry::{LINE_HEIGHT, PADDING, widest};
use crate::markup::escaped;

/// The radius of a node.
pub(super) const DOT: f64 = 11.0;
/// Up to this many nodes have straight edges and level names. With more, a straight edge would graze
/// the nodes that it passes, and level names would run into each other.
const FEW: usize = 12;
/// Light enough for black digits. Past the last they repeat, and the digits tell them apart.
const PALETTE: [&str; 8] =
    ["#8ecdf5", "#ffc166", "#8fdbb5", "#f2a9cf", "#f5ed7a", "#c3b3f5", "#f59f85", "#c9d1db"];

pub(crate) struct Ring {
    /// The name of each node, clockwise from the top.
    pub(crate) nodes: Vec<(String, Fill)>,
    pub(crate) edges: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fill {
    Plain,
    /// A colour's number, from 1.
    Colour(usize),
    Spilled,
}

impl Fill {
    pub(crate) fn paint(self) -> &'static str {
        match self {
            Self::Colour(number) => PALETTE[(number - 1) % PALETTE.len()],
            Self::Plain | Self::Spilled => "#ffffff",
        }
    }
}

impl Ring {
    pub(super) fn size(&self) -> (i32, i32) {
        let names = widest(self.nodes.iter().map(|(name, _)| name.as_str()));
        let beyond = |name: i32| 2 * ((self.radius() + DOT) as i32 + PADDING + name);
        (beyond(names), beyond(if self.nodes.len() <= FEW { LINE_HEIGHT } else { names }))
    }

    fn radius(&self) -> f64 {
        let count = self.nodes.len() as f64;
        (14.0 * count.min(FEW as f64)).max(3.0 * DOT * count / TAU)
    }

    /// The point at `distance` from the centre, in the direction of `node`.
    fn towards(&self, node: usize, distance: f64) -> (f64, f64) {
        let (sine, cosine) = (TAU * node as f64 / self.nodes.len() as f64).sin_cos();
        (distance * sine, -distance * cosine)
    }

    pub(super) fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (width, height) = self.size();
        writeln!(out, r#"<g transform="translate({} {})">"#, width / 2, height / 2)?;
        self.edges.iter().try_for_each(|&(one, other)| self.write_edge(out, one, other))?;
        (0..self.nodes.len()).try_for_each(|node| self.write_node(out, node))?;
        writeln!(out, "</g>")
    }

    /// The start, the control point and the end of the parabola between two nodes.
    ///
    /// A bent edge dips towards the centre in proportion to the nodes that it passes. So one that lies
    /// inside another stays clear of it.
    pub(super) fn curve(&self, one: usize, other: usize) -> [(f64, f64); 3] {
        let count = self.nodes.len();
        let [start, end] = [one, other].map(|node| self.towards(node, self.radius()));
        let middle = (start.0.midpoint(end.0), start.1.midpoint(end.1));
        let steps = one.abs_diff(other).min(count - one.abs_diff(other));
        if count <= FEW || steps == 1 || 2 * steps == count {
            return [start, middle, end];
        }
        let apex = self.radius() * (1.0 - 2.0 * steps as f64 / count as f64);
        // The apex of a parabola is half way from the middle of its chord to its control point.
        let scale = 2.0 * apex / middle.0.hypot(middle.1) - 1.0;
        [start, (scale * middle.0, scale * middle.1), end]
    }

    fn write_edge(&self, out: &mut Formatter<'_>, one: usize, other: usize) -> fmt::Result {
        let [(x1, y1), (x, y), (x2, y2)] = self.curve(one, other);
        writeln!(
            out,
            r#"<g class="edge"><path class="line" d="M{x1:.1} {y1:.1}Q{x:.1} {y:.1} {x2:.1} {y2:.1}"/></g>"#
        )
    }

    fn write_node(&self, out: &mut Formatter<'_>, node: usize) -> fmt::Result {
        let ((name, fill), (x, y)) = (&self.nodes[node], self.towards(node, self.radius()));
        let dashes = if *fill == Fill::Spilled { r#" stroke-dasharray="3 3""# } else { "" };
        let paint = fill.paint();
        write!(
            out,
            r##"<g class="node"><circle cx="{x:.1}" cy="{y:.1}" r="{DOT}" fill="{paint}" stroke="#1c2330"{dashes}/>"##
        )?;

        let (name_x, name_y) = self.towards(node, self.radius() + DOT + f64::from(PADDING));
        let (is_level, is_left) = (self.nodes.len() <= FEW, name_x < -1.0);
        let is_centred = is_level && name_x.abs() <= 1.0;
        let anchor = if is_centred {
            "middle"
        } else if is_left {
            "end"
        } else {
            "start"
        };
        let slope = if is_level { 0.0 } else { (name_y / name_x).atan().to_degrees() };
        let name_y = if is_centred { name_y + 4.0_f64.copysign(name_y) } else { name_y };
        let place = format!("translate({name_x:.1} {name_y:.1}) rotate({slope:.0})");
        write!(out, r#"<text transform="{place}" y="4" text-anchor="{anchor}">{}</text>"#, escaped(name))?;

        if let Fill::Colour(number) = fill {
            write!(out, r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle">{number}</text>"#, y + 4.5)?;
        }
        writeln!(out, "</g>")
    }
}
