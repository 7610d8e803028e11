//! What must hold of the geometry of any picture.

use simp_compiler::{
    Diagnostics, Source,
    ir::{Listing, Nodes},
    opt::Level,
    pipeline::{Language, Options, Pipeline, Stage},
};
use simp_testing::Choices;

use super::{
    direction::Direction,
    geometry::APART,
    ring::{DOT, Fill, Ring},
    *,
};

fn listing(text: &str, language: Language, stage: Stage) -> Listing {
    let (source, options) = (Source::new("test", text), Options::at(Level::O1));
    let mut diagnostics = Diagnostics::default();
    let mut pipeline = Pipeline::new(&source, language, &options, &mut diagnostics);
    if language == Language::Graph { pipeline.pa_for_analysis() } else { pipeline.listing(stage) }.unwrap()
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
    check_apart(picture, text);
}

/// Two edges cross at right angles or not at all, if no parallel segments of theirs are near each other.
fn check_apart(picture: &Picture, text: &str) {
    for across in [0, 1] {
        // Each segment in that direction: where it lies, from where to where it runs, and its edge.
        let mut segments = Vec::new();
        for (number, edge) in picture.edges.iter().enumerate() {
            for [one, next] in edge.points.array_windows().filter(|[one, next]| one[across] == next[across]) {
                let (start, end) = (one[1 - across], next[1 - across]);
                segments.push((one[across], start.min(end), start.max(end), number));
            }
        }
        segments.sort_unstable();
        for (position, &(at, start, end, edge)) in segments.iter().enumerate() {
            for other in segments[position..].iter().take_while(|other| other.0 < at + APART) {
                let is_apart = other.1 >= end + APART || start >= other.2 + APART;
                assert!(is_apart || edge == other.3, "edges {edge} and {} look like one:\n{text}", other.3);
            }
        }
    }
}

fn check_all(text: &str, language: Language, stage: Stage) {
    let listing = listing(text, language, stage);
    for subject in [Subject::FlowGraph, Subject::DominatorTree] {
        pictures(&listing, subject).iter().for_each(|picture| check(picture, text));
    }
}

/// A bare graph with self loops, irreducible loops and unreachable nodes. Some have wide fans, and some
/// have layers with many edges between them, which fill a channel.
fn bare_graph(choices: &mut Choices<'_>) -> String {
    let (count, layer) = (2 + choices.below(18), 1 + choices.below(6));
    let (hub, [into_hub, out_of_hub]) = (choices.below(count), [(); 2].map(|()| *choices.pick(&[0, 0, 90])));
    let (anywhere, to_next_layer) = (*choices.pick(&[0, 5, 10, 30]), *choices.pick(&[30, 60, 100]));
    let lines = (0..count).map(|from| {
        let targets = (0..count).filter(|&to| {
            choices.chance(anywhere)
                || to.div_ceil(layer) == from.div_ceil(layer) + 1 && choices.chance(to_next_layer)
                || to == hub && choices.chance(into_hub)
                || from == hub && choices.chance(out_of_hub)
                || (from, to) == (0, 1)
        });
        let targets: Vec<_> = targets.map(|to| format!("B{to}")).collect();
        if targets.is_empty() { String::new() } else { format!("B{from} -> {}\n", targets.join(", ")) }
    });
    lines.collect()
}

#[test]
fn two_edges_that_change_columns_share_no_segment() {
    check_all("B -> C, D\nC -> E\nD -> C, E\n", Language::Graph, Stage::Pa);
}

#[test]
fn any_bare_graph_is_drawn_as_it_is() {
    for seed in 0..150 {
        check_all(&bare_graph(&mut Choices::from_seed(seed)), Language::Graph, Stage::Pa);
    }
}

#[test]
fn the_edges_of_a_ring_miss_its_nodes_and_those_that_do_not_cross_stay_apart() {
    let mut choices = Choices::from_seed(0);
    for count in (4..=16).chain([30, 61, 150, 300]) {
        let ring = Ring { nodes: vec![(String::new(), Fill::Plain); count], edges: Vec::new() };
        let points = |one: usize, other: usize| -> Vec<(f64, f64)> {
            let [start, control, end] = ring.curve(one % count, other % count);
            let at = |t: f64, a, b, c| (1.0 - t) * (1.0 - t) * a + 2.0 * t * (1.0 - t) * b + t * t * c;
            let steps = (0..=100).map(|step| f64::from(step) / 100.0);
            steps.map(|t| (at(t, start.0, control.0, end.0), at(t, start.1, control.1, end.1))).collect()
        };
        let are_apart = |ones: &[(f64, f64)], others: &[(f64, f64)], least: f64| {
            ones.iter()
                .all(|one| others.iter().all(|other| (one.0 - other.0).hypot(one.1 - other.1) >= least))
        };
        let nodes: Vec<_> = (0..count).map(|node| ring.curve(node, (node + 1) % count)[0]).collect();
        for steps in [2, 3, 4, count / 2, count / 2 + 1, 2 + choices.below(count - 2)] {
            let (one, steps) = (choices.below(count), steps.min(count - 1));
            let (edge, place) = (points(one, one + steps), format!("{steps} steps from {one} of {count}"));
            let others: Vec<_> =
                (1..count).filter(|&it| it != steps).map(|it| nodes[(one + it) % count]).collect();
            assert!(are_apart(&edge, &others, DOT + 4.0), "an edge grazes a node: {place}");
            let is_clear = steps < 3 || are_apart(&edge, &points(one + 1, one + steps - 1), APART.into());
            assert!(is_clear, "two edges look like one: {place}");
        }
    }
}

#[test]
fn in_any_program_boxes_and_edges_keep_clear_of_each_other() {
    for seed in 0..60 {
        let tangled = simp_testing::random_flow_graph(&mut Choices::from_seed(seed));
        let structured = simp_testing::simp_program(&mut Choices::from_seed(seed));
        for (text, language) in [(tangled, Language::Pa), (structured, Language::Simp)] {
            check_all(&text, language, if seed % 2 == 0 { Stage::Pa } else { Stage::Opt });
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
