//! The prover of SSA against its task: what it accepts, what it says of each slip, and that no mutant
//! that behaves differently gets past it. The differential check also runs it on every generated program.

use simp_testing::{Choices, random_flow_graph, simp_program};
use simpc::{
    Compiler, Flavour, Form, Language, Limits, Munch, Proof, ProofError, ProofErrorKind, Source, Stage,
};

use Language::{Pa, Simp, Ssa};
use ProofErrorKind::{Misaligned, Rejected, WrongVersion};

const SUM: &str = include_str!("../../programs/homework/sum.pa");

/// The minimal SSA form of `SUM`. The instruction with label 5 is on line 7.
const ANSWER: &str = "1: x0 <- input;; 2: s0 <- 0;; 3: c0 <- 0;; 4: s1 <- phi(3:s0, 8:s2);; c1 <- phi(3:c0, 8:c2);; \
    t0 <- c1 < x0;; 5: ifn t0 goto 9;; 6: s2 <- c1 + s1;; 7: c2 <- c1 + 1;; 8: goto 4;; 9: rret <- s1;; 10: ret";

/// `code` with `;;` for each line break.
fn source(code: &str) -> Source {
    Source::new("f", code.replace(";; ", "\n"))
}

fn prove(language: Language, task: &str, code: &str) -> Result<Proof, ProofError> {
    Compiler::new().with_language(language).task(&source(task)).unwrap().prove(&source(code))
}

#[track_caller]
fn kind(language: Language, task: &str, code: &str) -> String {
    prove(language, task, code).unwrap_or_else(|error| panic!("{error}")).to_string()
}

fn lines(code: &str, error: &ProofError) -> Vec<usize> {
    let errors = error.diagnostics().iter().filter(|each| each.severity == simpc::Severity::Error);
    errors.map(|error| source(code).location(error.annotations[0].span.start).line).collect()
}

#[test]
fn each_slip_is_told_at_its_line() {
    for (right, wrong, expected, at, words) in [
        (
            "rret <- s1",
            "rret <- s0",
            WrongVersion,
            &[11][..],
            "The version that reaches here is `s1`, from the φ at 4.",
        ),
        ("rret <- s1", "rret <- c1", WrongVersion, &[11], "`c1` is a version of `c`, but the task reads `s`"),
        (
            "8:c2",
            "8:c1",
            WrongVersion,
            &[5],
            "`c1` is stale here: coming from 8, `c` was last assigned at 7.",
        ),
        ("3:s0", "3:c0", WrongVersion, &[4], "this φ needs the version of `s` that comes from 3"),
        ("3:s0", "3:0", WrongVersion, &[4], "`0` is a number"),
        ("3:s0", "3:undef", Rejected, &[4], "The version that reaches here is `s0`."),
        ("3:s0, 8:s2", "s2, s0", Rejected, &[4, 4], "`s2` is the wrong version here"),
        ("t0 <- c1", "c9 <- phi(3:c0, 8:c0);; t0 <- c1", WrongVersion, &[6], "`c0` is stale"),
        ("t0 <- c1", "c9 <- phi(3:undef, 8:c2);; t0 <- c1", WrongVersion, &[6], "`undef` is never assigned"),
        ("c1 + 1", "c1 + 2", Misaligned, &[9], "the task has `7: c <- c + 1` here"),
        ("6: s2 <- c1 + s1", "6: print 1;; s2 <- c1 + s1", Misaligned, &[8], "simpc equiv f f"),
        ("goto 9", "goto 10", Misaligned, &[7], "which jumps to this instruction"),
        ("ifn t0", "if t0", Misaligned, &[7], "`5: ifn t goto 9`"),
        ("rret <- s1", "rret0 <- s1", Misaligned, &[11], "`rret0` is not `rret`"),
        ("t0 <- c1", "rret <- phi(3:0, 8:1);; t0 <- c1", Misaligned, &[6], "`rret` is not renamed"),
    ] {
        let code = ANSWER.replace(right, wrong);
        let error = prove(Pa, SUM, &code).unwrap_err();
        assert!(
            error.kind() == expected && lines(&code, &error) == at && error.to_string().contains(words),
            "{wrong}\n{error}"
        );
    }
}

#[test]
fn one_slip_does_not_hide_another() {
    let stale = ANSWER.replace("rret <- s1", "rret <- s0");
    for (right, wrong, line) in [("c1 + 1", "c0 + 1", 9), ("8:c2", "7:c2", 5), ("t0", "x0", 6)] {
        let code = stale.replace(right, wrong);
        assert_eq!(lines(&code, &prove(Pa, SUM, &code).unwrap_err()), [line, 11]);
    }
}

#[test]
fn a_missing_phi_is_named_with_its_frontier() {
    let task = "1: x <- 1;; 2: ifn input goto 4;; 3: x <- 2;; 4: rret <- x;; 5: ret";
    let said = |read: &str| {
        let code =
            format!("10: a <- 1;; 20: ifn input goto join;; 30: b <- 2;; join: rret <- {read};; 50: ret");
        prove(Pa, task, &code).unwrap_err().diagnostics()[0].message.clone()
    };
    let remedy = "`x` needs a φ at join, which is in the dominance frontier of 30.";
    assert_eq!(
        said("a"),
        format!("`a` is stale here: coming from 30, `x` was last assigned at 30. {remedy}")
    );
    assert_eq!(
        said("b"),
        format!("`b` is the wrong version here: coming from 20, `x` was last assigned at 10. {remedy}")
    );
}

#[test]
fn flavours_are_told_apart() {
    let task = include_str!("../../programs/course/flavours.simp");
    for (flavour, expected) in [
        (Flavour::Minimal, "minimal SSA"),
        (Flavour::SemiPruned, "semi-pruned SSA"),
        (Flavour::Pruned, "pruned SSA"),
        (Flavour::Maximal, "maximal SSA with "),
    ] {
        let ssa = Compiler::new().with_flavour(flavour).emit(&source(task), Form::Ssa).unwrap().to_string();
        assert!(kind(Simp, task, &ssa).starts_with(expected), "{ssa}");
    }
    let needless = ANSWER.replace("9: rret <- s1", "9: s3 <- phi(5:s1);; rret <- s3");
    assert_eq!(kind(Pa, SUM, &needless), "SSA with 1 φ beyond minimal: `s3` at 9");
    let twice = ANSWER.replace("t0 <- c1", "c9 <- phi(3:c0, 8:c2);; t0 <- c9");
    assert_eq!(kind(Pa, SUM, &twice), "SSA with 1 φ beyond minimal: `c9` at 4");
}

#[test]
fn a_jump_that_cannot_run_makes_no_variable_global() {
    let task =
        "1: t <- 2\n2: t <- 3\n3: ifn input goto 2\n4: goto 6\n5: goto 7\n6: t <- 4\n7: print t\n8: ret\n";
    let compiler = Compiler::new().with_language(Pa).with_flavour(Flavour::SemiPruned);
    let ssa = compiler.emit(&source(task), Form::Ssa).unwrap().to_string();
    assert_eq!(kind(Pa, task, &ssa), "semi-pruned and pruned SSA");
}

#[test]
fn names_labels_nops_and_what_cannot_run_are_the_students_choice() {
    let task = "func unused() { nop; } func down(n: int, a: [int]) int { while n > 0 { n = n - 1; a[0] = n * 2 + 1; } return n; }
        b = int[1]; return down(input, b);";
    let code = "u <- alloc 1;; rret <- call down input0 u;; ret;; print 5;; ret;; \
        begin down n a;; nop;; top: [n1 <- phi(n0, n2), t1 <- phi(undef, t5)] t2 <- n1 > 0;; if not t2 goto out;; \
        n2 <- n1 - 1;; t4 <- n2 * 2;; t5 <- t4 + 1;; deref a_0 0 t5;; goto top;; out:;; rret <- n1;; ret;; end";
    assert_eq!(kind(Simp, task, code), "minimal SSA");
    // One name for all temporaries gives φs that merge several of the task's.
    let task = "print(input + 1); while input > 0 { input = input - 1; }";
    let code = "t0 <- input0 + 1;; print t0;; top: t1 <- phi(t0, t2);; input1 <- phi(input0, input2);; t2 <- input1 > 0;; \
        ifn t2 goto out;; input2 <- input1 - 1;; goto top;; out: ret";
    prove(Simp, task, code).unwrap();
}

#[test]
fn a_task_in_simp_is_lowered_as_munch_says() {
    let task = source(include_str!("../../programs/cases/sum.simp"));
    let munches = [(Munch::Direct, "direct"), (Munch::V1, "v1"), (Munch::V2, "v2")];
    for (written, name) in munches {
        let ssa = source(&Compiler::new().with_munch(written).emit(&task, Form::Ssa).unwrap().to_string());
        for (asked, _) in munches {
            match Compiler::new().with_munch(asked).task(&task).unwrap().prove(&ssa) {
                Ok(_) => assert_eq!(asked, written),
                Err(error) => assert!(
                    asked != written && error.to_string().contains(&format!("`--munch {name}`")),
                    "{error}"
                ),
            }
        }
    }
}

/// What `code` prints and how it ends, on a few inputs. The steps of φs count, so a long run is cut anywhere.
fn behaviour(code: &Source) -> Vec<Option<impl PartialEq + std::fmt::Debug + use<>>> {
    let listing = Compiler::new().with_language(Ssa).listing(code, Stage::Pa).unwrap();
    let run = |input| {
        let (limits, mut output) =
            (Limits::default().with_max_steps(3000).with_max_memory(1 << 20), Vec::new());
        let result =
            listing.clone().into_machine(input, &limits).run(&mut output).result.map_err(|error| error.stop);
        (!matches!(result, Err(simpc::Stop::Limit(_)))).then_some((output, result))
    };
    [0, 3, 7, 14].map(run).into()
}

/// `text` with one word changed, or two swapped, or a line left out; and the line, if just a use has
/// changed to another version of its variable.
fn mutant(text: &str, choices: &mut Choices<'_>) -> (String, Option<usize>) {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let stem = |word: &str| word.trim_end_matches(|last: char| last.is_ascii_digit()).to_owned();
    let mut lines: Vec<Vec<&str>> = Vec::new();
    for line in text.lines() {
        let mut cuts: Vec<_> = (1..line.len())
            .filter(|&at| line[..at].ends_with(is_word) != line[at..].starts_with(is_word))
            .collect();
        cuts.push(line.len());
        lines.push([0].iter().chain(&cuts).zip(&cuts).map(|(&start, &end)| &line[start..end]).collect());
    }
    let words: Vec<&str> = lines.iter().flatten().copied().filter(|word| word.starts_with(is_word)).collect();
    let line = choices.below(lines.len());
    let places: Vec<_> = (0..lines[line].len()).filter(|&at| lines[line][at].starts_with(is_word)).collect();
    let (place, other) = (*choices.pick(&places), *choices.pick(&places));
    let mut changed_use = None;
    match choices.below(10) {
        0 => lines[line].clear(),
        1 => lines[line].swap(place, other),
        2 | 3 => lines[line][place] = words[choices.below(words.len())],
        4 => lines[line]
            .iter_mut()
            .filter(|piece| [" + ", " < ", " * "].contains(piece))
            .for_each(|piece| *piece = " - "),
        _ => {
            let is_use =
                |at: &usize| lines[line][..*at].concat().contains("<-") && !stem(lines[line][*at]).is_empty();
            let place =
                places.iter().copied().filter(is_use).min_by_key(|at| at.abs_diff(place)).unwrap_or(place);
            let old = lines[line][place];
            changed_use = is_use(&place).then_some(line + 1);
            let versions: Vec<_> = words.iter().filter(|word| stem(word) == stem(old)).collect();
            lines[line][place] = versions[choices.below(versions.len())];
        }
    }
    (lines.iter().map(|line| line.concat() + "\n").collect(), changed_use)
}

#[test]
fn no_mutant_that_behaves_differently_is_proved() {
    let count = std::env::var("MUTATED_PROGRAMS").map_or(30, |count| count.parse().unwrap());
    let (mut proved, mut wrong_versions) = (0, 0);
    for seed in 0..count {
        let mut choices = Choices::from_seed(seed);
        let (language, text) = if seed % 3 == 0 {
            (Simp, simp_program(&mut choices))
        } else {
            (Pa, random_flow_graph(&mut choices))
        };
        let flavour = *choices.pick(&[Flavour::Minimal, Flavour::Pruned, Flavour::SemiPruned]);
        let (compiler, text) =
            (Compiler::new().with_language(language).with_flavour(flavour), Source::new("task", text));
        let ssa = compiler.emit(&text, Form::Ssa).unwrap().to_string();
        if !ssa.is_ascii() || ssa.lines().count() > 200 {
            continue;
        }
        let (task, expected) = (compiler.task(&text).unwrap(), behaviour(&source(&ssa)));
        for _ in 0..30 {
            let (code, changed_use) = mutant(&ssa, &mut choices);
            match (code != ssa).then(|| task.prove(&source(&code))) {
                Some(Ok(_)) => {
                    let mut runs = behaviour(&source(&code)).into_iter().zip(&expected);
                    assert!(
                        runs.all(|(run, expected)| run.is_none() || expected.is_none() || run == *expected),
                        "{ssa}\n{code}"
                    );
                    proved += 1;
                }
                Some(Err(error)) if error.kind() == WrongVersion => {
                    assert!(
                        changed_use.is_none_or(|line| lines(&code, &error) == [line]),
                        "{code}\n{changed_use:?}\n{error}"
                    );
                    wrong_versions += 1;
                }
                _ => {}
            }
        }
    }
    println!("{proved} mutants are proved, and {wrong_versions} are valid SSA that reads a wrong version");
    assert!(proved > 0 && wrong_versions > count);
}

#[test]
fn a_nest_with_huge_frontiers_stalls_neither_a_proof_nor_a_grade() {
    use simpc::{Grader, Trial, Verdict, Work};
    let nest = |depth: usize| {
        let entries = (0..depth).map(|level| format!("l{level}: nop;; "));
        let exits = (0..depth).rev().map(|level| format!("ifn 1 goto l{level};; "));
        entries.chain(exits).collect::<String>() + "ret"
    };
    assert_eq!(prove(Pa, SUM, &nest(20_000)).unwrap_err().kind(), Misaligned);
    let grader = Grader::new(&Compiler::new(), Work::Text(&source("nop;"), Simp), &Trial::default()).unwrap();
    for (depth, verdict) in [(50, Verdict::Agrees), (20_000, Verdict::Rejected)] {
        assert_eq!(grader.grade(Work::Text(&source(&nest(depth)), Ssa)).verdict, verdict);
    }
}
