//! PA and SSA as people write them: what is accepted, and what each fault is told.

use simp_testing::{Choices, random_flow_graph};
use simpc::{Compiler, Language, Limits, Optimization, Source, Stage};

use Language::{Pa, Simp, Ssa};

/// `code` with `;;` for each line break.
fn source(code: &str) -> Source {
    Source::new("f", code.replace(";; ", "\n"))
}

/// Checks what `code` prints for input 3, result included: on the machine at each stage, also when
/// that is printed and read back, and on the VM.
#[track_caller]
fn prints(language: Language, code: &str, expected: &str) {
    let (compiler, limits) =
        (Compiler::new().with_language(language), Limits::default().with_max_steps(10_000));
    let shown = |output: Vec<u8>, result: Option<simpc::Value>| {
        String::from_utf8(output).unwrap() + &result.map(|value| value.to_string()).unwrap_or_default()
    };
    for stage in [Stage::Pa, Stage::Ssa, Stage::Opt, Stage::Relabelled] {
        let mut output = Vec::new();
        let machine = compiler.machine(&source(code), stage, 3, &limits);
        let result = machine.unwrap_or_else(|error| panic!("{error}")).run(&mut output).result.unwrap();
        assert_eq!(shown(output, result), expected, "at {stage:?}");
    }
    for (stage, printed_as) in
        [(Stage::Pa, language), (Stage::Ssa, Ssa), (Stage::Opt, Ssa), (Stage::Relabelled, Pa)]
    {
        let (printed, mut output) = (compiler.listing(&source(code), stage).unwrap().to_string(), Vec::new());
        let machine =
            Compiler::new().with_language(printed_as).machine(&source(&printed), Stage::Pa, 3, &limits);
        let result = machine.unwrap_or_else(|error| panic!("{error}")).run(&mut output).result.unwrap();
        assert_eq!(shown(output, result), expected, "read back from {stage:?}");
    }
    for optimization in [Optimization::None, Optimization::Full] {
        let mut output = Vec::new();
        let program = compiler.clone().with_optimization(optimization).compile(&source(code)).unwrap();
        let result = program.run(3, &limits, &mut output).unwrap();
        assert_eq!(shown(output, result), expected, "at {optimization:?}");
    }
}

/// All that is said of `code`.
fn messages(language: Language, code: &str) -> String {
    match Compiler::new().with_language(language).compile(&source(code)) {
        Ok(program) => {
            program.warnings().iter().map(|warning| warning.render(program.source(), false)).collect()
        }
        Err(error) => error.to_string(),
    }
}

/// Checks that each code gets exactly one error, at this line and column, that says these words.
#[track_caller]
fn rejects(language: Language, cases: &[(&str, &str, &str)]) {
    for (code, place, words) in cases {
        let said = messages(language, code);
        let errors = said.lines().filter(|line| line.starts_with("error")).count();
        assert!(
            errors == 1 && said.contains(&format!("f:{place}\n")) && said.contains(words),
            "{code}\n{said}"
        );
    }
}

#[test]
fn every_spelling_is_read() {
    prints(
        Pa,
        "// a comment;; ;; 1: x ← input // another;; 5:;; r_ret<-x*-2;; 9 : _r_ret <- rret -1;; 10: ret",
        "-7",
    );
    prints(
        Pa,
        "0: t <- input<-1;; 1: print bool t, -9223372036854775808;; 2: print;; 3: ret",
        "false -9223372036854775808\n\n",
    );
    prints(Pa, "\u{feff}1:\u{a0}rret <-\u{200b} 1\r\n2:\tret\r\n", "1");
    prints(Ssa, "1: ifn input goto 3;; 2: goto 3;; 3: x <- φ(2:7, 1:8);; rret <- x;; 4: ret", "7");
}

#[test]
fn labels_may_be_missing_named_or_inserted() {
    prints(
        Pa,
        "begin f n;; top:;; also: if n goto out;; goto top;; out: rret <- n;; ret;; end;; top: rret <- call f 2;; ret",
        "2",
    );
    prints(Pa, "1: x <- 1;; 1.9: goto 1.10.1;; 1.10: x <- 2;; 1.10.1: nop;; rret <- x;; 2: ret", "1");
    prints(Pa, "goto end;; ret;; end:;; 7: rret <- 7;; if not 1 goto 7;; ret", "7");
    prints(Pa, "0: input <- input - 1;; 1: if input goto 0;; 2: _ret_r <- input + 5;; 3: ret", "5");
}

/// Each of these swaps `x` and `y` twice round a loop and once more, which needs its φs to be parallel.
#[test]
fn every_spelling_of_a_group_of_phis_is_parallel() {
    let body = "m <- n - 1;; 8: if n goto 2;; 9: print x, y;; 10: ret";
    for phis in [
        "2: x <- phi(1:1, 8:y);; y <- phi(1:2, 8:x);; n <- phi(1:input, 8:m);; ",
        "2: x <- phi(1:1, 8:y);; 2: y <- phi(1:2, 8:x);; 2: n <- phi(1:input, 8:m);; 2: ",
        "2: x <- phi(1:1, 8:y);; 3: y <- phi(1:2, 8:x);; 4: n <- phi(1:input7, 8:m);; 5: ",
        "2: x <- phi(1, y);; 2.1: y <- phi(2, x);; 2.2: n <- phi(input_0, m);; ",
        "2: [x <- phi(1:1, 8:y), y <- φ(2, x), n <- phi(1:input, 8:m)] ",
        "2: [;; x <- phi(1:1, 8:y),;; y <- phi(1:2, 8:x);; n <- phi(1:input, 8:m);; ];; ",
        "2: x <- phi(1:1, 8:y);; 2: [y <- phi(1:2, 8:x); n <- phi(1:input, 8:m)];; 2: [] ",
    ] {
        prints(Ssa, &format!("1: nop;; {phis}{body}"), "2 1\n");
    }
}

#[test]
fn a_phi_may_name_the_label_that_heads_unlabelled_lines() {
    let code = "a <- 1;; loop: i <- phi(entry:input, body:j);; ifn i goto out;; body: j <- i - 1;; goto loop;; out: rret <- i + a;; ret";
    prints(Ssa, code, "1");
    // A jump between two φs makes two groups of them.
    prints(Ssa, "1: x <- phi(0:7);; 2: y <- phi(1:x, 4:0);; 3: print y;; 4: if y goto 2;; 5: ret", "7\n0\n");
}

#[test]
fn a_missing_value_may_reach_other_phis_and_nothing_else() {
    let code = |last: &str| {
        format!(
            "1: ifn input goto 3;; 2: goto 3;; 3: a <- phi(1:5, 2:undef);; ifn input goto 5;; 4: nop;; 5: b <- phi(3:1, 4:a);; {last};; 6: ret"
        )
    };
    prints(Ssa, &code("rret <- 4"), "4");
    rejects(
        Ssa,
        &[
            (&code("rret <- b"), "7:9", "the path is 1 → 2 → 3 → 4 → 5"),
            ("1: rret <- phi(0:undef);; ret", "1:4", "may have no value"),
            ("1: rret <- undef;; 2: ret", "1:12", "only the operand of a φ"),
            ("1: begin f n;; 2: rret <- n + n0;; 3: ret;; 4: ret", "2:16", "`n0` is never assigned"),
        ],
    );
}

#[test]
fn new_words_are_still_free_as_names() {
    let code = "1: if <- 1;; 2: not <- 0;; 3: nop <- if + 1;; 4: undef <- nop;; 5: if not goto 9;; 6: if not not goto 8;; 7: print 0;; 8: print if, undef;; 9: ret";
    prints(Pa, code, "1 2\n");
    prints(Ssa, "1: undef <- 4;; 2: x <- phi(1:undef);; rret <- x;; 3: ret", "4");
    prints(Pa, "1: rret <- 1;; 2: _ret_r <- 2;; 3: print _ret_r;; 4: ret", "2\n1");
    prints(Pa, "1: begin f _ret_r;; 2: print _ret_r;; 3: ret;; 4: call f 5;; 5: ret", "5\n");
}

#[test]
fn a_hint_is_likely_right_or_left_out() {
    for (language, code, words) in [
        (Ssa, "1: x0 <- 1;; 2: x1 <- 2;; 3: print x2;; 4: ret", "the versions of `x` that exist: `x0`, `x1`"),
        (Pa, "1: t1 <- 1;; 2: print t2, u1;; 3: ret", "`t2` is never assigned"),
        (Simp, "x = input // 2;;; return x;", "`//` starts a comment"),
        (Simp, "print(input // 2); // half", "`//` starts a comment"),
        (Pa, "[info] 1: x <- 1;; [info] 2: ret", "a build tool's prefix"),
        (Simp, "[INFO] x = 1;", "a build tool's prefix"),
        (Pa, "1: x <- rem input 2;; 2: ret", "expected an operator"),
        (Pa, "[other] 1: ret", "expected an instruction"),
        (Ssa, "1: x.0 <- 1;; 2: ret", "`x.0` is a name with a version after a `.`"),
        (Simp, "y = x.0;", "`x.0` is a name"),
        (Pa, "1: x <- 1 + %t1;; 2: ret", "`%t1` is a name with a leading `%`, as in LLVM IR"),
        (Simp, "class A {;; public static void main(String[] a) { int[] x = {1}; };; }", "looks like Java"),
        (Pa, "#include <stdio.h>;; int main() { int a[2]; }", "looks like C,"),
    ] {
        let said = messages(language, code);
        let misleads = ["did you mean", "add `;`", "array", "ref a i"].iter().any(|hint| said.contains(hint));
        assert!(said.contains(words) && !misleads, "{code}\n{said}");
    }
}

#[test]
fn the_words_of_pa_can_name_variables_and_functions() {
    prints(
        Pa,
        "1: len <- 2;; 2: end <- len + 1;; 3: bool <- end;; 4: print bool, bool bool;; 5: ret",
        "3 true\n",
    );
    prints(
        Pa,
        "1: begin ret φ0 変数;; 2: rret <- φ0 - 変数;; 3: ret;; end;; 4: rret <- call ret input -1;; 5: ret",
        "4",
    );
}

#[test]
fn a_function_without_end_stops_at_its_first_ret() {
    prints(
        Pa,
        "1: begin f x;; 2: rret <- call g x;; 3: ret;; 4: begin g y;; 5: rret <- y + 1;; 6: ret;; 7: rret <- call f input;; 8: ret",
        "4",
    );
    prints(Pa, "1: x <- 2;; 2: begin f;; 3: print 1;; 4: ret;; 5: call f;; 6: rret <- x;; 7: ret", "1\n2");
}

#[test]
fn odd_flow_works() {
    // A jump to the first instruction, a self loop, both ways at one label, and unreachable code.
    prints(
        Pa,
        "1: input <- input - 1;; 2: t <- input < 1;; 3: ifn t goto 1;; 4: rret <- input;; 5: ret",
        "0",
    );
    prints(Pa, "1: ifn input goto 1;; 2: ifn input goto 3;; 3: ret;; 4: rret <- nothing;; 5: goto 4", "");
    prints(Ssa, "1: ifn input goto 2;; 2: x <- phi(1:5);; rret <- x;; 3: ret", "5");
    prints(Ssa, "1: goto 2;; 2: x <- phi(1:0, 2:1);; ifn x goto 2;; 3: rret <- x;; 4: ret", "1");
    prints(
        Ssa,
        "1: goto 3;; 2: goto 3;; 3: x <- phi(1:4);; y <- phi(1:5, 2:z);; rret <- x + y;; 4: ret",
        "9",
    );
    prints(
        Ssa,
        "1: begin f n;; 2: i <- phi(1:n, 3:j);; j <- i / 2;; 3: ifn 1 goto 2;; 4: rret <- j;; 5: ret;; 6: rret <- call f 8;; 7: ret",
        "4",
    );
}

#[test]
fn rret_is_a_register_even_in_ssa() {
    let code = "1: rret <- 1;; 2: ifn input goto 4;; 3: rret <- rret + 1;; 4: old <- rret;; 5: rret <- 9;; 6: print old;; 7: ret";
    prints(Pa, code, "2\n9");
    prints(Ssa, code, "2\n9");
    prints(
        Ssa,
        "1: rret <- 1;; 2: ifn input goto 4;; 3: goto 4;; 4: rret <- phi(2:5, 3:6);; x <- phi(2:0, 3:rret);; print x;; 5: ret",
        "1\n6",
    );
}

#[test]
fn a_label_repeats_on_relocated_copies() {
    prints(Pa, "1: goto 3;; 2: ret;; 3: x <- 1;; 3: y <- x + 1;; 3: rret <- y;; 4: goto 2", "2");
}

#[test]
fn a_function_that_never_returns_may_be_asked_for_a_result() {
    prints(
        Pa,
        "1: begin f;; 2: goto 2;; 3: ret;; end;; 4: ifn input goto 6;; 5: ret;; 6: x <- call f;; 7: ret",
        "",
    );
}

#[test]
fn faulty_instructions() {
    rejects(
        Pa,
        &[
            ("1: x = 1;; 2: ret", "1:6", "assign with `<-`"),
            ("1: x += 2;; 2: ret", "1:6", "write `x <- x + s`"),
            ("1: i--;; 2: ret", "1:5", "write `i <- i - 1`"),
            ("1: x <– 1;; 2: ret", "1:7", "typographic dash"),
            ("1: /* one */ ret", "1:4", "comment with `//`"),
            ("1: x <- 1 /* one */;; 2: ret", "1:11", "comment with `//`"),
            ("1: ret /* done */", "1:8", "comment with `//`"),
            ("1: int x <- 1;; 2: ret", "1:4", "not declared"),
            ("1: while input;; 2: ret", "1:4", "all control flow"),
            ("1: GOTO 1", "1:4", "write `goto`"),
            ("1: x <- True;; 2: ret", "1:9", "`true` is 1"),
            ("1: x <- rret;; 2: ret", "1:9", "its own `rret`"),
            ("1: x := 1;; 2: ret", "1:6", "expected `<-`"),
            ("1: x <- 1;\n2: ret", "1:10", "no `;`"),
            ("1: x <- 1 + 2 * 3;; 2: ret", "1:15", "does one thing"),
            ("1: x <- input − 1;; 2: ret", "1:15", "typographic minus"),
            ("1: x <- -input;; 2: ret", "1:9", "0 - input"),
            ("1: x <- 1.5;; 2: ret", "1:9", "not a whole number"),
            ("1: x <- 9223372036854775808;; 2: ret", "1:9", "64 bits"),
            ("1: x <-;; 2: ret", "1:8", "a variable or a number"),
            ("1: x <- ref input;; 2: ret", "1:18", "ref a i"),
            ("1: x <- input[0];; 2: ret", "1:14", "ref a i"),
            ("1: x <- aloc 3;; 2: ret", "1:9", "did you mean `alloc`?"),
            ("1: alloc 3;; 2: ret", "1:4", "needs a destination"),
            ("1: x <- free input;; 2: ret", "1:9", "no value"),
            ("1: gotto 2;; 2: ret", "1:4", "did you mean `goto`?"),
            ("1: ret input", "1:8", "rret <- s"),
            ("1: print 1 2;; 2: ret", "1:12", "expected `,`"),
            ("1: x <- phi(0:1);; ret", "1:4", "--lang ssa"),
            ("1: rret <- true;; 2: ret", "1:12", "`true` is 1"),
        ],
    );
}

#[test]
fn faulty_labels_and_functions() {
    rejects(
        Pa,
        &[
            ("", "1:1", "no main program"),
            ("1 x <- 1;; 2: goto 1", "1:3", "`:` after the label"),
            ("4294967296: ret", "1:1", "too large"),
            ("2: goto 1;; 1: ret", "2:1", "must ascend"),
            ("1: print 1;; 1: ret", "2:4", "used twice"),
            ("1: goto 5;; 9: ret", "1:4", "nearest labels are 1 and 9"),
            ("1: nop;; nop;; 1: ret", "3:1", "used twice"),
            ("a: nop;; a: ret", "2:1", "used twice"),
            ("2.10: nop;; 2.9: ret", "2:1", "2.10 comes after 2.9"),
            ("2x: ret", "1:1", "not a label"),
            ("again: goto agian", "1:8", "did you mean `again`?"),
            ("nop;; goto 1", "2:1", "write `1:` in front"),
            ("1: if input < 1 goto 1;; 2: ret", "1:13", "compute the test first"),
            ("1: x <- 1", "1:4", "falls off the end"),
            ("1: ifn input goto 1", "1:4", "falls off the end"),
            ("1: ret;; end", "2:1", "no `begin`"),
            ("1: begin f;; end;; 2: ret", "1:4", "no instructions"),
            ("1: begin f;; 2: ret;; 3: end;; 4: ret", "3:1", "takes no label"),
            ("1: begin f a a;; 2: ret;; 3: ret", "1:14", "two parameters"),
            ("1: begin f rret;; 2: ret;; 3: ret", "1:12", "cannot be a parameter"),
            ("1: begin f;; 2: ret;; 3: begin f;; 4: ret;; 5: ret", "3:4", "defined twice"),
            ("1: begin f;; 2: goto 1;; end;; 3: ret", "2:4", "is a `begin`"),
            ("1: begin f x;; 2: ifn x goto 4;; 3: ret;; 4: ret", "2:4", "without `end`"),
            ("1: begin twice;; 2: ret;; 3: call twise;; 4: ret", "3:9", "did you mean `twice`?"),
            ("1: begin f a;; 2: ret;; 3: call f;; 4: ret", "3:9", "takes 1 argument, but is given 0"),
            ("1: begin f;; 2: ret;; 3: x <- call f;; 4: ret", "3:4", "has no result"),
        ],
    );
}

#[test]
fn faulty_values() {
    rejects(
        Pa,
        &[
            ("1: total <- 1;; 2: print totl, totl;; 3: ret", "2:10", "did you mean `total`?"),
            ("1: x <- x + 1;; 2: ret", "1:9", "not before the use"),
            ("1: ifn input goto 4;; 2: y <- 1;; 3: goto 1;; 4: print y;; 5: ret", "4:10", "to label 4 skips"),
            (
                "1: ifn input goto 3;; 2: rret <- 1;; 3: ret",
                "3:4",
                "not assigned on every path to this `ret`",
            ),
            ("1: x <- r_ret;; 2: ret", "1:9", "never assigned"),
            ("1: begin f;; 2: print input;; 3: ret;; 4: ret", "2:10", "belongs to the main program"),
            ("1: a <- alloc 2;; 2: p <- a + 1;; 3: ret", "2:4", "ref a i"),
            ("1: x <- len input;; 2: ret", "1:4", "a number is used as an array"),
        ],
    );
}

#[test]
fn faulty_ssa() {
    let join = |phi: &str| format!("1: ifn input goto 3;; 2: a <- 1;; 3: x <- phi({phi});; ret");
    rejects(
        Ssa,
        &[
            ("1: x <- 1;; 2: x <- 2;; 3: ret", "2:4", "first assigned here"),
            ("1: input <- 1;; 2: ret", "1:4", "when the program starts"),
            ("1: x <- 1;; 1: y <- 1;; 2: ret", "2:4", "used twice"),
            ("1: print x;; 2: x <- 1;; 3: ret", "1:10", "does not dominate"),
            ("1: ifn input goto 3;; 2: rret <- 1;; 3: ret", "3:4", "`rret` is not assigned"),
            (&join("1:a, 2:a"), "3:13", "read on the way from label 1"),
            (&join("1:0, 3:a"), "3:18", "entered from 1 and 2"),
            (&join("1:0, 2:a, 1:1"), "3:23", "label 1 twice"),
            (&join("2:a"), "3:4", "no operand for label 1"),
            (&join("1:0, a"), "3:18", "only some operands"),
            (&join("0"), "3:4", "no operand for label 2"),
            (&join("0, a, 1"), "3:4", "more operands than label 3 has predecessors"),
            ("1: x <- 1;; y <- phi(0:1);; 2: ret", "2:1", "comes after an instruction"),
            ("1: x <- 1;; 1: y <- phi(0:1);; 2: ret", "2:4", "comes after an instruction"),
            ("1: x <- phi(2:1);; print x;; 2: goto 1", "1:4", "0 stands for the way in"),
            ("1: x <- phi(0:x);; ret", "1:13", "does not dominate"),
            ("0: x <- phi(0:1);; ret", "1:13", "entry stands for the way in"),
            ("1: rret <- phi(0:1);; rret <- phi(0:2);; ret", "2:1", "second time"),
        ],
    );
}

#[test]
fn warnings() {
    let cycle = "1: a <- 1;; 2: x <- phi(1:a, 3:y);; ifn input goto 4;; 3: y <- phi(2:x);; goto 2;; 4: ret";
    let said = messages(Ssa, cycle);
    assert!(said.contains("`x` is always `a`") && said.contains("`y` is always `a`"), "{said}");
    assert!(messages(Pa, "1: ret;; 2: print 1;; 3: ret").contains("no path leads to labels 2 to 3"));
    assert_eq!(messages(Pa, "1: ret;; 2: goto 1"), "");
    assert!(messages(Ssa, "1: rret0 <- 1;; 2: ret").contains("`rret0` is not `rret`"));
    assert_eq!(messages(Ssa, "1: rret0 <- 1;; 2: rret <- rret0;; 3: ret"), "");
}

#[test]
fn one_run_finds_several_errors() {
    let said = messages(Pa, "1: x = 1;; 2: goto 9;; 3: call f;; 4: goto 1");
    assert_eq!(said.lines().filter(|line| line.starts_with("error")).count(), 3, "{said}");
}

/// Whatever is accepted must also run, so this tests the checks as much as the parser.
#[test]
fn no_damage_to_a_program_causes_a_panic() {
    const PIECES: [&str; 22] = [
        "", "\n", "0", "2:", "a0", "rret", "end", "begin", "ret", "goto", "<-", "phi(", "u", "é", "-",
        "input", "nop", "if", "a:", "undef", "[", "2.1:",
    ];
    let (mut accepted, limits) = (0, Limits::default().with_max_steps(500).with_max_memory(1 << 20));
    for seed in 0..60 {
        let mut choices = Choices::from_seed(seed);
        let pa = random_flow_graph(&mut choices);
        let ssa = crate::flow_graphs::compile(Pa, &pa, &crate::flow_graphs::unoptimized(), |pipeline| {
            pipeline.ssa()
        });
        for (language, text) in [(Pa, pa), (Ssa, ssa.to_string())] {
            for _ in 0..10 {
                let mut words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
                let position = choices.below(words.len());
                let ending = &words[position][words[position].len() - 1..];
                let piece =
                    if choices.chance(50) { *choices.pick(&PIECES) } else { choices.pick(&words).trim() };
                words.splice(position..=position, [piece, ending]);
                let damaged = Source::new("f", words.concat());
                if position.is_multiple_of(12)
                    && let Ok(explorer) = Compiler::new().with_language(language).explore(&damaged)
                {
                    let mut exploration = simpc::Exploration::default();
                    (exploration.limits, exploration.most_steps) = (limits, 20);
                    explorer.page(&exploration);
                }
                if let Ok(mut machine) =
                    Compiler::new().with_language(language).machine(&damaged, Stage::Pa, 7, &limits)
                {
                    machine.run(&mut Vec::new());
                    accepted += 1;
                }
            }
        }
    }
    assert!((50..1000).contains(&accepted), "{accepted} of 1200 were accepted");
}
