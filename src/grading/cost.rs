//! How large a submission is and how much work it does, as it is written: our own optimizer would level them all.

use std::{io, time::Duration};

use super::{GRACE, reference::Reference};
use crate::{Limits, Listing, RunError, Stop, Trial, Verdict, clock, equivalence::FAR};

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
    limits: Limits,
    time_allowed: Duration,
}

impl Yardstick {
    /// Enough for loops to weigh more than the code around them, and still quick on the machine.
    const LAST_DEFAULT_INPUT: i64 = 10;
    const MOST_INPUTS: usize = 1000;
    /// A limit is meant for optimized bytecode, in which one step can stand for many of the machine.
    const STEPS_FOR_ONE: u64 = 100;

    pub(super) fn new(reference: &Reference, listing: Option<&Listing>, trial: &Trial) -> Self {
        let default = [0..=if reference.program.reads_input { Self::LAST_DEFAULT_INPUT } else { 0 }];
        let ranges = if trial.inputs.is_empty() { &default[..] } else { &trial.inputs };
        let inputs = ranges.iter().cloned().flatten().take(Self::MOST_INPUTS);
        let mut limits = trial.limits();
        limits.max_steps = limits.max_steps.map(|steps| steps.saturating_mul(Self::STEPS_FOR_ONE));
        let mut yardstick = Self {
            inputs: inputs.filter(|&input| reference.run(input).ended()).collect(),
            reference_cost: Cost::default(),
            limits,
            time_allowed: GRACE,
        };
        let start = clock::now();
        yardstick.reference_cost =
            listing.map(|it| yardstick.measure(it, Verdict::Agrees)).unwrap_or_default();
        yardstick.time_allowed += FAR * (clock::now() - start);
        yardstick
    }

    pub(super) fn measure(&self, listing: &Listing, verdict: Verdict) -> Cost {
        let start = clock::now();
        let steps = |&input: &i64| {
            let limits = clock::within(self.limits, self.time_allowed.checked_sub(clock::now() - start)?);
            let outcome = listing.clone().into_machine(input, &limits).run(&mut io::sink());
            outcome.steps.filter(|_| !matches!(outcome.result, Err(RunError { stop: Stop::Limit(_), .. })))
        };
        let is_ranked = verdict.passes() && !self.inputs.is_empty();
        Cost {
            size: Some(listing.size()),
            executed: is_ranked.then(|| self.inputs.iter().map(steps).sum()).flatten(),
        }
    }
}
