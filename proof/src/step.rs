//! The verdict on one step of a compilation.

use simp_compiler::ir::{Listing, Program};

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
    Listing::of(before).to_string() == Listing::of(after).to_string()
}

/// Tries to prove a step.
pub fn judge_step(before: &Program, after: &Program) -> StepVerdict {
    if is_proved(before, after) { StepVerdict::Proved } else { StepVerdict::Unproved }
}
