//! The options that every table takes: its format, and the function that it shows.

use serde_json::json;
use simpc::{Analysis, Choice};

use crate::support::{SUM, Scratch, simpc_line};

const TWO: &str = "func twice(n: int) int { while n < 0 { n = n + 1; } return n * 2; } return twice(input);";

fn printed(line: &str, text: &str) -> String {
    simpc_line(&format!("{line} -")).stdin(text).succeeds().stdout
}

/// How many fields a line of CSV has.
fn fields(line: &str) -> usize {
    1 + line.split('"').step_by(2).map(|unquoted| unquoted.matches(',').count()).sum::<usize>()
}

#[test]
fn every_analysis_has_the_same_rows_in_every_format() {
    for (_, name, _) in Analysis::ALL {
        let written =
            |format| printed(&format!("--emit {name} --iterations --function twice --format {format}"), TWO);
        let (text, csv) = (written("text"), written("csv"));
        let rows = text.lines().skip(1).take_while(|line| !line.is_empty()).count();
        assert!(rows > 1 && !text.contains("main program"), "{text}");
        assert_eq!(csv.lines().count(), rows, "{csv}");

        let markdown = written("markdown");
        assert_eq!(markdown.lines().skip(2).take_while(|line| line.starts_with('|')).count(), rows + 1);
        let latex = written("latex");
        assert!(latex.is_ascii(), "{latex}");
        assert_eq!(latex.split("\\end{tabular}").next().unwrap().matches("\\\\\n").count(), rows + 1);

        let both = printed(&format!("--emit {name} --iterations --format csv"), TWO);
        assert!(both.starts_with("function,") && both.contains("\nmain,") && both.contains("\ntwice,"));
        assert!(both.lines().all(|line| fields(line) == 1 + fields(csv.lines().next().unwrap())), "{both}");
    }
}

#[test]
fn a_function_is_chosen_by_its_key() {
    let emit = |options: &str, text| simpc_line(&format!("--emit cfg {options} -")).stdin(text);
    assert_eq!(emit("--function main --format json", TWO).succeeds().json(), json!({ "main": { "8": [] } }));
    assert!(!emit("--function twice --format dot", TWO).succeeds().stdout.contains("main program"));
    emit("--function thrice", TWO)
        .exits(2)
        .prints("")
        .says("no function `thrice`; choose from `twice`, `main`");
    emit("--function main", "func main() { nop; } main();").succeeds().says("--function 'func main'");
}

#[test]
fn the_ending_of_the_output_is_the_format_unless_one_is_given() {
    let scratch = Scratch::with(&[("sum.simp", SUM)]);
    for (command, file, start) in [
        ("--emit cfg sum.simp", "a.svg", "<svg"),
        ("--emit cfg sum.simp", "a.DOT", "digraph"),
        ("--emit df sum.simp", "a.tex", "\\begin{tabular}"),
        ("--emit df sum.simp", "a.md", "| block |"),
        ("--emit df sum.simp", "a.json", "{"),
        ("--emit df sum.simp", "a.out", "block  successors"),
        ("--emit df sum.simp --format csv", "a.md", "block,successors"),
        ("--emit pa sum.simp", "a.json", "1: x <- input"),
        ("compare sum.simp 3", "a.csv", "level,SSA size"),
        ("compare sum.simp 3", "a.json", "{"),
        ("trace sum.simp 3", "a.jsonl", "{"),
        ("passes", "a.md", "| pass "),
        ("passes", "a.json", "["),
    ] {
        scratch.simpc(&format!("{command} -o {file}")).succeeds();
        assert!(scratch.read(file).starts_with(start.as_bytes()), "{command} -o {file}");
    }
    scratch.simpc("--emit df sum.simp -o df.svg").exits(2).says("are graphs");
    assert!(!scratch.path("df.svg").exists());
}

#[test]
fn options_that_do_not_suit_an_analysis_are_refused() {
    for (options, message) in [
        ("colouring --registers 0", "1 or more"),
        ("liveness --registers 2", "is for `--emit colouring`"),
        ("cfg --compact", "is for pictures"),
        ("ssa --function main", "are for analyses"),
    ] {
        simpc_line(&format!("--emit {options} -")).stdin(SUM).exits(2).prints("").says(message);
    }
}

#[test]
fn signs_say_in_every_format_that_they_ignore_overflow() {
    for format in ["text", "json", "markdown", "latex", "csv"] {
        let finished = simpc_line(&format!("--emit signs --format {format} -")).stdin(SUM).succeeds();
        assert!((finished.stdout + &finished.stderr).contains("ignores overflow"));
    }
}

#[test]
fn a_bare_graph_has_loops_in_every_format() {
    let emit = |options| simpc_line(&format!("--emit {options} programs/homework/exam.cfg")).succeeds();
    let header = json!({ "loop": "B", "depth": 1, "parent": null, "body": ["B", "C", "D", "E"], "latches": ["E"], "exits": ["F"] });
    assert_eq!(emit("loops --format json").json()["main"]["B"], header);
    emit("loops --format csv").shows("\nB,B,1,,\"{B, C, D, E}\",{E},{F}\n");
    emit("loops --format markdown")
        .shows("| B    | B    | 1     | -      | {B, C, D, E} | {E}     | {F}   |");
    emit("loops --format latex").shows(r"B & B & 1 & - & \{B, C, D, E\} & \{E\} & \{F\} \\");
    emit("cfg --format svg --compact").shows(">F</text>");
}

#[test]
fn labels_stay_as_they_were_written() {
    let code = "i <- 0\nagain: i <- i + 1\nt <- i < 9\nif t goto again\nret";
    let facts =
        |name| simpc_line(&format!("--emit {name} --lang pa --format json -")).stdin(code).succeeds().json();
    assert_eq!(facts("loops")["main"]["again"]["latches"], json!(["again"]));
    assert_eq!(facts("signs")["main"]["again"]["in"]["input"], "⊤");
    assert_eq!(facts("ranges")["main"]["t0"]["label"], "again");
}

#[test]
fn an_operand_with_no_value_has_no_range_and_takes_no_register() {
    for file in ["dead_phi.ssa", "undef_operand.ssa"] {
        let facts = |name| {
            simpc_line(&format!("--emit {name} --format json programs/homework/{file}")).succeeds().json()
        };
        assert_eq!(facts("ranges")["main"]["c1"]["range"]["low"], 0);
        assert_eq!(facts("liveness")["main"]["1"]["in"], json!(["input"]));
        assert_eq!(facts("interference")["main"]["s0"], json!(["c0", "x0"]));
    }
}
