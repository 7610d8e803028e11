//! The verdict on one step of a compilation.

use std::mem::discriminant;

use simp_compiler::ir::{Listing, Program};
use simp_runtime::{Limits, Stop};
use simp_vm::load_machine;

use crate::{
    lockstep,
    search::{self, Outcome},
};

/// What is known of a step from one program to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepVerdict {
    /// The two behave alike on every input.
    Proved,
    /// There is no proof, and no input was found on which they differ.
    Unproved,
    /// They were run, and differ: the step is a miscompile.
    Refuted {
        /// The input that shows it.
        input: i64,
    },
}

/// Whether `after` is proved to behave as `before` does. Nothing is run.
pub fn is_proved(before: &Program, after: &Program) -> bool {
    before.result_style == after.result_style && lockstep::prove(before, after).is_ok()
}

/// Tries to prove a step, and otherwise to refute it on the small-step machine.
pub fn judge_step(before: &Program, after: &Program) -> StepVerdict {
    if is_proved(before, after) {
        return StepVerdict::Proved;
    }
    let listings = [before, after].map(Listing::of);
    let limits = Limits::default().with_max_steps(50_000).with_max_memory(4 << 20);
    let mut run = |input| {
        let seen = listings.each_ref().map(|listing| {
            let mut printed = Vec::new();
            let end = load_machine(listing.clone(), input, &limits).run(&mut printed).result;
            match end.map_err(|error| error.stop) {
                Ok(result) => Some((printed, Ok(result))),
                Err(Stop::Trap(trap)) => Some((printed, Err(discriminant(&trap)))),
                Err(_) => None,
            }
        });
        match seen {
            [Some(this), Some(that)] if this == that => Outcome::Same,
            [Some(_), Some(_)] => Outcome::Different,
            _ => Outcome::Unknown,
        }
    };
    search::find_input([before, after], &mut run)
        .map_or(StepVerdict::Unproved, |input| StepVerdict::Refuted { input })
}
