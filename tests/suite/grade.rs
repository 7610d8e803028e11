//! `simpc grade`.

use std::fs;

use serde_json::{Value as Json, json};

use crate::support::{SUM, Scratch, simpc_line};

const CLASS: &str = "grade programs/class/task.simp programs/class/submissions --max-steps 20K";

/// The values of `key` in each line of a report in JSON.
fn column(lines: &[Json], key: &str) -> Json {
    lines.iter().map(|line| line[key].clone()).collect()
}

/// The one line of the report on `submission`, against `reference`.
fn grade(reference: &str, submission: &str, options: &str) -> Json {
    let scratch = Scratch::with(&[("a.simp", reference), ("b.simp", submission)]);
    scratch.simpc(&format!("grade a.simp b.simp --format json {options}")).finish().json()
}

#[test]
fn each_kind_of_submission_gets_its_verdict() {
    let lines = simpc_line(&format!("{CLASS} absent.ssa --format json")).exits(1).says_nothing().json_lines();
    let verdicts = ["proved", "proved", "differs", "agrees", "timeout", "rejected", "unreadable"];
    assert_eq!(column(&lines, "verdict"), json!(verdicts));
    assert_eq!(column(&lines, "input"), json!([null, null, 2, null, 0, null, null]));
    assert_eq!((&lines[2]["expected"], &lines[2]["actual"]), (&json!("returns 2"), &json!("returns 1")));
    assert!(lines[2]["line"].is_u64() && lines[5]["line"].is_u64());
    assert_eq!(lines[6]["message"], "no such file or directory");
}

#[test]
fn it_exits_0_only_if_all_pass_and_fails_as_usual_on_a_bad_reference() {
    let scratch = Scratch::with(&[("sum.simp", SUM), ("bad.simp", "return x;")]);
    scratch.simpc("build sum.simp -o sum.simpb").succeeds();
    scratch.simpc("--emit ssa sum.simp --munch v1 -o sum.ssa").succeeds();
    let all = "sum.simpb sum.ssa - --format json --max-steps 2K";
    let lines = scratch.simpc(&format!("grade sum.simp {all} --munch v1")).stdin(SUM).succeeds().json_lines();
    assert_eq!(column(&lines, "verdict"), json!(["agrees", "proved", "agrees"]));
    assert_eq!(column(&lines, "file"), json!(["sum.simpb", "sum.ssa", "<stdin>"]));
    for reference in ["sum.simp", "sum.simpb", "sum.ssa"] {
        let lines = scratch.simpc(&format!("grade {reference} {all}")).stdin(SUM).succeeds().json_lines();
        assert_eq!(column(&lines, "verdict"), json!(["agrees", "agrees", "agrees"]));
    }
    scratch.simpc("grade bad.simp sum.simp").exits(1).prints("").says("bad.simp:1:8");
    scratch.simpc("grade absent.simp sum.simp").exits(2);
    scratch.simpc("grade sum.simp bad.simp -o ./bad.simp").exits(2).says("one of the programs");
}

#[test]
fn inputs_on_which_the_reference_does_not_end_do_not_count() {
    let hangs_on_3 = "while input == 3 { print(1); } return 1;";
    assert_eq!(grade(hangs_on_3, "return input != 3 == true;", "--max-steps 2K")["verdict"], "differs");
    let other_on_3 = "if input == 3 { return 9; } return 1;";
    assert_eq!(grade(hangs_on_3, other_on_3, "--max-steps 2K")["verdict"], "agrees");
    assert_eq!(grade("while true { nop; }", "return 1;", "--max-steps 2K")["verdict"], "untested");
}

#[test]
fn a_submission_is_tried_on_its_own_constants() {
    let graded = grade("return 0;", "if input == 987654321 { return 1; } return 0;", "");
    assert_eq!((&graded["verdict"], &graded["input"]), (&json!("differs"), &json!(987_654_321)));
}

#[test]
fn no_submission_stalls_it() {
    for (submission, options, verdict) in [
        ("while true { print(1, 2, 3); }", "--max-steps 20K", "differs"),
        ("func f(x: int) int { return 1 + f(x); } return f(1);", "--max-depth 1K", "timeout"),
        ("a = int[100000000000]; return a[input];", "", "timeout"),
        ("r = int[1]; while true { a = [int][4000000]; a[0] = r; free a; }", "", "timeout"),
        ("while true { nop; }", "--max-steps 1000T --max-seconds 0.1", "timeout"),
        (&"(".repeat(100_000), "", "rejected"),
        (&"nop;".repeat(2 << 20), "", "rejected"),
        ("\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0", "", "rejected"),
    ] {
        assert_eq!(grade("return input;", submission, options)["verdict"], verdict, "{submission:.60}");
    }
}

#[test]
fn costs_are_of_the_code_as_written() {
    let graded = grade("a = 2 + 3; b = a; return b * input;", "return 5 * input;", "--inputs 1..3");
    let costs = ["size", "executed", "reference_size", "reference_executed"].map(|key| graded[key].clone());
    assert_eq!(costs, [2, 6, 4, 12]);
    assert_eq!(grade("return 1;", "return 2;", "")["executed"], Json::Null);
}

#[test]
fn folders_are_searched_in_order_and_nothing_is_dropped_in_silence() {
    let scratch = Scratch::with(&[("task.simp", "return 1;")]);
    for folder in ["class/b", "class/.git", "empty"] {
        fs::create_dir_all(scratch.path(folder)).unwrap();
    }
    for name in ["c.PA", "b/x.pa", "a.pa", "._a.pa", ".git/y.pa", "d.txt"] {
        scratch.write(format!("class/{name}"), "1: rret <- 1\n2: ret\n");
    }
    for name in ["e.zip", "f.txt", "g.pdf", "h.ssa.txt"] {
        scratch.write(format!("class/{name}"), "Dear teacher");
    }
    let graded = scratch.simpc("grade task.simp empty class --format json").exits(1);
    graded.says("`class/e.zip`: it is an archive; unpack it").says("`class/f.txt`").says("`class/g.pdf`");
    let (lines, files) = (graded.json_lines(), ["a.pa", "b/x.pa", "c.PA", "d.txt", "h.ssa.txt"]);
    assert_eq!(lines[0]["file"], "empty");
    assert_eq!(column(&lines[1..], "file"), json!(files.map(|file| format!("class/{file}"))));
    assert_eq!(
        column(&lines, "verdict"),
        json!(["unreadable", "agrees", "agrees", "agrees", "agrees", "rejected"])
    );
    scratch.simpc("grade task.simp class --lang pa").exits(1).shows("7 submissions: 4 agrees, 3 rejected.");
}

#[test]
fn a_student_whose_folder_has_no_program_gets_a_row() {
    let scratch = Scratch::with(&[("task.simp", "return 1;")]);
    for file in ["a/answer.zip", "b/answer.pa", "b/notes/plan.zip", "__MACOSX/b/._answer.pa"] {
        fs::create_dir_all(scratch.path("class").join(file).parent().unwrap()).unwrap();
        scratch.write(format!("class/{file}"), "1: rret <- 1\n2: ret\n");
    }
    let lines = scratch.simpc("grade task.simp class/ --format json").exits(1).json_lines();
    assert_eq!(column(&lines, "file"), json!(["class/a", "class/b/answer.pa"]));
    assert_eq!(column(&lines, "verdict"), json!(["unreadable", "agrees"]));
    scratch.simpc("grade task.simp class/b").succeeds();
}

#[test]
fn check_and_grade_agree_on_ssa_under_any_name_and_the_task_handed_back_is_not_proved() {
    for task in [SUM, "x = input; x = x + 1; return x;", "x = input + 1; return x;"] {
        let scratch = Scratch::with(&[("task.simp", task)]);
        let [pa, ssa] =
            ["pa", "ssa"].map(|it| scratch.simpc(&format!("--emit {it} task.simp")).succeeds().stdout);
        for name in ["mine.pa", "mine.ssa.txt", "mine"] {
            scratch.write(name, &ssa);
            scratch.simpc(&format!("check {name} --against task.simp")).succeeds().says_nothing();
            scratch.simpc(&format!("grade task.simp {name}")).succeeds().shows("1 proved.");
        }
        scratch.write("same.pa", pa);
        let graded = scratch.simpc("grade task.simp same.pa --format json").succeeds().json();
        assert_eq!((&graded["verdict"], &graded["proved"]), (&json!("agrees"), &json!(true)));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn pipes_devices_and_links_that_lead_back_are_not_followed() {
    let scratch = Scratch::with(&[("task.simp", "return 1;")]);
    fs::create_dir(scratch.path("class")).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(scratch.path("class/a.pa")).status().unwrap().success());
    for (target, link) in [("/dev/zero", "b.pa"), (".", "c.pa"), ("d.pa", "d.pa")] {
        std::os::unix::fs::symlink(target, scratch.path("class").join(link)).unwrap();
    }
    scratch.simpc("grade task.simp class").exits(1).shows("4 submissions: 4 unreadable.");
}

#[test]
fn a_spreadsheet_finds_no_formula_in_the_csv() {
    let scratch = Scratch::with(&[("task.simp", "return input;"), ("=A1,x.simp", "return input * input;")]);
    scratch.simpc("grade task.simp =A1,x.simp -o grades.csv").exits(1);
    assert_eq!(
        String::from_utf8(scratch.read("grades.csv")).unwrap(),
        "file,verdict,input,message,line,expected,actual,size,executed,reference_size,reference_executed,proved,skipped
\"'=A1,x.simp\",differs,-1,\"on input -1, it returns 1 but the reference returns -1\",,returns -1,returns 1,2,,2,22,false,0
"
    );
}
