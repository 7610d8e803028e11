//! `--color` and `--message-format json`.

use serde_json::{Value, json};

use crate::support::{ENGINES, SUM, simpc_line};

/// Every line of standard error, each of which must be JSON.
#[track_caller]
fn messages(line: &str, text: &str, code: i32) -> Vec<Value> {
    let finished = simpc_line(&format!("--message-format json {line}")).stdin(text).exits(code);
    finished.stderr.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

/// Checks that `message` has at least the fields of `expected`.
#[track_caller]
fn assert_fields(message: &Value, expected: Value) {
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(&message[name], value, "{name} of {message}");
    }
}

#[test]
fn a_pipe_gets_colour_only_when_asked() {
    for (line, text) in
        [("check -", "return x;"), ("run -", "return 1 / 0;"), ("run absent", ""), ("run -O9", "")]
    {
        let coloured =
            |option| simpc_line(&format!("{line} {option}")).stdin(text).finish().stderr.contains('\x1b');
        assert_eq!([coloured(""), coloured("--color always")], [false, true], "{line}");
    }
}

#[test]
fn a_diagnostic_has_its_places_and_its_text() {
    let text = "é = 1;\nprint(é); é = true;\nprint(é);";
    let error = &messages("check - --color always", text, 1)[0];
    assert_fields(error, json!({ "kind": "error", "file": "<stdin>", "line": 2, "column": 15 }));
    assert_fields(&error["labels"][0], json!({ "line": 2, "column": 15, "end_line": 2, "end_column": 19 }));
    assert_eq!(error["labels"][1]["line"], 1);
    assert_eq!(error["rendered"], simpc_line("check -").stdin(text).exits(1).stderr);
    assert_eq!(messages("check -", "x = 1;", 0)[0]["kind"], "warning");
}

#[test]
fn a_trap_has_its_values_and_its_stack() {
    let text = "func at(i: int) int { return (int[2])[i]; }\nreturn at(input);";
    for engine in ENGINES {
        let trap = &messages(&format!("run - 5 --engine {engine}"), text, 3)[0];
        let values = json!({ "index": 5, "length": 2 });
        assert_fields(
            trap,
            json!({ "kind": "trap", "trap": "index-out-of-bounds", "values": values, "line": 1 }),
        );
        assert_fields(&trap["stack"][0], json!({ "function": "at", "line": 1, "column": 30 }));
        assert_fields(&trap["stack"][1], json!({ "function": null, "line": 2, "column": 8 }));
    }
}

#[test]
fn a_limit_has_its_flag() {
    let limit = &messages("run - --max-steps 50", "while true { }", 4)[0];
    assert_fields(limit, json!({ "kind": "limit", "flag": "--max-steps", "limit": 50 }));
}

#[test]
fn every_other_message_is_json_too() {
    let all = messages("run - --stats --time-passes --print-passes --passes sccp", SUM, 0);
    assert_eq!(
        all.iter().map(|message| &message["kind"]).collect::<Vec<_>>(),
        ["pass", "timings", "note", "stats"]
    );
    for (line, part) in [("run absent.simp", "cannot read"), ("run - --wrong", "--wrong")] {
        let error = &messages(line, "", 2)[0];
        assert!(error["kind"] == "error" && error["message"].as_str().unwrap().contains(part), "{error}");
    }
}

const SQUARE: &str = "func sq(x: int) int { return x * x; }\nreturn sq(3) + input;";

#[test]
fn a_remark_is_one_line_with_its_place_and_its_pass() {
    let finished = simpc_line("run - 1 --remarks --passes inline,sccp").stdin(SQUARE).succeeds();
    assert_eq!(finished.stdout, "10\n");
    let last = finished.stderr.lines().last();
    assert_eq!(last, Some("<stdin>:1:30: sccp: `t2` is 9 on every path. (inlined at 2:8)"));

    let all = messages("run - 1 --remarks --passes inline,sccp", SQUARE, 0);
    assert_eq!(all.len(), finished.stderr.lines().count());
    assert_fields(&all[0], json!({ "pass": "inline", "reason": "dropped", "function": "sq" }));
    let expected = json!({
        "kind": "remark", "pass": "sccp", "reason": "constant", "message": "`t2` is 9 on every path.",
        "file": "<stdin>", "line": 1, "column": 30, "end_line": 1, "end_column": 35, "function": null,
        "inlined_at": [{ "line": 2, "column": 8, "end_line": 2, "end_column": 13 }],
    });
    assert_eq!(all.last(), Some(&expected));
}

#[test]
fn each_pass_that_changed_something_is_proved_or_said_not_to_be() {
    let (line, text) =
        ("run - 1 --prove-passes --passes dce,dce,sccp", "x = 2; _y = x + input; print(x * 3);");
    let finished = simpc_line(line).stdin(text).succeeds();
    assert!(finished.stderr.starts_with("dce: proved\nsccp: proved\nnote"), "{}", finished.stderr);
    finished.says("note: 2 of 2 steps proved");
    let first = &messages(line, text, 0)[0];
    assert_eq!(*first, json!({ "kind": "proof", "pass": "dce", "proved": true, "file": "<stdin>" }));
    simpc_line("run - 1 --prove-passes -O0").stdin(text).succeeds().says("there is no step to prove");
}
