//! Embedding simpc: grade submissions against a reference, without trusting them to end.
//!
//! Run it with `cargo run --example grader`.

use std::io::{self, Write};

use simpc::{Compiler, Grade, Grader, Language, Source, Trial, Work};

const REFERENCE: &str = "s = 0; c = 0; while c < input { s = s + c; c = c + 1; } print(s);";

const SUBMISSIONS: [(&str, &str); 5] = [
    ("right.simp", "if input < 0 { print(0); } else { print(input * (input - 1) / 2); }"),
    ("off_by_one.simp", "s = 0; c = 0; while c <= input { s = s + c; c = c + 1; } print(s);"),
    ("endless.simp", "s = 0; c = 0; while c < input { s = s + c; } print(s);"),
    ("trapping.simp", "print(input * input * (input - 1) / (2 * input));"),
    ("rejected.simp", "print(sum);"),
];

fn main() -> io::Result<()> {
    report(io::stdout())
}

fn report(mut output: impl Write) -> io::Result<()> {
    let (grader, grades) = grade_the_class();
    // A reader that stops early, as `head` does, is no fault.
    write!(output, "{}", grader.table(&grades))
        .or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

fn grade_the_class() -> (Grader, [Grade; 5]) {
    let mut trial = Trial::default();
    trial.inputs = vec![-3..=100];
    trial.limits = trial.limits.with_max_steps(100_000).with_max_memory(1 << 20);

    let reference = Source::new("reference.simp", REFERENCE);
    let grader = Grader::new(&Compiler::new(), Work::Text(&reference, Language::Simp), &trial)
        .expect("the reference is a valid program");
    let grades =
        SUBMISSIONS.map(|(name, text)| grader.grade(Work::Text(&Source::new(name, text), Language::Simp)));
    (grader, grades)
}

#[test]
fn each_submission_gets_its_verdict() {
    use simpc::Verdict::{Agrees, Differs, Rejected, Timeout};
    assert_eq!(grade_the_class().1.map(|grade| grade.verdict), [Agrees, Differs, Timeout, Differs, Rejected]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (_, writer) = io::pipe().unwrap();
    assert!(report(writer).is_ok());
}
