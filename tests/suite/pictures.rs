//! `--emit cfg|dom --format svg`.

use roxmltree::{Document, Node};

use crate::support::{SUM, simpc_line};

fn svg(options: &str, text: &str) -> String {
    simpc_line(&format!("--format svg {options} -")).stdin(text).succeeds().stdout
}

fn of_class<'a>(document: &'a Document<'_>, class: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    let has_class = move |node: &Node<'_, '_>| {
        node.attribute("class").is_some_and(|all| all.split(' ').any(|one| one == class))
    };
    document.descendants().filter(has_class)
}

/// The text in each box.
fn boxes(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).expect("the picture is well-formed XML");
    let text = |node: Node<'_, '_>| {
        node.children()
            .filter(|child| child.has_tag_name("text"))
            .filter_map(|text| text.text())
            .collect::<Vec<_>>()
            .join(" | ")
    };
    of_class(&document, "node").map(text).collect()
}

/// The classes of each edge.
fn edges(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).expect("the picture is well-formed XML");
    of_class(&document, "edge").filter_map(|edge| edge.attribute("class")).map(String::from).collect()
}

#[test]
fn the_flow_graph_has_the_instructions_and_tells_its_edges_apart() {
    let picture = svg("--emit cfg --stage ssa", SUM);
    let expected = [
        "1 | x0 <- input | 2 | s0 <- 0 | 3 | c0 <- 0",
        "4 | s1 <- phi(3:s0, 8:s2) | c1 <- phi(3:c0, 8:c2) | t0 <- c1 < x0 | 5 | ifn t0 goto 9",
        "6 | s2 <- c1 + s1 | 7 | c2 <- c1 + 1 | 8 | goto 4",
        "9 | rret <- s1 | 10 | ret",
    ];
    assert_eq!(boxes(&picture), expected);
    assert_eq!(edges(&picture), ["edge", "edge true", "edge false", "edge back"]);
}

#[test]
fn the_dominator_tree_has_the_same_boxes_at_every_stage() {
    for stage in ["pa", "ssa", "opt"] {
        let [cfg, dom] = ["cfg", "dom"].map(|graph| svg(&format!("--emit {graph} --stage {stage}"), SUM));
        assert_eq!(boxes(&dom), boxes(&cfg));
        assert_eq!(edges(&dom), vec!["edge"; boxes(&dom).len() - 1]);
    }
    assert_eq!(boxes(&svg("--emit cfg --nodes instructions", SUM)).len(), 10);
}

#[test]
fn the_edge_that_closes_an_irreducible_loop_is_no_back_edge() {
    let picture = svg("--emit cfg --lang pa", include_str!("../../programs/cases/irreducible.pa"));
    assert_eq!(edges(&picture), ["edge true", "edge false", "edge", "edge true", "edge false retreating"]);
}

#[test]
fn dot_marks_the_same_edges_as_svg() {
    let text = "A -> B, C\nB -> C\nC -> B, C, D\nD -> A, E\nE -> F, G\nF -> G\nG -> F\n";
    let dot = simpc_line("--emit cfg --format dot --lang cfg -").stdin(text).succeeds().stdout;
    let class = |line: &str| match line.split_once(" [") {
        None => "edge",
        Some((_, "style=dashed];")) => "edge back",
        Some((_, "style=dotted];")) => "edge retreating",
        Some(_) => panic!("an unknown style: {line}"),
    };
    let classes: Vec<_> = dot.lines().filter(|line| line.contains(" -> ")).map(class).collect();
    assert_eq!(classes, edges(&svg("--emit cfg --lang cfg", text)));
    assert_eq!(classes.iter().filter(|&&class| class == "edge retreating").count(), 2);
}

#[test]
fn a_jump_to_the_first_line_a_self_loop_and_unreachable_code_are_drawn() {
    let picture = svg("--emit cfg --lang pa", "1: ifn input goto 1\n2: ret\n3: goto 2\n");
    assert_eq!(boxes(&picture), ["entry", "1 | ifn input goto 1", "2 | ret", "3 | goto 2"]);
    assert_eq!(edges(&picture), ["edge", "edge true", "edge false back", "edge"]);
    assert_eq!(of_class(&Document::parse(&picture).unwrap(), "unreachable").count(), 1);
}

#[test]
fn a_graph_that_is_too_large_is_left_out_and_the_others_are_drawn() {
    let text = format!("func one() int {{ return 1; }}\n{}", "if input == 0 { print(one()); }\n".repeat(150));
    let message = "main program: the graph has 301 nodes, and one of more than 300 is not drawn";
    let finished = simpc_line("--emit cfg --format svg -").stdin(text).succeeds();
    finished.says(message).shows(message).shows("function one");
    assert_eq!(boxes(&finished.stdout), ["2 | rret <- 1 | 3 | ret"]);
}

/// The width and the height at which it is shown.
fn size(svg: &str) -> [u32; 2] {
    let document = Document::parse(svg).expect("the picture is well-formed XML");
    ["width", "height"].map(|name| document.root_element().attribute(name).unwrap().parse().unwrap())
}

#[test]
fn a_compact_picture_has_the_same_edges_and_only_labels() {
    for graph in ["--emit cfg", "--emit dom"] {
        let compact = svg(&format!("{graph} --compact"), SUM);
        assert_eq!(boxes(&compact), ["1", "4", "6", "9"]);
        assert_eq!(edges(&compact), edges(&svg(graph, SUM)));
    }
    simpc_line("--emit cfg --format dot --compact -").stdin(SUM).succeeds().shows(r#"f0_4 [label="4"];"#);
}

#[test]
fn a_long_compact_picture_lies_sideways_and_fits_a_slide() {
    for branches in [6, 100] {
        let [width, height] =
            size(&svg("--emit cfg --compact", &"if input == 0 { print(); }\n".repeat(branches)));
        assert!(height < width && width <= 1200, "{width} by {height}");
    }
}

#[test]
fn the_interference_graph_has_each_edge_once_and_its_colouring_has_numbers() {
    let plain = svg("--emit interference", SUM);
    assert_eq!(boxes(&plain), ["input", "x", "s", "c", "t"]);
    assert_eq!(edges(&plain).len(), 6);
    let coloured = svg("--emit colouring --registers 3", SUM);
    assert_eq!(boxes(&coloured), ["input | 1", "x", "s | 2", "c | 3", "t | 1"]);
    assert!(coloured.contains("dashed: spilled"));
    let dot = simpc_line("--emit interference --format dot -").stdin(SUM).succeeds();
    assert_eq!(dot.shows("graph interference {").stdout.matches(" -- ").count(), 6);
}
