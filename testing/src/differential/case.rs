//! What a differential check is given: a program, its inputs, and the ways to compile it.

use simp_compiler::{
    lower::Munch,
    opt::{Level, PASSES, Pass},
    pipeline::{Language, Options},
    ssa::Flavour,
};

use super::Fault;
use crate::{Choices, generator, random_flow_graph, shrink, simp_program, sweeps::sweeping_program};

const LEVELS: [Level; 3] = [Level::O0, Level::O1, Level::O2];
const MUNCHES: [(Munch, &str); 3] = [(Munch::Direct, "direct"), (Munch::V1, "v1"), (Munch::V2, "v2")];
const FLAVOURS: [(Flavour, &str); 4] = [
    (Flavour::Minimal, "minimal"),
    (Flavour::SemiPruned, "semi-pruned"),
    (Flavour::Pruned, "pruned"),
    (Flavour::Maximal, "maximal"),
];

/// A program to check.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its text.
    pub text: String,
    /// The language of the text.
    pub language: Language,
    /// The inputs to run it on.
    pub inputs: Vec<i64>,
    /// The ways to compile it. There is one at least.
    pub options: Vec<Options>,
    /// The steps after which the oracle gives up on a run.
    pub steps: u64,
    /// Decides how the VM's tiers take turns. It stays the same while the case is shrunk.
    pub seed: u64,
}

impl Case {
    /// A program at each level, as the command line compiles it by default.
    pub fn new(text: impl Into<String>, language: Language, inputs: impl Into<Vec<i64>>) -> Self {
        let options = LEVELS.map(|level| Options { verify: true, ..Options::at(level) }).into();
        let text: String = text.into();
        let seed = text.bytes().map(u64::from).sum();
        Self { text, language, inputs: inputs.into(), options, steps: 100_000, seed }
    }

    /// A random program on two inputs, compiled as users get it and in one random way. Many programs
    /// in a few ways find more than a few in every way. One in five is PA, which can be irreducible.
    pub fn random(choices: &mut Choices) -> Self {
        let language = if choices.chance(20) { Language::Pa } else { Language::Simp };
        let inputs = [(); 2].map(|()| generator::input(choices));
        let (munch, flavour) = (choices.pick(&MUNCHES).0, choices.pick(&FLAVOURS).0);
        let varied = Options { munch, flavour, passes: random_passes(choices), verify: true };
        let text = if language == Language::Pa { random_flow_graph(choices) } else { simp_program(choices) };
        let options = vec![varied, Options { verify: true, ..Options::at(Level::O2) }];
        Self { options, ..Self::new(text, language, inputs) }
    }

    /// The program of a campaign that has this `seed`. One in five is a sweeping one.
    pub fn of_seed(seed: u64) -> Self {
        let choices = &mut Choices::from_seed(seed);
        if seed % 5 == 4 { Self::sweeping(choices) } else { Self::random(choices) }
    }

    /// A random program whose loops step up to the ends of arrays and just past them, at two levels.
    pub fn sweeping(choices: &mut Choices) -> Self {
        let mut case = Self::new(sweeping_program(choices), Language::Simp, [0]);
        case.options.remove(choices.below(2));
        case
    }

    /// This case with every lowering and every flavour of SSA in place of each of its options.
    #[must_use]
    pub fn in_every_flavour(mut self) -> Self {
        let munches = if self.language == Language::Simp { &MUNCHES[..] } else { &MUNCHES[..1] };
        for options in std::mem::take(&mut self.options) {
            for &(munch, _) in munches {
                self.options.extend(FLAVOURS.map(|(flavour, _)| Options {
                    munch,
                    flavour,
                    ..options.clone()
                }));
            }
        }
        self
    }

    /// A case with as few inputs, passes and lines as still show a fault, and that fault.
    pub fn shrunk(&self, mut fault: Fault) -> (Self, Fault) {
        let mut case = Self { options: vec![fault.options.clone()], ..self.clone() };
        let mut try_instead = |case: &mut Self, candidate: Self| match candidate.check() {
            Err(found) => {
                (*case, fault) = (candidate, found);
                true
            }
            Ok(_) => false,
        };
        for &input in &self.inputs {
            let candidate = Self { inputs: vec![input], ..case.clone() };
            if try_instead(&mut case, candidate) {
                break;
            }
        }
        for _ in 0..2 {
            for pass in (0..case.options[0].passes.len()).rev() {
                let mut candidate = case.clone();
                candidate.options[0].passes.remove(pass);
                try_instead(&mut case, candidate);
            }
            shrink(&case.text.clone(), |text| {
                let candidate = Self { text: text.into(), ..case.clone() };
                try_instead(&mut case, candidate)
            });
        }
        (case, fault)
    }
}

/// The passes of a level, or any passes in any order.
fn random_passes(choices: &mut Choices) -> Vec<&'static Pass> {
    match choices.below(3) {
        0 => choices.pick(&LEVELS).passes(),
        1 => (0..=choices.below(12)).map(|_| choices.pick(PASSES)).collect(),
        // Most passes find little until others have run, so this is the order of -O2 with a few changes.
        _ => {
            let mut passes = Level::O2.passes();
            for _ in 0..=choices.below(4) {
                passes.remove(choices.below(passes.len()));
                passes.insert(choices.below(passes.len() + 1), choices.pick(PASSES));
            }
            passes
        }
    }
}

/// The command-line flags that ask for `options`.
pub(super) fn flags(options: &Options) -> String {
    let munch = MUNCHES.iter().find(|(munch, _)| *munch == options.munch).map_or("", |(_, name)| name);
    let flavour =
        FLAVOURS.iter().find(|(flavour, _)| *flavour == options.flavour).map_or("", |(_, name)| name);
    let passes: Vec<_> = options.passes.iter().map(|pass| pass.name).collect();
    let passes = if passes.is_empty() { "-O0".into() } else { format!("--passes {}", passes.join(",")) };
    format!("--verify --munch {munch} --ssa {flavour} {passes}")
}
