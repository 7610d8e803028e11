//! How large a submission is and how much work it does, as it is written: our own optimizer would level them all.

use std::io;

use crate::{
    Listing, RunError, Stop, Trial, Verdict,
    equivalence::{FAR, FEWEST_STEPS, Reference},
};

/// The measures by which optimizer labs are ranked. Bytecode has neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The instructions and φs of the PA or SSA.
    pub size: Option<usize>,
    /// The steps of the small-step machine, summed over the same inputs for a whole class. A submission
    /// that does not pass has none.
    pub executed: Option<u64>,
}

/// The inputs on which every submission is measured.
pub(super) struct Yardstick {
    pub(super) inputs: Vec<i64>,
    pub(super) reference_cost: Cost,
    trial: Trial,
    /// The steps of the machine that a submission may take on all the inputs together.
    steps: u64,
}

impl Yardstick {
    /// Enough for loops to weigh more than the code around them, and still quick on the machine.
    const LAST_DEFAULT_INPUT: i64 = 10;
    const MOST_INPUTS: usize = 1000;
    /// A limit is meant for optimized bytecode, in which one step can stand for many of the machine.
    const STEPS_FOR_ONE: u64 = 100;
    /// The machine is slow, so inputs on which the reference is slow count only up to this many steps in all.
    const MOST_SLOW_STEPS: u64 = 10 * FEWEST_STEPS;

    pub(super) fn new(reference: &Reference, listing: Option<&Listing>) -> Self {
        let (mut trial, mut slow_steps) = (reference.trial.clone(), 0);
        let default = [0..=if reference.program.reads_input { Self::LAST_DEFAULT_INPUT } else { 0 }];
        let ranges = if trial.inputs.is_empty() { &default[..] } else { &trial.inputs };
        let quick = trial.limits.max_steps.unwrap_or(FEWEST_STEPS);
        let inputs = ranges.iter().cloned().flatten().take(Self::MOST_INPUTS).filter(|&input| {
            let run = reference.run(input);
            slow_steps += if run.ended() && run.steps > quick { run.steps } else { 0 };
            run.ended() && (run.steps <= quick || slow_steps <= Self::MOST_SLOW_STEPS)
        });
        let inputs = inputs.collect();
        trial.limits.max_steps = None;
        let mut yardstick = Self { inputs, reference_cost: Cost::default(), trial, steps: u64::MAX };
        yardstick.reference_cost =
            listing.map(|it| yardstick.measure(it, Verdict::Agrees)).unwrap_or_default();
        yardstick.steps =
            Self::STEPS_FOR_ONE * FEWEST_STEPS + FAR * yardstick.reference_cost.executed.unwrap_or(0);
        yardstick
    }

    pub(super) fn measure(&self, listing: &Listing, verdict: Verdict) -> Cost {
        let add_steps = |before: u64, &input: &i64| {
            let limits = self.trial.limits(self.steps - before);
            let outcome = listing.clone().into_machine(input, &limits).run(&mut io::sink());
            let has_ended = !matches!(outcome.result, Err(RunError { stop: Stop::Limit(_), .. }));
            outcome.steps.filter(|_| has_ended).map(|steps| before + steps)
        };
        let is_ranked = verdict.passes() && !self.inputs.is_empty();
        Cost {
            size: Some(listing.size()),
            executed: is_ranked.then(|| self.inputs.iter().try_fold(0, add_steps)).flatten(),
        }
    }
}
