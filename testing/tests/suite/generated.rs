//! The differential check on generated programs.

use simp_compiler::{
    Diagnostics, Source,
    ir::{Function, Program},
    opt::Level,
    pipeline::{Language, Options, Pipeline},
};
use simp_runtime::Limits;
use simp_testing::{Behaviour, Case, Choices, Group, Shape, Tally, Verdict, simp_program};
use simp_vm::{Counting, interpret};

/// Programs in each of the two tests below, which run side by side.
const PROGRAMS: u64 = crate::programs_for(50, 150, 1200);

fn check_seeds(first: u64) {
    let mut tally = Tally::default();
    for seed in first..first + PROGRAMS {
        // Shrinking can take minutes in a debug build.
        if let Err(fault) = tally.check(&Case::of_seed(seed)) {
            panic!("{fault}\nto shrink it: cargo run --release -p simp-testing -- campaign 1 --first {seed}");
        }
    }
    // Agreement says little if the programs stop at once, or show nothing of what they compute.
    let runs = tally.finished + tally.trapped + tally.cut_short;
    assert!(tally.finished > runs * 6 / 10 && tally.trapped > runs / 20, "{tally}");
    assert!(tally.steps > runs * 100 && tally.lines > runs * 10, "{tally}");
}

#[test]
fn random_programs_agree() {
    check_seeds(0);
}

#[test]
fn more_random_programs_agree() {
    check_seeds(PROGRAMS);
}

pub(crate) fn assert_agrees(case: &Case) {
    match case.check() {
        Ok(Verdict::Agreed(_)) => {}
        Ok(Verdict::Rejected { message, .. }) => panic!("{message}\n{}", case.text),
        Err(fault) => panic!("{fault}\n{}", case.text),
    }
}

#[test]
fn any_bytes_make_a_valid_program() {
    let mut choices = Choices::from_seed(0);
    for length in [0, 1, 30, 60, 120, 250, 500, 1000] {
        let bytes: Vec<_> = (0..length).map(|_| choices.below(256) as u8).collect();
        assert_agrees(&Case::random(&mut Choices::from_bytes(&bytes)));
    }
    for byte in [0x55, 0xff] {
        assert_agrees(&Case::random(&mut Choices::from_bytes(&[byte; 300])));
    }
}

/// That is what becomes of a function whose φs would be too many.
#[test]
fn functions_that_never_were_in_ssa_form_agree() {
    let options = Options { verify: true, ..Options::at(Level::O2) };
    for seed in 0..PROGRAMS {
        let source = Source::new("case", simp_program(&mut Choices::from_seed(seed)));
        let mut diagnostics = Diagnostics::default();
        let mut pipeline = Pipeline::new(&source, Language::Simp, &options, &mut diagnostics);
        let (plain, mut mixed) = (Program::from_listing(pipeline.pa().unwrap()), pipeline.ssa().unwrap());
        for (id, mut function) in plain.functions.into_iter().skip(seed as usize % 2).step_by(2) {
            function.reachable_graph();
            mixed.functions[id] = Function { is_over_budget: true, ..function };
        }
        let (mixed, usual) = (pipeline.optimize(mixed).unwrap(), pipeline.ssa().unwrap());
        let [mixed, usual] = [pipeline.generate(mixed), pipeline.generate(usual)].map(|module| {
            let (module, limits) = (module.unwrap(), Limits::default().with_max_steps(1_000_000));
            let run = Behaviour::of(|output| interpret(&module, 3, &limits, Counting::Off, output));
            (!run.was_cut_short()).then_some((run.stop(), run.output))
        });
        assert_eq!(mixed, usual, "{}", source.text());
    }
}

#[test]
fn scale_shapes_agree() {
    for shape in Shape::ALL {
        assert_agrees(&Case::new(shape.program(300), Language::Simp, [0, 1, 7]));
    }
}

#[test]
fn repeated_groups_agree() {
    for seed in 0..60 {
        let text = Group::random(&mut Choices::from_seed(seed)).program(6);
        assert_agrees(&Case::new(text, Language::Simp, [0, 1, 2, 5]));
    }
}
