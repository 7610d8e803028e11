//! Embedding simpc: grade submissions against a reference, without trusting them to end.
//!
//! Run it with `cargo run --example grader`.

use std::io::{self, Write};

use simpc::{Compiler, Limits, Program, Source};

const REFERENCE: &str = "print(input * (input - 1) / 2);";

const SUBMISSIONS: [(&str, &str); 5] = [
    ("right.simp", "s = 0; c = 0; while c < input { s = s + c; c = c + 1; } print(s);"),
    ("off_by_one.simp", "s = 0; c = 0; while c <= input { s = s + c; c = c + 1; } print(s);"),
    ("endless.simp", "s = 0; c = 0; while c < input { s = s + c; } print(s);"),
    ("trapping.simp", "print(input * input * (input - 1) / (2 * input));"),
    ("rejected.simp", "print(sum);"),
];

fn main() -> io::Result<()> {
    let report = SUBMISSIONS.into_iter().try_for_each(|(name, text)| match grade(name, text) {
        Ok(()) => writeln!(io::stdout(), "{name} passes\n"),
        Err(reason) => writeln!(io::stdout(), "{name} fails:\n{}\n", reason.trim_end()),
    });
    // A reader that stops early, as `head` does, is no fault.
    report.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// Passes a submission, or says why not.
fn grade(name: &str, text: &str) -> Result<(), String> {
    let compile =
        |name, text| Compiler::new().compile(&Source::new(name, text)).map_err(|error| error.to_string());
    let (reference, submission) = (compile("reference.simp", REFERENCE)?, compile(name, text)?);
    for input in [0, 1, 100] {
        let (expected, printed) = (capture(&reference, input)?, capture(&submission, input)?);
        if printed != expected {
            return Err(format!("on input {input} it prints {printed:?}, not {expected:?}"));
        }
    }
    Ok(())
}

/// What `program` prints, or the report of its trap or limit.
fn capture(program: &Program, input: i64) -> Result<String, String> {
    let limits = Limits::default().with_max_steps(100_000).with_max_memory(1 << 20);
    let mut printed = Vec::new();
    match program.run(input, &limits, &mut printed) {
        Ok(_result) => Ok(String::from_utf8_lossy(&printed).into_owned()),
        Err(error) => Err(error.diagnostic(program.source()).render(program.source(), false)),
    }
}

#[test]
fn each_submission_gets_its_verdict() {
    let [right, wrong @ ..] = SUBMISSIONS.map(|(name, text)| grade(name, text));
    assert_eq!(right, Ok(()));
    let reasons = [r#"on input 1 it prints "1\n""#, "step limit", "division by zero", "rejected.simp:1:7"];
    for (verdict, reason) in wrong.into_iter().zip(reasons) {
        assert!(verdict.as_ref().is_err_and(|given| given.contains(reason)), "{verdict:?}");
    }
}
