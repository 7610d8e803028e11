//! Every file under `programs/` does what its comments say.

use std::{fs, path::Path};

use simp_compiler::{
    Diagnostics, Source,
    pipeline::{Language, Pipeline},
};
use simp_runtime::{Limits, Stop};
use simp_testing::{
    Behaviour, Case, Choices, Expectation, Run, Tally, Verdict, program_files, programs_directory,
};
use simp_vm::{Counting, Tiers, execute};

/// A program as a case without inputs, and what is expected of it.
fn read(path: &Path) -> (Case, Expectation) {
    let text = fs::read_to_string(path).unwrap();
    let expectation = Expectation::read(&text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let language = match path.extension().and_then(|ending| ending.to_str()) {
        Some("pa") => Language::Pa,
        Some("ssa") => Language::Ssa,
        _ => Language::Simp,
    };
    (Case { steps: 10_000_000, ..Case::new(text, language, []) }, expectation)
}

fn is_workload(path: &Path) -> bool {
    path.parent().is_some_and(|directory| directory.ends_with("workloads") || directory.ends_with("held-out"))
}

fn assert_as_expected(path: &Path, run: &Run, behaviour: &Behaviour) {
    let place = format!("{} on {}", path.display(), run.input);
    assert!(!behaviour.was_cut_short(), "{place} hit a limit");
    let traps = matches!(behaviour.stop(), Some(Stop::Trap(_)));
    assert_eq!((&behaviour.output, traps), (&run.output, run.traps), "{place}");
}

/// The oracle must do as the comments say, and every level and engine as the oracle does.
fn check(path: &Path, mut case: Case, expectation: &Expectation) {
    if let Expectation::Runs(runs) = expectation {
        case.inputs = runs.iter().map(|run| run.input).collect();
    }
    match (case.check().unwrap_or_else(|fault| panic!("{} {fault}", path.display())), expectation) {
        (Verdict::Agreed(behaviours), Expectation::Runs(runs)) => {
            runs.iter()
                .zip(&behaviours)
                .for_each(|(run, behaviour)| assert_as_expected(path, run, behaviour));
        }
        (Verdict::Rejected { line, .. }, Expectation::Error { line: expected }) if line == *expected => {}
        (verdict, _) => panic!("{}: expected {expectation:?}, found {verdict:?}", path.display()),
    }
}

/// Each workload, with its small runs and its full-size run.
fn for_each_workload(mut visit: impl FnMut(&Path, Case, Vec<Run>, Run)) {
    let files = program_files(&programs_directory()).unwrap();
    assert!(files.iter().any(|path| is_workload(path)));
    for path in files.iter().filter(|path| is_workload(path)) {
        let (case, Expectation::Runs(mut runs)) = read(path) else {
            panic!("{} has no runs", path.display())
        };
        let full_size = runs.pop().unwrap();
        assert!(!runs.is_empty(), "{} has no small run", path.display());
        visit(path, case, runs, full_size);
    }
}

#[test]
fn cases_and_examples_in_every_lowering_and_flavour() {
    let files = program_files(&programs_directory()).unwrap();
    assert!(files.iter().any(|path| !is_workload(path)));
    // That task is slow on purpose, and the tests of `grade` run it.
    for path in files.iter().filter(|path| !is_workload(path) && !path.ends_with("proofs/heavy.simp")) {
        let (case, expectation) = read(path);
        check(path, case.in_every_flavour(), &expectation);
    }
}

#[test]
fn workloads_at_small_inputs() {
    for_each_workload(|path, case, runs, _| check(path, case, &Expectation::Runs(runs)));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "too slow without --release")]
fn workloads_at_full_size_on_the_vm() {
    for_each_workload(|path, case, _, run| {
        let source = Source::new(path.display().to_string(), case.text);
        for options in &case.options {
            let module =
                Pipeline::new(&source, case.language, options, &mut Diagnostics::default()).bytecode();
            let (module, limits) = (module.unwrap(), Limits::default());
            let behaviour = Behaviour::of(|output| {
                execute(&module, Tiers::Both, run.input, &limits, Counting::Off, output)
            });
            assert_as_expected(path, &run, &behaviour);
        }
    });
}

#[test]
fn generated_loops_over_arrays_agree() {
    let (programs, mut tally) = (crate::programs_for(25, 60, 600), Tally::default());
    for seed in 0..programs {
        let case = Case::array_loops(&mut Choices::from_seed(seed));
        tally.check(&case).unwrap_or_else(|fault| panic!("{fault}\n{}", case.text));
    }
    assert!(tally.finished > programs / 2 && tally.trapped > programs / 10, "{tally}");
}
