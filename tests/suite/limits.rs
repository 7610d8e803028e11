//! Huge, deep and endless programs: each works, or is stopped with the limit named.

use crate::support::{ENGINES, Finished, Scratch, simpc_line};

/// Runs `text` on each engine, and checks the exit code.
#[track_caller]
fn on_each_engine(options: &str, text: &str, code: i32) -> [Finished; 3] {
    ENGINES.map(|engine| simpc_line(&format!("run - {options} --engine {engine}")).stdin(text).exits(code))
}

fn nested(levels: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(levels), close.repeat(levels))
}

/// A program for each way of nesting, which returns 1 on input 1.
fn nestings(levels: usize) -> [String; 5] {
    [
        format!("return {};", nested(levels, "(", "input", ")")),
        format!("return {};", nested(levels, "-", "input", "")),
        format!("func f(n: int) int {{ return n; }} return {};", nested(levels, "f(", "input", ")")),
        format!("{} return 0;", nested(levels, "if input > 0 {", "return 1;", "}")),
        format!("x = 0; {} return x;", nested(levels, "while x < input {", "x = x + 1;", "}")),
    ]
}

#[test]
fn a_thousand_levels_of_nesting_work() {
    for text in nestings(1000) {
        for run in on_each_engine("1", &text, 0) {
            run.prints("1\n");
        }
    }
}

#[test]
fn far_deeper_nesting_is_refused_in_a_few_lines() {
    for text in nestings(100_000) {
        let refusal = simpc_line("run - 1").stdin(text).exits(1);
        assert!(refusal.says("nest").stderr.len() < 2000, "{}", refusal.stderr);
    }
}

#[test]
fn else_if_chains_and_long_sums_are_not_nesting() {
    let arms: String = (0..12_000).map(|arm| format!("if input == {arm} {{ x = {arm}; }} else ")).collect();
    for text in [format!("{arms} {{ x = 0; }} return x;"), format!("return input{};", " + 0".repeat(12_000))]
    {
        for run in on_each_engine("11999 -O1", &text, 0) {
            run.prints("11999\n");
        }
    }
}

#[test]
fn diagnostics_are_capped_in_number_and_width() {
    let rejected = simpc_line("check -").stdin("print(1 + true); ".repeat(5000)).exits(1);
    assert_eq!(rejected.stderr.matches("error:").count(), 20);
    assert!(rejected.says("4980 more diagnostics").stderr.lines().all(|line| line.len() < 300));
}

const COUNT_DOWN: &str = "func depth(n: int) int { if n == 0 { return 0; } return 1 + depth(n - 1); }
print(7);
return depth(input);";

#[test]
fn recursion_900_000_deep_works() {
    for run in on_each_engine("900000", COUNT_DOWN, 0) {
        run.prints("7\n900000\n");
    }
}

#[test]
fn endless_recursion_hits_the_depth_limit_with_an_abridged_stack() {
    simpc_line("run - -1").stdin(COUNT_DOWN).exits(4).says("1000000 calls");
    for run in on_each_engine("-1 --max-depth 1K", COUNT_DOWN, 4) {
        run.prints("7\n")
            .says("1000 calls")
            .says("`--max-depth`")
            .says("more calls")
            .says("in the main program");
        assert!(run.stderr.lines().count() < 40);
    }
}

#[test]
fn an_inlined_base_case_is_no_call_but_still_shows_on_the_stack() {
    let run = |first: &str, options: &str| {
        let text = format!(
            "func f(n: int) int {{ {first} if n < 2 {{ return 6 / (n + 1); }} return f(n - 1) + f(n - 2); }}
            return f(input);"
        );
        simpc_line(&format!("run - {options}")).stdin(text)
    };
    run("", "4 --max-depth 1").succeeds().prints("21\n");
    run("", "5 --max-depth 1").exits(4);
    // The call would repeat what comes first, so this base case must stay within it.
    run("print(n);", "4 --max-depth 1").exits(4);
    let trapping = "if n == 1 { return 1 / (n - 1); }";
    assert_eq!(run(trapping, "7").exits(3).stderr, run(trapping, "7 -O0").exits(3).stderr);
}

#[test]
fn the_stack_counts_as_memory() {
    for run in on_each_engine("-1 --max-memory 64K", COUNT_DOWN, 4) {
        run.says("65536 bytes").says("`--max-memory`");
    }
}

#[test]
fn leaks_and_huge_arrays_hit_the_memory_limit() {
    for (options, text) in [
        ("--max-memory 1M", "print(7); while true { a = int[100]; a[0] = 1; }"),
        ("--max-memory 1M", "print(7); while true { a = int[0]; }"),
        ("", "print(7); return len(int[9223372036854775807]);"),
        ("--max-memory 18446744073709551615", "print(7); return len(int[9223372036854775807]);"),
    ] {
        for run in on_each_engine(options, text, 4) {
            run.prints("7\n").says("memory limit").says("`--max-memory`");
        }
    }
}

#[test]
fn an_array_that_no_machine_has_room_for_hits_the_system_s_limit() {
    for run in on_each_engine("--max-memory 16000000T", "print(7); return len(int[1000000000000000000]);", 4)
    {
        run.prints("7\n").says("the system refused to let arrays and stack grow to 80000000000000");
    }
}

#[test]
fn allocating_and_freeing_needs_constant_memory() {
    let text = "i = 0; while i < 20000 { a = int[100]; a[99] = i; i = a[99] + 1; free a; } return i;";
    for run in on_each_engine("--max-memory 64K", text, 0) {
        run.prints("20000\n");
    }
}

#[test]
fn freed_arrays_that_an_array_holds_take_no_memory() {
    let text = "a = [int][input]; i = 0; while i < input { r = int[0]; a[i] = r; free r; i = i + 1; }
        print(len(a)); return len(a[7]);";
    for run in on_each_engine("20000 --max-memory 170K", text, 3) {
        run.prints("20000\n").says("dead array");
    }
}

#[test]
fn the_headers_of_freed_arrays_stay_counted() {
    let text = "a = [int][10000]; i = 0; while i < 10000 { a[i] = int[0]; i = i + 1; }
        while i > 0 { i = i - 1; free a[i]; } free a; print(7); return len(int[input]);";
    for run in on_each_engine("240000 --max-memory 2M", text, 4) {
        run.prints("7\n").says("memory limit");
    }
}

#[test]
fn freed_arrays_that_the_stack_holds_are_counted() {
    let recursion = |value: &str| {
        let each = |line: &str| (0..40).map(|name| line.replace('#', &name.to_string())).collect::<String>();
        let (made, used) = (each(&format!("a# = {value}; ")), each("print(len(a#)); "));
        format!("func f(n: int, a: [int]) {{ {made} if n > 0 {{ f(n - 1, a); }} {used} }} f(1000, int[0]);")
    };
    let run = |value| simpc_line("run - -O0 --engine vm --max-memory 1M").stdin(recursion(value));
    run("a").succeeds();
    run("int[0]; free a#").exits(4).says("memory limit");
}

#[test]
fn an_endless_run_hits_the_time_limit() {
    for text in [
        "print(7); while true { }",
        "print(7); r = int[1]; while true { a = [int][4000000]; a[0] = r; free a; }",
        "func f(n: int) int { if n == 0 { return 1; } return f(n - 1) + f(n - 1); } print(7); return f(99);",
    ] {
        for run in on_each_engine("--max-seconds 0.2", text, 4) {
            run.says("0.2 seconds").says("`--max-seconds`").says("in the main program at <stdin>:1:");
        }
    }
    for command in ["trace", "compare"] {
        simpc_line(&format!("{command} - --max-seconds 0"))
            .stdin("while true { }")
            .exits(4)
            .says("0 seconds");
    }
}

#[test]
fn equiv_and_explore_keep_the_time_limit() {
    let scratch = Scratch::with(&[("endless.simp", "while true { }")]);
    let limits = "--max-steps 1000T --max-seconds 0.1";
    scratch.simpc(&format!("equiv endless.simp endless.simp {limits}")).exits(4).shows("--max-seconds");
    scratch.simpc(&format!("explore endless.simp {limits}")).succeeds().shows(r#""isCut":true"#);
}

#[test]
fn a_time_limit_changes_no_run_that_keeps_it() {
    let text = "i = 0; while i < 9000 { i = i + 1; } return i;";
    for run in on_each_engine("--max-seconds 1000", text, 0) {
        run.prints("9000\n");
    }
    for run in on_each_engine("-O0 --max-seconds 1000 --max-steps 5000", text, 4) {
        run.says("5000 steps");
    }
}

#[test]
fn an_endless_loop_hits_the_step_limit() {
    for text in ["print(7); while true { }", "func f() { f(); } print(7); f();"] {
        for run in on_each_engine("--max-steps 10K", text, 4) {
            run.prints("7\n").says("10000 steps").says("`--max-steps`");
        }
    }
}
