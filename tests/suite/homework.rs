//! The files of `programs/homework/` at the command line. Their `// run:` comments are checked with
//! those of every other program.

use std::fs;

use serde_json::json;
use simp_testing::{program_files, programs_directory};

use crate::support::{Scratch, Simpc, simpc_line};

/// `simpc` with the words of `line`, in that folder.
fn homework(line: &str) -> Simpc {
    simpc_line(line).with(|command| command.current_dir(programs_directory().join("homework")))
}

#[test]
fn each_file_is_proved_or_faulted_as_its_comment_says() {
    let mut checked = 0;
    for path in program_files(&programs_directory().join("homework")).unwrap() {
        let (name, text) = (path.file_name().unwrap().display(), fs::read_to_string(&path).unwrap());
        for comment in text.lines().filter_map(|line| line.strip_prefix("// against: ")) {
            let (task, line) =
                comment.split_once(" line ").map_or((comment, None), |(task, line)| (task, Some(line)));
            let check = homework(&format!("check {name} --against {task} --message-format json"));
            match line {
                None => assert_eq!(check.succeeds().says_nothing().json()["flavours"][0], "minimal"),
                Some(line) => {
                    let error: serde_json::Value = check.exits(1).stderr.parse().unwrap();
                    assert_eq!(error["line"].to_string(), line, "{name}");
                }
            }
            checked += 1;
        }
    }
    assert_eq!(checked, 8);
}

#[test]
fn check_goes_through_every_submission_and_refuses_what_is_no_task() {
    homework("check missing_phi.ssa dead_phi.ssa --against sum.pa")
        .exits(1)
        .says("needs a φ at 4")
        .shows("dead_phi.ssa is a right");
    homework("check - --against ../cases/sum.simp")
        .stdin(include_str!("../../programs/homework/positional.ssa"))
        .succeeds();
    homework("check dead_phi.ssa --against positional.ssa").exits(2).says("needs a program in SIMP or PA");
    homework("check ../cases/sum.simp --against sum.pa").exits(2).says("needs a program in SSA");
    homework("check dead_phi.ssa --against nothing.pa").exits(2);
    homework("check dead_phi.ssa --against ../course/unassigned.pa").exits(1).says("unassigned.pa:9");
}

#[test]
fn warnings_can_be_denied() {
    homework("check ../course/needless_phi.ssa").succeeds();
    homework("check ../course/needless_phi.ssa --deny-warnings").exits(1).says("needless φ");
    homework("check dead_phi.ssa exam.cfg --deny-warnings").succeeds().says_nothing();
}

#[test]
fn labels_stay_the_users() {
    homework("--emit ssa tens.pa").succeeds().shows("20: x1 <- phi(10:x0, 50:x2)\n");
    homework("--emit ssa named_labels.pa")
        .succeeds()
        .shows("again: p1 <- phi(2:p0, 7:p2)\n")
        .shows("4: if done0 goto out\n");
    homework("--emit ssa own_labels.ssa").succeeds().shows("5: c2 <- phi(3:c1, 10:c3)\n6: t1 <- c2 < x1\n");
    let renaming = homework("--emit renaming tens.pa --format json").succeeds().json();
    assert!(renaming["main"].as_object().unwrap().keys().eq(["10", "20", "40", "60"]));
    let frontiers = homework("--emit df named_labels.pa --stage ssa --format json").succeeds().json();
    assert_eq!(frontiers["main"]["5"], json!(["again", "out"]));
    let steps = homework("trace inserted_lines.pa 3 --stage ssa --format json").succeeds().json_lines();
    let labels: Vec<_> = steps.iter().map(|step| &step["label"]).collect();
    assert_eq!(json!(labels), json!([1, 2, "2.1", "2.2", 3, 4]));
    homework("explore tens.pa 2").succeeds().shows("phi(10:x0, 50:x2)");
}

#[test]
fn only_labels_that_run_from_one_are_closed_up() {
    let ssa = |text: &str| simpc_line("--emit ssa --lang pa -").stdin(text).succeeds();
    ssa("1: goto 3\n2: ret\n3: ret").prints("1: goto 2\n2: ret\n");
    ssa("1: goto 4\n2: ret\n4: ret").prints("1: goto 4\n4: ret\n");
    let main_first = "1: call f\n2: ret\n3: begin f\n4: ret\nend\n";
    ssa(main_first).prints(main_first);
}

#[test]
fn every_file_has_every_table_and_its_page() {
    use simpc::{Analysis, Choice, Compiler, Exploration, Language, Request, Source};
    for path in program_files(&programs_directory().join("homework")).unwrap() {
        let language = if path.extension().unwrap() == "pa" { Language::Pa } else { Language::Ssa };
        let (compiler, source) =
            (Compiler::new().with_language(language), Source::new("f", fs::read_to_string(path).unwrap()));
        for &(analysis, ..) in
            Analysis::ALL.iter().filter(|(analysis, ..)| analysis.languages().contains(&language))
        {
            for nodes in [simpc::Nodes::Blocks, simpc::Nodes::Instructions] {
                let mut request = Request::new(analysis);
                request.nodes = nodes;
                assert!(!compiler.analyse(&source, &request).unwrap().text().unwrap().is_empty());
            }
        }
        let mut exploration = Exploration::default();
        exploration.input = 3;
        assert_eq!(compiler.explore(&source).unwrap().page(&exploration).early_end, None);
    }
}

#[test]
fn broken_ssa_can_be_looked_at() {
    let broken = "1: x <- input\n2: ifn x goto 4\n3: x <- 1\n4: y <- phi(2:x, 7:x)\nrret <- y\n5: ret\n";
    let scratch = Scratch::with(&[("broken.ssa", broken)]);
    for analysis in ["cfg", "dom", "df", "df --stage ssa"] {
        let shown = scratch.simpc(&format!("--emit {analysis} broken.ssa")).succeeds();
        shown.shows("faults at: {3, 4}").says("warning: `x` is assigned a second time");
    }
    scratch
        .simpc("--emit cfg --format dot broken.ssa")
        .succeeds()
        .shows("3: x <- 1  // fault")
        .shows("phi(2:x, 7:x)");
    scratch.simpc("explore broken.ssa").succeeds().shows("is not a predecessor of label 4");
    scratch.simpc("run broken.ssa").exits(1);
}

#[test]
fn a_bare_graph_has_the_tables_of_its_edges() {
    let table = |name: &str| {
        homework(&format!("--emit {name} exam.cfg --format json")).succeeds().json()["main"].take()
    };
    assert_eq!(table("dom"), json!({ "A": null, "B": "A", "C": "B", "D": "B", "E": "B", "F": "E" }));
    assert_eq!(table("df"), json!({ "A": [], "B": ["B"], "C": ["E"], "D": ["E"], "E": ["B"], "F": [] }));
    assert_eq!(table("loops")["B"]["body"], json!(["B", "C", "D", "E"]));
    for options in ["cfg", "dom --compact"] {
        homework(&format!("--emit {options} exam.cfg --format svg")).succeeds().shows(">F</text>");
    }
    homework("--emit liveness exam.cfg").exits(2).says("is a bare graph");
    homework("run exam.cfg").exits(1).says("has no code");

    let graph = |text: &str| simpc_line("--emit cfg --lang cfg --format json -").stdin(text);
    let edges = graph("1 -> 10, 2, 3, 2\n10 → 3 -> 1; 7").succeeds().json();
    assert_eq!(edges["main"], json!({ "1": [2, 3, 10], "2": [], "3": [1], "7": [], "10": [3] }));
    graph("A -> B\nB <- C").exits(1).says("<stdin>:2:3");
    graph("// nothing").exits(1).says("no nodes");
}
