//! Pictures as an SVG file.

use std::fmt::{self, Display, Formatter};

use super::{
    direction::Direction,
    geometry::{APART, Edge, LINE_HEIGHT, Lie, Node, PADDING, Picture, STYLE, TooLarge, widest},
    ring::{Fill, Ring},
};
use crate::markup::escaped;

const BORDER: i32 = 12;
const CAPTION_HEIGHT: i32 = 24;
/// Half the way to the nearest crossing, so that a crossing never looks like a bend.
const CORNER_RADIUS: i32 = APART / 2;
/// The line of an edge stops inside its arrowhead, so as not to blunt the tip.
const TIP: i32 = 4;
/// The room for a picture on a slide of 1280 by 720 pixels, under its heading.
const SLIDE: (f64, f64) = (1200.0, 600.0);

/// The picture of one function, or the reason why there is none.
pub(crate) struct Sheet {
    pub(crate) title: String,
    pub(crate) drawing: Result<Drawing, TooLarge>,
}

pub(crate) enum Drawing {
    Layers(Picture),
    Ring(Ring),
}

/// One file, with its sheets from top to bottom.
pub(crate) struct Document<'a> {
    bands: Vec<Band<'a>>,
    pub(crate) scale: f64,
}

impl<'a> Document<'a> {
    pub(crate) fn new(sheets: &'a [Sheet]) -> Self {
        let mut bands = Vec::new();
        for Sheet { title, drawing } in sheets {
            match drawing {
                Ok(drawing) => {
                    bands.extend((sheets.len() > 1).then(|| Band::Caption("heading", title.clone())));
                    bands.push(Band::Drawing(title, drawing));
                }
                Err(too_large) => bands.push(Band::Caption("heading", format!("{title}: {too_large}"))),
            }
        }
        for key in [BACK_EDGE, RETREATING_EDGE, SPILLED] {
            let is_needed = sheets.iter().flat_map(|sheet| &sheet.drawing).any(|drawing| drawing.needs(key));
            bands.extend(is_needed.then(|| Band::Caption("key", key.into())));
        }
        Self { bands, scale: 1.0 }
    }

    /// This document, made smaller if it would not fit on a slide.
    pub(crate) fn fitted_to_slide(self) -> Self {
        let (width, height) = self.size();
        Self { scale: (SLIDE.0 / f64::from(width)).min(SLIDE.1 / f64::from(height)).min(1.0), ..self }
    }

    fn size(&self) -> (i32, i32) {
        let width = self.bands.iter().map(|band| band.size().0).max().unwrap_or(0);
        (width + 2 * BORDER, self.bands.iter().map(|band| band.size().1).sum::<i32>() + 2 * BORDER)
    }
}

impl Display for Document<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (width, height) = self.size();
        let [shown_width, shown_height] =
            [width, height].map(|length| (f64::from(length) * self.scale).round());
        write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" class="picture" "#)?;
        writeln!(out, r#"width="{shown_width}" height="{shown_height}" viewBox="0 0 {width} {height}">"#)?;
        writeln!(out, "<style>\n{STYLE}</style>")?;
        writeln!(out, r#"<rect class="paper" width="{width}" height="{height}"/>"#)?;
        let mut top = BORDER;
        for band in &self.bands {
            writeln!(out, r#"<g transform="translate({BORDER} {top})">"#)?;
            band.write(out)?;
            writeln!(out, "</g>")?;
            top += band.size().1;
        }
        writeln!(out, "</svg>")
    }
}

const BACK_EDGE: &str = "dashed: back edge";
const RETREATING_EDGE: &str = "dotted: closes an irreducible loop";
const SPILLED: &str = "dashed: spilled";

impl Drawing {
    /// Whether it has what this line of the key explains.
    fn needs(&self, key: &str) -> bool {
        match self {
            Self::Layers(picture) => picture.edges.iter().any(|edge| {
                matches!(
                    (edge.direction, key),
                    (Direction::Back, BACK_EDGE) | (Direction::Retreating, RETREATING_EDGE)
                )
            }),
            Self::Ring(ring) => key == SPILLED && ring.nodes.iter().any(|&(_, fill)| fill == Fill::Spilled),
        }
    }
}

/// A horizontal strip of the document.
enum Band<'a> {
    /// A class and a line of text.
    Caption(&'static str, String),
    /// A title and its drawing.
    Drawing(&'a str, &'a Drawing),
}

impl Band<'_> {
    fn size(&self) -> (i32, i32) {
        match self {
            Self::Caption(_, text) => (widest([text.as_str()]), CAPTION_HEIGHT),
            Self::Drawing(_, Drawing::Ring(ring)) => ring.size(),
            Self::Drawing(_, Drawing::Layers(picture)) => match picture.compact {
                Some(Lie::Sideways) => (picture.height, picture.width),
                _ => (picture.width, picture.height),
            },
        }
    }

    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Caption(class, text) => {
                writeln!(out, r#"<text class="{class}" y="18">{}</text>"#, escaped(text))
            }
            Self::Drawing(title, drawing) => {
                writeln!(out, "<title>{}</title>", escaped(title))?;
                match drawing {
                    Drawing::Layers(picture) => write_picture(out, picture),
                    Drawing::Ring(ring) => ring.write(out),
                }
            }
        }
    }
}

fn write_picture(out: &mut Formatter<'_>, picture: &Picture) -> fmt::Result {
    let is_sideways = picture.compact == Some(Lie::Sideways);
    picture.edges.iter().try_for_each(|edge| write_edge(out, edge, is_sideways))?;
    picture.nodes.iter().try_for_each(|node| match picture.compact {
        None => write_node(out, node, picture.margin),
        Some(_) => write_compact_node(out, node, is_sideways),
    })
}

fn write_compact_node(out: &mut Formatter<'_>, node: &Node, is_sideways: bool) -> fmt::Result {
    let &Node { left, top, width, height, .. } = node;
    let (left, top, width, height) =
        if is_sideways { (top, left, height, width) } else { (left, top, width, height) };
    let class = if node.is_reachable { "node" } else { "node unreachable" };
    write!(out, r#"<g class="{class}" transform="translate({left} {top})">"#)?;
    write!(out, r#"<rect class="box" width="{width}" height="{height}" rx="8"/>"#)?;
    let (x, y) = (width / 2, height / 2 + 5);
    writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="middle">{}</text></g>"#, escaped(node.name()))
}

fn write_node(out: &mut Formatter<'_>, node: &Node, margin: i32) -> fmt::Result {
    let Node { left, top, width, height, .. } = node;
    let baseline = |line: usize| PADDING + line as i32 * LINE_HEIGHT + 13;
    let class = if node.is_reachable { "node" } else { "node unreachable" };
    writeln!(out, r#"<g class="{class}" transform="translate({left} {top})">"#)?;
    writeln!(out, r#"  <rect class="box" width="{width}" height="{height}" rx="4"/>"#)?;
    if node.lines.is_empty() {
        writeln!(out, r#"  <text class="entry" x="{}" y="{}">entry</text>"#, width / 2, baseline(0))?;
    } else {
        writeln!(
            out,
            r#"  <rect class="margin" x="1" y="1" width="{}" height="{}" rx="3"/>"#,
            margin - 1,
            height - 2
        )?;
    }
    for (number, line) in node.lines.iter().enumerate() {
        let y = baseline(number);
        if !line.label.is_empty() {
            writeln!(
                out,
                r#"  <text class="label" x="{}" y="{y}">{}</text>"#,
                margin - PADDING,
                escaped(&line.label)
            )?;
        }
        writeln!(out, r#"  <text x="{}" y="{y}">{}</text>"#, margin + PADDING, escaped(&line.text))?;
    }
    writeln!(out, "</g>")
}

fn write_edge(out: &mut Formatter<'_>, edge: &Edge, is_sideways: bool) -> fmt::Result {
    let [[start_x, start_y], [end_x, end_y]] = edge.ends();
    let turn = if is_sideways { r#" transform="matrix(0 1 1 0 0 0)""# } else { "" };
    write!(out, r#"<g class="{}">"#, format!("edge {}", edge.classes()).trim_end())?;
    write!(out, r#"<path class="line" d="{}"{turn}/>"#, path(edge))?;
    write!(out, r#"<path class="head" d="M{end_x} {end_y}l-4-8h8z"{turn}/>"#)?;
    if let Some(condition) = edge.condition {
        let (x, y) = if is_sideways { (start_y + 4, start_x - 3) } else { (start_x + 4, start_y + 12) };
        write!(out, r#"<text x="{x}" y="{y}">{}</text>"#, if condition { 'T' } else { 'F' })?;
    }
    writeln!(out, "</g>")
}

/// The line of `edge` as the data of a path, with rounded corners.
pub(crate) fn path(edge: &Edge) -> impl Display {
    fmt::from_fn(move |out| {
        let straight = |out: &mut Formatter<'_>, [x, y]: [i32; 2], vertical: bool| match vertical {
            true => write!(out, "V{y}"),
            false => write!(out, "H{x}"),
        };
        let [[start_x, start_y], [end_x, end_y]] = edge.ends();
        write!(out, "M{start_x} {start_y}")?;
        for &[before, corner, after] in edge.points.array_windows() {
            let [arriving, leaving] =
                [(before, corner), (corner, after)].map(|(a, b)| [b[0] - a[0], b[1] - a[1]]);
            let length = |[x, y]: [i32; 2]| (x + y).abs();
            let radius = CORNER_RADIUS.min(length(arriving).min(length(leaving)) / 2);
            let [[in_x, in_y], [out_x, out_y]] =
                [arriving, leaving].map(|way| way.map(|part| part.signum() * radius));
            straight(out, [corner[0] - in_x, corner[1] - in_y], arriving[0] == 0)?;
            write!(out, "q{in_x} {in_y} {} {}", in_x + out_x, in_y + out_y)?;
        }
        straight(out, [end_x, end_y - TIP], true)
    })
}
