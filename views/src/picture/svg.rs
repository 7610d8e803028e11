//! Pictures as an SVG file.

use std::fmt::{self, Display, Formatter};

use super::geometry::{Direction, Edge, LINE_HEIGHT, Node, PADDING, Picture, STYLE, TooLarge, widest};
use crate::markup::escaped;

const BORDER: i32 = 12;
const CAPTION_HEIGHT: i32 = 24;
const CORNER_RADIUS: i32 = 6;
/// The line of an edge stops inside its arrowhead, so as not to blunt the tip.
const TIP: i32 = 4;

/// The picture of one function, or the reason why there is none.
pub(crate) struct Sheet {
    pub(crate) title: String,
    pub(crate) picture: Result<Picture, TooLarge>,
}

/// One document with `sheets` from top to bottom.
pub(crate) fn document(sheets: &[Sheet]) -> impl Display {
    let mut bands = Vec::new();
    for Sheet { title, picture } in sheets {
        match picture {
            Ok(picture) => {
                bands.extend((sheets.len() > 1).then(|| Band::Caption("heading", title.clone())));
                bands.push(Band::Picture(title, picture));
            }
            Err(too_large) => bands.push(Band::Caption("heading", format!("{title}: {too_large}"))),
        }
    }
    let edges = || sheets.iter().flat_map(|sheet| &sheet.picture).flat_map(|picture| &picture.edges);
    for (direction, key) in [
        (Direction::Back, "dashed: back edge"),
        (Direction::Retreating, "dotted: closes an irreducible loop"),
    ] {
        bands.extend(
            edges().any(|edge| edge.direction == direction).then(|| Band::Caption("key", key.into())),
        );
    }

    fmt::from_fn(move |out| {
        let width = bands.iter().map(|band| band.size().0).max().unwrap_or(0) + 2 * BORDER;
        let height = bands.iter().map(|band| band.size().1).sum::<i32>() + 2 * BORDER;
        write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" class="picture" "#)?;
        writeln!(out, r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#)?;
        writeln!(out, "<style>\n{STYLE}</style>")?;
        writeln!(out, r#"<rect class="paper" width="{width}" height="{height}"/>"#)?;
        let mut top = BORDER;
        for band in &bands {
            writeln!(out, r#"<g transform="translate({BORDER} {top})">"#)?;
            band.write(out)?;
            writeln!(out, "</g>")?;
            top += band.size().1;
        }
        writeln!(out, "</svg>")
    })
}

/// A horizontal strip of the document.
enum Band<'a> {
    /// A class and a line of text.
    Caption(&'static str, String),
    /// A title and its picture.
    Picture(&'a str, &'a Picture),
}

impl Band<'_> {
    fn size(&self) -> (i32, i32) {
        match self {
            Self::Caption(_, text) => (widest([text.as_str()]), CAPTION_HEIGHT),
            Self::Picture(_, picture) => (picture.width, picture.height),
        }
    }

    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Caption(class, text) => {
                writeln!(out, r#"<text class="{class}" y="18">{}</text>"#, escaped(text))
            }
            Self::Picture(title, picture) => {
                writeln!(out, "<title>{}</title>", escaped(title))?;
                picture.edges.iter().try_for_each(|edge| write_edge(out, edge))?;
                picture.nodes.iter().try_for_each(|node| write_node(out, node, picture.margin))
            }
        }
    }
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

fn write_edge(out: &mut Formatter<'_>, edge: &Edge) -> fmt::Result {
    let [[start_x, start_y], [end_x, end_y]] = edge.ends();
    write!(out, r#"<g class="{}">"#, format!("edge {}", edge.classes()).trim_end())?;
    write!(out, r#"<path class="line" d="{}"/>"#, path(edge))?;
    write!(out, r#"<path class="head" d="M{end_x} {end_y}l-4-8h8z"/>"#)?;
    if let Some(condition) = edge.condition {
        write!(
            out,
            r#"<text x="{}" y="{}">{}</text>"#,
            start_x + 4,
            start_y + 12,
            if condition { 'T' } else { 'F' }
        )?;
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
