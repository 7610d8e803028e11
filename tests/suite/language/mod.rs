//! The front end and the source-tree evaluator, called as libraries.

mod encodings;
mod evaluator;
mod examples;
mod lowering;
mod scale;
mod static_rules;
mod structured_ssa;

use simp_compiler::{
    Diagnostics, Source,
    check::{self, Types},
    syntax::{self, ast},
};
use simp_runtime::{Limits, Stop};
use simp_testing::Choices;
use simp_vm::Outcome;

/// A SIMP text after parsing and checking.
struct Checked {
    source: Source,
    program: ast::Program,
    types: Types,
    diagnostics: Diagnostics,
}

impl Checked {
    fn of(source: Source) -> Self {
        let mut diagnostics = Diagnostics::default();
        let program = syntax::parse(&source, &mut diagnostics);
        let types = check::check(&program, &mut diagnostics);
        Self { source, program, types, diagnostics }
    }

    fn new(text: &str) -> Self {
        Self::of(Source::new("test.simp", text))
    }

    #[track_caller]
    fn accepted(text: &str) -> Self {
        let checked = Self::new(text);
        assert!(!checked.diagnostics.has_errors(), "{}\n{text}", checked.messages());
        checked
    }

    fn messages(&self) -> String {
        self.diagnostics.sorted().iter().map(|diagnostic| diagnostic.render(&self.source, false)).collect()
    }

    fn first_line(&self) -> usize {
        self.source.location(self.diagnostics.sorted()[0].annotations[0].span.start).line
    }

    fn evaluate(&self, input: i64, limits: &Limits) -> (String, Outcome) {
        let mut output = Vec::new();
        let outcome = simp_vm::evaluate(&self.program, &self.types, input, limits, &mut output);
        (String::from_utf8(output).unwrap(), outcome)
    }

    /// What a run prints, then its result or why it stopped.
    fn run(&self, input: i64) -> String {
        transcript(self.evaluate(input, &Limits::default()))
    }
}

fn transcript((output, outcome): (String, Outcome)) -> String {
    match outcome.result {
        Ok(result) => output + &result.map(|value| value.to_string()).unwrap_or_default(),
        Err(error) => format!("{output}{error}"),
    }
}

/// Random well-typed programs, each with an input on which it ends. The generator also writes endless loops.
fn random_programs(count: usize) -> impl Iterator<Item = (String, i64)> {
    let limits = Limits::default().with_max_steps(1_000_000);
    (0..)
        .map(Choices::from_seed)
        .map(|mut choices| (simp_testing::simp_program(&mut choices), simp_testing::input(&mut choices)))
        .filter(move |(text, input)| {
            let (_, outcome) = Checked::accepted(text).evaluate(*input, &limits);
            !outcome.result.is_err_and(|error| matches!(error.stop, Stop::Limit(_)))
        })
        .take(count)
}
