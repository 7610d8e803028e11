//! How long the prover takes on pairs of 200 lines, and `grade` on classes of 300 answers of 50 lines.

use std::time::{Duration, Instant};

use simp_compiler::{
    Diagnostics,
    opt::Level,
    pipeline::{Options, Pipeline},
};
use simp_testing::{Choices, mutated, simp_program};
use simpc::{AnswerKind, Compiler, Grader, Language, Optimization, Source, Stage, Trial, Work};

/// Generated programs that read their input, and whose PA has about so many `lines`.
fn tasks(lines: usize) -> impl Iterator<Item = Source> {
    let sources = (0..).map(|seed| Source::new("task", simp_program(&mut Choices::from_seed(seed))));
    sources.filter(move |source| {
        let listing = Compiler::new().listing(source, Stage::Pa).expect("it is generated");
        listing.reads_input() && listing.size().abs_diff(lines) <= lines / 10
    })
}

fn relabelled(task: &Source, level: Optimization) -> String {
    Compiler::new()
        .with_optimization(level)
        .listing(task, Stage::Relabelled)
        .expect("it is generated")
        .to_string()
}

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let [median, most, worst] = [50, 95, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!("{what}, {} times: median {median:.1?}, 95% within {most:.1?}, worst {worst:.1?}", times.len());
}

fn prove(task: &Source, level: Optimization) -> Duration {
    let (answer, options) = (Source::new("answer", relabelled(task, level)), Options::at(Level::O0));
    let start = Instant::now();
    let [task, answer] = [(task, Language::Simp), (&answer, Language::Pa)].map(|(source, language)| {
        Pipeline::new(source, language, &options, &mut Diagnostics::default()).ssa().expect("it is generated")
    });
    _ = std::hint::black_box(simp_proof::lockstep::prove(&task, &answer));
    start.elapsed()
}

/// Half of the class is right, and the other half has a slip, which may do no harm. One thread grades them all.
fn grade(task: &Source) -> Duration {
    let (right, choices) = (LEVELS.map(|level| relabelled(task, level)), &mut Choices::from_seed(0));
    let answer = |number: usize| {
        if number.is_multiple_of(2) {
            right[number % 3].clone()
        } else {
            mutated(&right[number % 3], choices)
        }
    };
    let class: Vec<_> = (0..300).map(answer).map(|text| Source::new("answer", text)).collect();
    let start = Instant::now();
    let grader = Grader::new(&Compiler::new(), Work::Text(task, Language::Simp), &Trial::default());
    let grader =
        grader.expect("it is generated").asking_for(AnswerKind::Pa, None).expect("any task allows it");
    class.iter().for_each(|answer| _ = grader.grade(Work::Text(answer, Language::Pa)));
    start.elapsed()
}

const LEVELS: [Optimization; 3] = [Optimization::None, Optimization::Basic, Optimization::Full];

fn main() {
    for (number, level) in LEVELS.into_iter().enumerate() {
        report(
            &format!("200 lines against their -O{number}"),
            tasks(200).take(100).map(|task| prove(&task, level)).collect(),
        );
    }
    report("a class of 300", tasks(50).take(11).map(|task| grade(&task)).collect());
}
