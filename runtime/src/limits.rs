//! The three limits of a run.

use crate::{Limit, Stop, Trap};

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
}

impl Default for Limits {
    /// No step limit, 1,000,000 calls and 1 GiB.
    fn default() -> Self {
        Self { max_steps: None, max_depth: 1_000_000, max_memory: 1 << 30 }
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
}

/// Counts the bytes of arrays and stack against [`Limits::max_memory`].
#[derive(Clone, Debug)]
pub struct MemoryMeter {
    used: u64,
    limit: u64,
}

impl MemoryMeter {
    /// What an array costs beside its elements, so that leaking empty arrays hits the limit too.
    const ARRAY_OVERHEAD: u64 = 48;

    /// A meter with nothing used yet.
    pub fn new(limits: &Limits) -> Self {
        Self { used: 0, limit: limits.max_memory }
    }

    /// The bytes that can still be charged.
    pub fn available(&self) -> u64 {
        self.limit - self.used
    }

    /// The limit to report when memory runs out.
    pub fn exceeded(&self) -> Limit {
        Limit::Memory(self.limit)
    }

    /// Counts `bytes` as used, unless that would pass the limit.
    pub fn charge(&mut self, bytes: u64) -> Result<(), Limit> {
        if bytes > self.available() {
            return Err(self.exceeded());
        }
        self.used += bytes;
        Ok(())
    }

    /// Gives back bytes that were charged.
    pub fn refund(&mut self, bytes: u64) {
        self.used -= bytes;
    }

    /// Checks the length of a new array and charges for it.
    pub fn charge_array(&mut self, length: i64) -> Result<usize, Stop> {
        if length < 0 {
            return Err(Trap::NegativeLength { length }.into());
        }
        let length = usize::try_from(length).map_err(|_| self.exceeded())?;
        self.charge(Self::array_bytes(length))?;
        Ok(length)
    }

    /// Gives back what [`Self::charge_array`] charged.
    pub fn refund_array(&mut self, length: usize) {
        self.refund(Self::array_bytes(length));
    }

    fn array_bytes(length: usize) -> u64 {
        (length as u64).saturating_mul(8).saturating_add(Self::ARRAY_OVERHEAD)
    }
}
