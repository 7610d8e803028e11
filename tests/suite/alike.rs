//! The pairs of programs in `alike.txt`: what the prover sees through, and what it must not.

use simpc::{Compiler, Limits, Source, Trial, Verdict};

/// Each pair starts with `=== OUTCOME: what it shows`, and `---` parts its programs. The outcome is `proved`,
/// `differs INPUT`, or `hangs INPUT` if only the second never ends.
#[test]
fn each_pair_has_its_outcome() {
    let mut faults = Vec::new();
    for pair in include_str!("alike.txt").split("=== ").skip(1) {
        let (heading, texts) = pair.split_once('\n').unwrap();
        let programs = <[_; 2]>::from(texts.split_once("---\n").unwrap()).map(|text| {
            let source = Source::new(heading, text);
            let compiler = Compiler::new().with_language(Compiler::recognize(&source).expect(heading));
            compiler.compile(&source).unwrap_or_else(|error| panic!("{error}"))
        });
        let mut trial = Trial::default();
        trial.limits = Limits::default().with_max_steps(20_000).with_max_memory(1 << 20);
        let found = programs[0].equivalence(&programs[1], &trial);
        let outcome = match (found.verdict(), found.input()) {
            _ if found.proved => "proved".to_owned(),
            (Verdict::Differs, Some(input)) => format!("differs {input}"),
            (Verdict::Timeout, Some(input)) => format!("hangs {input}"),
            _ => found.describe(["the first", "the second"]),
        };
        faults.extend(
            (!heading.starts_with(&format!("{outcome}:"))).then(|| format!("{heading}\n    {outcome}")),
        );

        // A difference ends the comparison before the prover is asked. Here it is asked in any case.
        trial.inputs = vec![4..=4];
        for [first, second] in [[0, 1], [1, 0]] {
            let found = programs[first].equivalence(&programs[second], &trial);
            let is_right = found.difference.is_none() && found.proved == heading.starts_with("proved");
            faults.extend(
                (!is_right)
                    .then(|| format!("{heading}\n    on input 4: {}", found.describe(["one", "other"]))),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
