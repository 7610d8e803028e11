//! A dot plot of ratios on a logarithmic axis, as SVG.

use std::fmt::{self, Write};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#000000"];
/// Outlines around the origin: a circle, a square, a diamond, and two triangles.
const MARKERS: [&str; 5] = [
    "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "m-4.5-4.5h9v9h-9z",
    "m0-6 6 6-6 6-6-6z",
    "m0-6 6 11h-12z",
    "m0 6 6-11h-12z",
];
const WIDTH: f64 = 900.0;
const LEFT: f64 = 290.0;
const RIGHT: f64 = WIDTH - 30.0;
const TOP: f64 = 78.0;
const ROW_HEIGHT: f64 = 22.0;

/// Each peer's time over simpc's, a line for each workload or mean.
pub(crate) struct Chart {
    pub(crate) peers: Vec<String>,
    pub(crate) lines: Vec<Line>,
}

pub(crate) struct Line {
    pub(crate) name: String,
    pub(crate) is_mean: bool,
    /// One for each peer.
    pub(crate) ratios: Vec<f64>,
}

impl fmt::Display for Chart {
    fn fmt(&self, svg: &mut fmt::Formatter) -> fmt::Result {
        let powers =
            self.lines.iter().flat_map(|line| &line.ratios).map(|ratio| ratio.log2().clamp(-6.0, 6.0));
        let (least, most) =
            powers.fold((-1.0, 1.0), |(least, most), it| (it.floor().min(least), it.ceil().max(most)));
        let x_of =
            |ratio: f64| LEFT + (RIGHT - LEFT) * (ratio.log2().clamp(least, most) - least) / (most - least);
        let bottom = TOP + ROW_HEIGHT * self.lines.len() as f64;
        let height = bottom + 50.0;

        writeln!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}""#
        )?;
        writeln!(svg, r##"  font-family="sans-serif" font-size="13" fill="#222">"##)?;
        writeln!(svg, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        text(
            svg,
            (14.0, 20.0),
            r#"font-size="15" font-weight="bold""#,
            "CPU time, as a multiple of simpc's",
        )?;
        let mut x = 20.0;
        for (peer, name) in self.peers.iter().enumerate() {
            marker(svg, (x, 50.0), peer)?;
            text(svg, (x + 11.0, 50.0), "", name)?;
            x += 38.0 + 6.5 * name.len() as f64;
        }
        for power in least as i32..=most as i32 {
            let (x, colour) = (x_of(2_f64.powi(power)), if power == 0 { "#222" } else { "#ddd" });
            writeln!(svg, r#"<path d="M{x:.1} {TOP}V{bottom}" stroke="{colour}"/>"#)?;
            let label = if power < 0 { format!("1/{}", 1 << -power) } else { format!("{}×", 1 << power) };
            text(svg, (x, bottom + 12.0), r#"text-anchor="middle""#, &label)?;
        }
        text(svg, (x_of(1.0) - 10.0, bottom + 34.0), r#"text-anchor="end""#, "← simpc is slower")?;
        text(svg, (x_of(1.0) + 10.0, bottom + 34.0), "", "simpc is faster →")?;
        for (number, line) in self.lines.iter().enumerate() {
            let y = TOP + ROW_HEIGHT * (number as f64 + 0.5);
            let (weight, colour) = if line.is_mean { ("bold", "#aaa") } else { ("normal", "#eee") };
            writeln!(svg, r#"<path d="M{LEFT} {y}H{RIGHT}" stroke="{colour}"/>"#)?;
            text(svg, (LEFT - 14.0, y), &format!(r#"text-anchor="end" font-weight="{weight}""#), &line.name)?;
            for (peer, &ratio) in line.ratios.iter().enumerate() {
                marker(svg, (x_of(ratio), y), peer)?;
            }
        }
        writeln!(svg, "</svg>")
    }
}

fn text(svg: &mut impl Write, (x, y): (f64, f64), style: &str, words: &str) -> fmt::Result {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    writeln!(svg, r#"<text x="{x:.1}" y="{y}" dy="0.35em" {style}>{words}</text>"#)
}

fn marker(svg: &mut impl Write, (x, y): (f64, f64), peer: usize) -> fmt::Result {
    let (outline, colour) = (MARKERS[peer % MARKERS.len()], COLOURS[peer % COLOURS.len()]);
    writeln!(svg, r#"<path d="M{x:.1} {y}{outline}" fill="{colour}" fill-opacity="0.85"/>"#)
}
