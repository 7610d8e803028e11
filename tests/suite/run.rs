//! `simpc run` and `simpc check`.

use crate::support::{ENGINES, SUM, Scratch, simpc_line};

#[test]
fn every_engine_prints_the_output_and_then_the_result() {
    for engine in ENGINES {
        let run = |text| simpc_line(&format!("run - 4 --engine {engine}")).stdin(text).succeeds();
        run("print(input, true); return input < 3;").prints("4 true\nfalse\n").says_nothing();
        run("print(1);").prints("1\n");
        run("").prints("");
    }
}

#[test]
fn a_missing_input_is_0_with_a_note_only_if_it_is_read() {
    for engine in ENGINES {
        let run = |text| simpc_line(&format!("run - --engine {engine}")).stdin(text).succeeds();
        run("return input + 1;").prints("1\n").says("note: the program reads `input` and none was given");
        run("return 1;").says_nothing();
        run("input = 5; return input;").prints("5\n").says_nothing();
    }
}

#[test]
fn a_trap_shows_its_place_its_values_and_the_calls_that_led_to_it() {
    let text = "func at(a: [int], i: int) int {\n    return a[i];\n}\nprint(1);\nreturn at(int[3], input);\n";
    let scratch = Scratch::with(&[("at.simp", text)]);
    let expected = "\
error: index out of bounds: the index is 7 but the length is 3
  --> at.simp:2:12
  |
2 |     return a[i];
  |            ^^^^
  |
  = note: call stack, innermost first:
      in `at` at at.simp:2:12
      in the main program at at.simp:5:8

";
    for engine in ENGINES {
        for level in 0..=2 {
            let run = scratch.simpc(&format!("run at.simp 7 -O{level} --engine {engine}")).exits(3);
            assert_eq!(run.prints("1\n").stderr, expected, "{engine} -O{level}");
        }
    }
}

#[test]
fn a_rejected_program_does_not_run() {
    for engine in ENGINES {
        simpc_line(&format!("run - --engine {engine}"))
            .stdin("print(1);\nprint(x);")
            .exits(1)
            .prints("")
            .says("<stdin>:2:7");
    }
}

#[test]
fn stats_count_instructions_and_say_what_one_is() {
    for engine in ENGINES {
        let count = |input: u64| -> u64 {
            let run =
                simpc_line(&format!("run - {input} -O1 --stats --engine {engine}")).stdin(SUM).succeeds();
            let first_line = run.says("counts as one").stderr.lines().next().unwrap();
            first_line.strip_prefix("instructions executed: ").unwrap().parse().unwrap()
        };
        let ten_rounds = count(20) - count(10);
        assert!(ten_rounds >= 20, "{engine}");
        assert_eq!(count(30) - count(20), ten_rounds, "{engine}");
    }
}

#[test]
fn pa_and_ssa_run_on_both_engines_that_can() {
    for engine in ["vm", "step"] {
        simpc_line(&format!("run programs/cases/irreducible.pa 1 --engine {engine}"))
            .succeeds()
            .prints("55\n");
        simpc_line(&format!("run programs/cases/parallel_phis.ssa 1 --engine {engine}"))
            .succeeds()
            .prints("21\n");
    }
    simpc_line("run programs/cases/irreducible.pa --engine ast").exits(2).says("needs a program in SIMP");
}

#[test]
fn sequential_phis_choose_the_machine_and_warn() {
    let run = simpc_line("run programs/cases/parallel_phis.ssa 1 -O0 --phi sequential").succeeds();
    run.prints("22\n").says("warning: the two readings of φ part");
}

#[test]
fn check_is_silent_on_success_and_runs_nothing() {
    simpc_line("check -").stdin("print(1); return 1 / 0;").succeeds().prints("").says_nothing();
    simpc_line("check programs/cases/unreachable.simp").succeeds().says("warning");
}

#[test]
fn check_goes_through_every_file_and_exits_with_the_worst() {
    let scratch = Scratch::with(&[("good.simp", SUM), ("bad.simp", "return x;"), ("bad.pa", "1: goto 7\n")]);
    scratch.simpc("check bad.simp good.simp bad.pa").exits(1).says("bad.simp:1:8").says("bad.pa:1:");
    let checked = scratch.simpc("check absent.simp bad.simp good.simp").exits(2);
    assert_eq!(checked.says("bad.simp:1:8").stderr.matches("cannot read `absent.simp`").count(), 1);
}

#[test]
fn an_input_may_have_underscores_with_either_sign() {
    let scratch = Scratch::with(&[("a.simp", "return input;")]);
    for (input, value) in [("1_000", "1000"), ("-1_000", "-1000"), ("-- -1_0", "-10"), ("-1_0 -O1", "-10")] {
        scratch.simpc(&format!("run a.simp {input}")).succeeds().prints(&format!("{value}\n"));
    }
    scratch.simpc("trace a.simp -2_5").succeeds().shows("result -25");
    scratch.simpc("run a.simp -99_999_999_999_999_999_999").exits(2).says("an input lies between");
}
