//! The counts of a run's steps and time.
//!
//! No thread or signal watches a run. It reads the clock itself, after every so much work.

use std::time::{Duration, Instant};

use crate::{Limit, Limits};

/// The work between two readings of the clock. A step is one unit, and so is an element of a new array.
const WORK_BETWEEN_READINGS: u64 = 4096;

/// Keeps a run to [`Limits::max_time`]. Without that limit it never reads the clock, which
/// `wasm32-unknown-unknown` does not have.
#[derive(Clone, Debug)]
pub struct Clock {
    start_and_limit: Option<(Instant, Duration)>,
    /// The work that may be done before the next reading.
    credit: u64,
}

impl Clock {
    /// Whether the standard library can tell the time. In a browser it cannot.
    pub const EXISTS: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

    /// A clock that starts now.
    pub fn start(limits: &Limits) -> Self {
        let limit = limits.max_time.filter(|_| Self::EXISTS);
        Self { start_and_limit: limit.map(|limit| (Instant::now(), limit)), credit: 0 }
    }

    /// Notes `work` that is about to be done, and checks the time if enough has come together.
    #[inline]
    pub fn spend(&mut self, work: u64) -> Result<(), Limit> {
        let Some(credit) = self.credit.checked_sub(work) else { return self.check() };
        self.credit = credit;
        Ok(())
    }

    /// Makes the next work check the time. It is for after a step of unknown length, such as printing.
    #[inline]
    pub fn check_soon(&mut self) {
        self.credit = 0;
    }

    /// Checks the time.
    pub fn check(&mut self) -> Result<(), Limit> {
        self.credit = match self.start_and_limit {
            Some((start, limit)) if start.elapsed() >= limit => return Err(Limit::Time(limit)),
            Some(_) => WORK_BETWEEN_READINGS,
            None => u64::MAX,
        };
        Ok(())
    }
}

/// The steps that bytecode may still take. They are handed out in slices, so that running code needs one
/// counter for both limits: when a slice runs out, it is time to read the clock.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct StepMeter {
    /// What is left of the slice. Running code subtracts from it, and calls [`Self::charge`] if it cannot.
    pub left: u64,
    /// The run's clock.
    pub clock: Clock,
    /// The steps that no slice has taken yet.
    reserve: u64,
    limit: u64,
}

impl StepMeter {
    /// A meter with no steps taken, whose clock starts now.
    pub fn new(limits: &Limits) -> Self {
        let limit = limits.max_steps.unwrap_or(u64::MAX);
        Self { left: 0, clock: Clock::start(limits), reserve: limit, limit }
    }

    /// Takes `steps` and starts a new slice, unless the run is out of steps or time.
    pub fn charge(&mut self, steps: u64) -> Result<(), Limit> {
        let remaining = (self.left + self.reserve).checked_sub(steps).ok_or(Limit::Steps(self.limit))?;
        self.clock.check()?;
        self.left = remaining.min(self.clock.credit);
        self.reserve = remaining - self.left;
        Ok(())
    }

    /// The steps so far.
    pub fn taken(&self) -> u64 {
        self.limit - self.reserve - self.left
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_add_up_to_the_step_limit() {
        let limits = Limits::default().with_max_steps(10_000).with_max_time(Duration::MAX);
        let mut meter = StepMeter::new(&limits);
        let stop = loop {
            match meter.left.checked_sub(7) {
                Some(left) => meter.left = left,
                None if meter.charge(7).is_ok() => assert!(meter.left <= WORK_BETWEEN_READINGS),
                None => break meter.charge(7),
            }
        };
        assert_eq!((stop, meter.taken()), (Err(Limit::Steps(10_000)), 9_996));
    }
}
