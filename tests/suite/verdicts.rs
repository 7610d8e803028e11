//! What `grade`, `equiv` and `check` say of an answer: its form, its proof, and what was not tried.

use std::fs;

use serde_json::{Value as Json, json};
use simp_testing::{program_files, programs_directory};

use crate::support::{SUM, Scratch, Simpc, simpc_line};

/// `simpc` with the words of `line`, in `programs/proofs/`.
fn among_proofs(line: &str) -> Simpc {
    simpc_line(line).with(|command| command.current_dir(programs_directory().join("proofs")))
}

fn grade(task: &str, name: &str, answer: &str, options: &str) -> Json {
    let scratch = Scratch::with(&[("task.simp", task), (name, answer)]);
    scratch.simpc(&format!("grade task.simp {name} --format json {options}")).finish().json()
}

fn message(grade: &Json) -> &str {
    grade["message"].as_str().unwrap()
}

#[test]
fn each_answer_gets_the_verdict_in_its_comment() {
    let mut checked = 0;
    for path in program_files(&programs_directory().join("proofs")).unwrap() {
        let (name, text) = (path.file_name().unwrap().display(), fs::read_to_string(&path).unwrap());
        let Some(comment) = text.lines().find_map(|line| line.strip_prefix("// task: ")) else { continue };
        let (task, expected) = comment.split_once(" => ").unwrap();
        let task = task.replace("as registers", "as registers --registers").replace(" as ", " --as ");
        let graded = among_proofs(&format!("grade {task} {name} --format json")).finish().json();
        let found = format!("{} {}", graded["verdict"].as_str().unwrap(), graded["input"]);
        assert!(found.starts_with(expected), "{name}: {graded}");
        among_proofs(&format!("check {name} --against {task}")).exits(i32::from(expected != "proved"));
        checked += 1;
    }
    assert_eq!(checked, 8);
}

#[test]
fn without_a_kind_a_proof_changes_no_verdict() {
    for command in ["grade", "equiv"] {
        let found = among_proofs(&format!("{command} sum.simp sum_rotated.pa --format json --inputs 3"))
            .succeeds()
            .json();
        assert_eq!(
            [&found["verdict"], &found["proved"], &found["skipped"]],
            [&json!("agrees"), &json!(true), &json!(0)]
        );
        assert!(message(&found).contains("proved for every input"));
    }
}

#[test]
fn an_answer_of_another_form_is_rejected_at_its_line() {
    let task = "x = input + 1; y = x * 2; return y;";
    for (kind, answer, line) in [
        ("pa", "// mine\nreturn (input + 1) * 2;", 2),
        ("pa", "1: x <- input + 1\n2: y <- phi(1:x)\n   rret <- y * 2\n3: ret", 2),
        ("ssa", "x <- input + 1\nrret <- x * 2\nret", 2),
        ("ssa", "x <- input + 1\nx <- x * 2\nrret <- x\nret", 2),
        ("munch", "x <- input + 1\ny <- x + x\nrret <- y\nret", 2),
        ("munch", "a <- input + 1\na <- a * 2\nrret <- a\nret", 2),
        ("munch --munch v2", "x <- input + 1\ny <- x * 2\nrret <- y\nret", 2),
        ("registers --registers 1", "r0 <- input + 1\nrret <- r0 * 2\nret", 1),
        ("registers --registers 1", "r0 <- input\nr1 <- r0 + 1\nrret <- r1 * 2\nret", 2),
        ("registers --registers 2", "x <- input\nifn x goto 3\n3: ret", 2),
    ] {
        let graded = grade(task, "answer.txt", answer, &format!("--as {kind}"));
        assert_eq!(
            (&graded["verdict"], &graded["line"]),
            (&json!("rejected"), &json!(line)),
            "{kind}: {graded}"
        );
    }
    for (kind, answer) in [
        ("equivalent", "return 2 * input + 2;"),
        ("ssa", "x0 <- input + 1\ny0 <- x0 * 2\nrret <- y0\nret"),
        ("munch", "10: a <- input + 1\n20: b <- a * 2\n30: rret <- b\n40: ret"),
        ("munch --munch v2", "t <- input + 1\nx <- t\nt <- x * 2\ny <- t\nrret <- y\nret"),
        ("registers --registers 1", "x <- input\nr0 <- x\nr0 <- r0 + 1\nrret <- r0 * 2\nret"),
    ] {
        let graded = grade(task, "answer.txt", answer, &format!("--as {kind}"));
        assert_eq!(graded["verdict"], "proved", "{kind}: {graded}");
    }
}

#[test]
fn a_kind_that_cannot_be_asked_for_is_wrong_usage() {
    for options in
        ["--as registers", "--as pa --registers 2", "--registers 2", "--as registers --registers 0"]
    {
        among_proofs(&format!("grade sum.simp sum_rotated.pa {options}")).exits(2);
        among_proofs(&format!("check sum_rotated.pa --against sum.simp {options}")).exits(2);
    }
    among_proofs("check sum_rotated.pa --as pa").exits(2);
    among_proofs("grade scale_optimized.ssa sum_rotated.pa --as munch")
        .exits(2)
        .says("needs a task in SIMP or PA");
}

#[test]
fn a_proof_that_fails_says_where_and_accuses_nobody() {
    let (task, answer) = ("s = input / 15;\nreturn s;", "r0 <- input / 3\nr1 <- r0 / 5\nrret <- r1\nret");
    let scratch = Scratch::with(&[("task.simp", task), ("mine.pa", answer)]);
    let checked = scratch.simpc("check mine.pa --against task.simp --as pa").exits(1);
    checked
        .says("warning: could not show that `r1` at line 3 equals `s` at line 2 of the task")
        .says("may still be right");
}

#[test]
fn one_wrong_entry_of_a_long_table_is_found() {
    let table = |wrong| {
        let entry = |key: i64| {
            format!("if input == {} {{ return {}; }}\n", 1000 + 7 * key, key + i64::from(key == wrong))
        };
        (0..200).map(entry).collect::<String>() + "return 0;"
    };
    assert_eq!(grade(&table(-1), "mine.simp", &table(187), "")["input"], 2309);
    let [task, answer] = [-1, 186].map(|wrong| table(wrong).replace("input ==", "input * 2 - 5000 =="));
    assert_eq!(grade(&task, "mine.simp", &answer, "")["input"], 3651);
}

#[test]
fn agreement_names_the_inputs_that_were_skipped_and_the_lines_that_never_ran() {
    let answer = "if input < 1 {\n    return 0;\n}\nreturn input * (input - 1) / 2;";
    let graded = grade(SUM, "mine.simp", answer, "--inputs 5,1000003");
    assert!(message(&graded).starts_with("the same on 2 inputs (5, 1000003); line 2 never ran"), "{graded}");
    let graded = grade(SUM, "mine.simp", answer, "--inputs 0..5,1000003 --max-steps 1K");
    let skipped = "the same on 6 inputs (0 to 5); skipped 1 input (1000003), on which the reference needs over 1000 steps; not";
    assert!(message(&graded).starts_with(skipped) && graded["skipped"] == 1, "{graded}");
    let graded = grade(SUM, "mine.simp", SUM, "--inputs 1000003 --max-steps 1K --as equivalent");
    assert!(message(&graded).starts_with("proved for every input; skipped 1 input (1000003)"), "{graded}");
}

#[test]
fn a_proof_does_not_hide_a_limit_that_the_answer_hits() {
    let graded =
        grade("return input;", "mine.pa", "a <- alloc 1000000000000000\nrret <- input\nret", "--as pa");
    assert!(message(&graded).starts_with("proved for every input; but on input 0, memory limit"), "{graded}");
}

#[test]
fn an_answer_gets_ten_times_the_steps_of_a_slow_task() {
    let counting = |rounds| {
        format!("i = 0; s = 0; while i < {rounds} {{ s = s + i % 3; i = i + 1; }} return input + s / s;")
    };
    assert_eq!(
        grade(&counting(400_000), "mine.simp", &counting(3_000_000), "--inputs 1")["verdict"],
        "agrees"
    );
    assert_eq!(
        grade(&counting(400_000), "mine.simp", &counting(9_000_000), "--inputs 1")["verdict"],
        "timeout"
    );
}

#[test]
fn the_inputs_after_many_timeouts_are_named_as_skipped() {
    let graded = grade("return 1;", "mine.pa", "1: goto 1", "--inputs 1..12 --max-steps 1K");
    assert!(
        message(&graded).contains("skipped 2 inputs (11, 12)") && graded["verdict"] == "timeout",
        "{graded}"
    );
}

#[test]
fn a_task_that_never_ends_tests_nobody() {
    let scratch = Scratch::with(&[
        ("task.simp", "while true { nop; }"),
        ("a.simp", "return 1;"),
        ("b.pa", "1: goto 1"),
    ]);
    let graded = scratch.simpc("grade task.simp a.simp b.pa --as equivalent --max-steps 1K").exits(1);
    graded.shows("1 proved, 1 untested.");
    assert_eq!(
        scratch.simpc("equiv task.simp a.simp --max-steps 1K --format json").exits(4).json()["verdict"],
        "untested"
    );
}

#[test]
fn two_runs_on_one_class_give_the_same_report() {
    let report = || among_proofs("grade sum.simp . --as pa --format csv").exits(1).stdout;
    assert_eq!(report(), report());
}
