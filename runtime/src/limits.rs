//! The limits of a run.

use std::time::Duration;

/// How much a run may use. Start from [`Limits::default`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Steps that may be taken, if they are limited. Each engine says what its step is.
    pub max_steps: Option<u64>,
    /// Calls that may be under way at once.
    pub max_depth: u64,
    /// Bytes of arrays and stack.
    pub max_memory: u64,
    /// Time that may pass on the wall clock from the start of the run, if it is limited.
    /// `wasm32-unknown-unknown` has no clock, so there it has no effect: limit the steps instead.
    pub max_time: Option<Duration>,
    /// Bytes of all the arrays that are ever made, freed or not, if they are limited. An element counts as 8.
    pub max_allocated: Option<u64>,
}

impl Default for Limits {
    /// No limit on steps, time or allocation, 1,000,000 calls and 1 GiB.
    fn default() -> Self {
        Self {
            max_steps: None,
            max_depth: 1_000_000,
            max_memory: 1 << 30,
            max_time: None,
            max_allocated: None,
        }
    }
}

impl Limits {
    /// These limits, with at most `steps` steps.
    #[must_use]
    pub fn with_max_steps(self, steps: u64) -> Self {
        Self { max_steps: Some(steps), ..self }
    }

    /// These limits, with at most `calls` calls under way.
    #[must_use]
    pub fn with_max_depth(self, calls: u64) -> Self {
        Self { max_depth: calls, ..self }
    }

    /// These limits, with at most `bytes` bytes of arrays and stack.
    #[must_use]
    pub fn with_max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// These limits, with at most `time` on the wall clock.
    #[must_use]
    pub fn with_max_time(self, time: Duration) -> Self {
        Self { max_time: Some(time), ..self }
    }

    /// These limits, with at most `bytes` bytes in all the arrays that are ever made.
    #[must_use]
    pub fn with_max_allocated(self, bytes: u64) -> Self {
        Self { max_allocated: Some(bytes), ..self }
    }

    /// Whether a run must count its steps to keep these limits. The count also says when to read the clock.
    pub fn needs_counting(&self) -> bool {
        self.max_steps.is_some() || self.max_time.is_some()
    }
}
