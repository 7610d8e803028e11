//! `simpc equiv`.

use crate::support::{SUM, Scratch, Simpc};

/// Two programs in a directory of their own.
struct Pair(Scratch, &'static str);

impl Pair {
    fn simp(first: &str, second: &str) -> Self {
        Self(Scratch::with(&[("a.simp", first), ("b.simp", second)]), "a.simp b.simp")
    }

    fn simp_and_pa(first: &str, second: &str) -> Self {
        Self(Scratch::with(&[("a.simp", first), ("b.pa", second)]), "a.simp b.pa")
    }

    fn equiv(&self, options: &str) -> Simpc {
        self.0.simpc(&format!("equiv {} --max-steps 2K --max-memory 1M {options}", self.1))
    }
}

#[test]
fn agreement_says_how_many_inputs_were_tried_and_whether_there_is_a_proof() {
    let pair = Pair::simp("return input * 2;", "return input + input;");
    pair.equiv("")
        .succeeds()
        .shows("No difference found")
        .shows(" 0 inconclusive")
        .shows("proved for every input");
    let unproved = Pair::simp("return input / 3 / 5;", "return input / 15;");
    unproved
        .equiv("--inputs 1..3")
        .succeeds()
        .shows("3 inputs (1 to 3)")
        .shows("could not show")
        .shows("no proof");
    pair.equiv("--inputs -5..5,100").succeeds().shows("Tried 12 inputs: 12 agreed");
    Pair::simp("return 2;", "print(2);")
        .equiv("")
        .succeeds()
        .shows("Tried 1 input:")
        .shows("Neither program reads");
}

#[test]
fn the_simplest_differing_input_is_shown() {
    let pair =
        Pair::simp("print(0); return input / 2;", "print(0); return (input - (input % 2 + 2) % 2) / 2;");
    pair.equiv("").exits(1).prints(
        "The programs differ on input -1, after the same 1 line of output:
  a.simp returns 0
  b.simp returns -1
Tried 3 inputs.
",
    );
}

#[test]
fn the_programs_constants_and_the_extremes_are_tried() {
    for (text, input) in [
        ("return input != 123456789;", "123456789"),
        ("return input + 4321 != 0;", "-4321"),
        ("return input + 1 > input;", "9223372036854775807"),
        ("return input - 1 < input;", "-9223372036854775808"),
    ] {
        Pair::simp(text, "return true;").equiv("").exits(1).shows(&format!("differ on input {input}:"));
    }
}

#[test]
fn a_bool_result_equals_its_number_only_where_there_are_no_types() {
    Pair::simp_and_pa("return input < 3;", "1: rret <- input < 3\n2: ret\n").equiv("").succeeds();
    Pair::simp("return true;", "return 1;").equiv("").exits(1);
}

#[test]
fn traps_compare_by_kind_and_after_the_output() {
    Pair::simp("return 1 / (input - input);", "nop;\nreturn input / 0;").equiv("").succeeds();
    Pair::simp("return 1 / 0;", "return len(int[-1]);")
        .equiv("")
        .exits(1)
        .shows("traps: negative array length");
    Pair::simp("print(1); return 1 / 0;", "return 1 / 0;").equiv("").exits(1).shows("a.simp prints `1`");
}

#[test]
fn a_run_that_hits_a_limit_is_inconclusive_unless_it_already_differs() {
    let closed_form = "if input < 0 { return 0; } return input * (input - 1) / 2;";
    let compared = Pair::simp(SUM, closed_form).equiv("--inputs 0..9,1000000").succeeds();
    compared.shows("10 agreed, 1 inconclusive").shows("--max-steps").shows("On input 1000000, b.simp ended");
    Pair::simp("while true { print(1); }", "print(1); print(2);")
        .equiv("")
        .exits(1)
        .shows("b.simp prints `2`");
    Pair::simp("while true { nop; }", "return 1;").equiv("").exits(4).shows("No run could be compared");
}

#[test]
fn bytecode_and_standard_input_take_part() {
    let scratch = Scratch::with(&[("sum.simp", SUM)]);
    scratch.simpc("build sum.simp -o sum.simpb").succeeds();
    scratch.simpc("equiv sum.simpb - --max-steps 1K").stdin(SUM).succeeds();
    scratch.simpc("equiv sum.simpb -").stdin(SUM.replace("c < x", "c <= x")).exits(1).shows("on input 1:");
}

#[test]
fn the_errors_of_both_programs_are_shown() {
    Pair::simp("return x;", "return y;").equiv("").exits(1).prints("").says("a.simp:1").says("b.simp:1");
}

#[test]
fn lang_is_for_the_one_program_that_has_no_ending() {
    let ssa = "1: rret <- input + input\n2: ret\n";
    let scratch = Scratch::with(&[("a.simp", "return input * 2;"), ("b.txt", ssa), ("c.simp", ssa)]);
    scratch.simpc("equiv a.simp - --lang ssa").stdin(ssa).succeeds();
    scratch.simpc("equiv b.txt a.simp --lang ssa").succeeds();
    scratch.simpc("equiv c.simp c.simp --lang ssa").succeeds();
}

#[test]
fn a_program_that_hangs_where_the_other_ends_at_once_does_not_pass() {
    for (hangs, input) in [
        ("while input == 0 { nop; }", 0),
        ("x = input; while x != 0 { x = x - 1; } x = 0; while input == 77 { x = x + 1; }", -1),
        ("x = 0; while input == 777 { x = x + 1; }", 777),
    ] {
        let hangs = format!("{hangs} return input;");
        for pair in [Pair::simp(&hangs, "return input;"), Pair::simp("return input;", &hangs)] {
            pair.equiv("").exits(4).shows("may never end").shows(&format!("On input {input},"));
            let found = pair.equiv("--format json").exits(4).json();
            assert_eq!((&found["verdict"], &found["input"]), (&"timeout".into(), &input.into()));
        }
    }
    let recurses = "func f(x: int) int { if x == 5 { return 1 + f(x); } return x; } return f(input);";
    Pair::simp("return input;", recurses).equiv("--max-depth 100").exits(4).shows("On input 5,");
}

#[test]
fn a_difference_outranks_a_hang_and_a_slow_reference_is_no_hang() {
    let both = Pair::simp("return input;", "while input == 0 { nop; } return input % 9;");
    let found = both.equiv("--format json").exits(1).json();
    assert_eq!((&found["verdict"], &found["input"]), (&"differs".into(), &9.into()));
    assert_eq!(found["outcomes"], serde_json::json!(["returns 9", "returns 0"]));

    let counts = "c = 0; while c < input { c = c + 1; } return c;";
    let slow_first = Pair::simp(counts, "if input < 0 { return 0; } return input;");
    assert_eq!(slow_first.equiv("--format json").succeeds().json()["verdict"], "agrees");
    // Twice the work is not far more.
    Pair::simp(counts, "c = 0; while c < 2 * input { c = c + 1; } return c / 2;")
        .equiv("--inputs 0..999")
        .succeeds();
}
