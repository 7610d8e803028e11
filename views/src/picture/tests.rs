//! What must hold of the geometry of any picture.

use simp_compiler::{
    Diagnostics, Source,
    ir::{Listing, Nodes},
    opt::Level,
    pipeline::{Language, Options, Pipeline, Stage},
};
use simp_testing::Choices;

use super::*;

fn listing(text: &str, language: Language, stage: Stage) -> Listing {
    let (source, options) = (Source::new("test", text), Options::at(Level::O1));
    Pipeline::new(&source, language, &options, &mut Diagnostics::default()).listing(stage).unwrap()
}

fn pictures(listing: &Listing, subject: Subject) -> Vec<Picture> {
    let pictures = listing.functions.values().flat_map(|function| {
        let graph = FlowGraph::new(function, Nodes::Blocks);
        let line = |line: &simp_compiler::ir::Line| TextLine {
            label: listing.labels.name(line.label).to_string(),
            text: "x".repeat(listing.labels.number(line.label) as usize * 7 % 30),
        };
        let text = |block| graph.lines(block).iter().map(line).collect();
        let tree = Dominators::new(&graph.function, &graph.cfg);
        let compact =
            [Lie::Upright, Lie::Sideways].map(|lie| draw_compact(subject, &graph, &tree, text, lie));
        [draw(subject, &graph, &tree, text)].into_iter().chain(compact).flatten()
    });
    pictures.collect()
}

/// Whether the rectangle between two corners has a point strictly inside `node`.
fn enters(node: &Node, [one, other]: [[i32; 2]; 2]) -> bool {
    let within = |axis: usize, start, length| {
        one[axis].max(other[axis]) > start && one[axis].min(other[axis]) < start + length
    };
    within(0, node.left, node.width) && within(1, node.top, node.height)
}

fn check(picture: &Picture, text: &str) {
    let on_paper = |[x, y]: [i32; 2]| (0..=picture.width).contains(&x) && (0..=picture.height).contains(&y);
    for (position, node) in picture.nodes.iter().enumerate() {
        let corners = [[node.left, node.top], [node.left + node.width, node.top + node.height]];
        assert!(corners.into_iter().all(on_paper), "a box is cut off:\n{text}");
        assert!(
            !picture.nodes[..position].iter().any(|other| enters(other, corners)),
            "boxes overlap:\n{text}"
        );
        assert!(position == 0 || node.top > picture.nodes[0].top, "the entry is not on top:\n{text}");
    }
    for edge in &picture.edges {
        let (from, to, [start, end]) = (&picture.nodes[edge.from], &picture.nodes[edge.to], edge.ends());
        assert!(enters(from, [start, [start[0], start[1] - 1]]), "an edge starts off its box:\n{text}");
        assert!(enters(to, [end, [end[0], end[1] + 1]]), "an edge ends off its box:\n{text}");
        if from.is_reachable {
            assert_eq!(edge.direction == Direction::Forward, from.top < to.top, "only cycles go up:\n{text}");
        }
        for &[one, next] in edge.points.array_windows() {
            assert!(
                on_paper(next) && (one[0] == next[0]) != (one[1] == next[1]),
                "an edge is astray:\n{text}"
            );
            assert!(
                !picture.nodes.iter().any(|node| enters(node, [one, next])),
                "an edge cuts a box:\n{text}"
            );
        }
    }
}

#[test]
fn boxes_never_overlap_and_edges_never_cut_them() {
    for seed in 0..60 {
        let tangled = simp_testing::random_flow_graph(&mut Choices::from_seed(seed));
        let structured = simp_testing::simp_program(&mut Choices::from_seed(seed));
        for (text, language) in [(tangled, Language::Pa), (structured, Language::Simp)] {
            let listing = listing(&text, language, if seed % 2 == 0 { Stage::Pa } else { Stage::Opt });
            for subject in [Subject::FlowGraph, Subject::DominatorTree] {
                pictures(&listing, subject).iter().for_each(|picture| check(picture, &text));
            }
        }
    }
}

#[test]
fn nested_loops_stand_in_one_column_and_no_edges_cross() {
    let text = "i = 0; while i < 9 { j = 0; while j < i { if j == 2 { print(j); } j = j + 1; } i = i + 1; } return i;";
    let picture = &pictures(&listing(text, Language::Simp, Stage::Pa), Subject::FlowGraph)[0];
    for [upper, lower] in picture.nodes.array_windows() {
        assert!(upper.centre() == lower.centre() && upper.top < lower.top);
    }
    let segments = || picture.edges.iter().flat_map(|edge| edge.points.array_windows::<2>());
    let between = |value: i32, one: i32, other: i32| one.min(other) < value && value < one.max(other);
    for (&[a, b], &[c, d]) in segments().flat_map(|one| segments().map(move |other| (one, other))) {
        assert!(!(between(c[0], a[0], b[0]) && between(a[1], c[1], d[1])), "{a:?}-{b:?} crosses {c:?}-{d:?}");
    }
}
