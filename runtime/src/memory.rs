//! The count of a run's memory, which is the same for the arrays of every engine.
//!
//! What an engine keeps for later use stays counted: the headers of freed arrays, and the stack at its
//! deepest. Using it again is free.

use std::hint;

use crate::{Limit, Limits, Stop, Trap};

/// What the host's allocator adds to the elements.
const ALLOCATOR_BYTES: u64 = 16;
/// What the host must have to spare, for small allocations and for the message at the end of the run.
const HEADROOM_BYTES: usize = 2 << 20;
/// The fewest freed bytes that are worth giving back to the system.
const FEWEST_TO_TRIM: u64 = 8 << 20;

/// Counts the bytes of arrays and stack against [`Limits::max_memory`].
#[derive(Clone, Debug)]
pub struct MemoryMeter {
    used: u64,
    limit: u64,
    /// The bytes of all the elements that were ever made, and their limit.
    allocated: u64,
    most_allocated: u64,
    /// Headers that are paid for and not in use.
    idle_headers: u64,
    /// Bytes of stack that are paid for and not in use.
    idle_stack: u64,
    /// Up to this use, the host is known to have headroom.
    roomy_until: u64,
    /// The bytes that were refunded since the allocator was last told to give memory back.
    untrimmed: u64,
    trim_after: u64,
}

impl MemoryMeter {
    /// What an engine keeps of an array after `free`.
    pub const HEADER_BYTES: u64 = 32;

    /// A meter with nothing used yet.
    pub fn new(limits: &Limits) -> Self {
        let roomy_until = HEADROOM_BYTES as u64 / 4;
        Self {
            used: 0,
            limit: limits.max_memory,
            allocated: 0,
            most_allocated: limits.max_allocated.unwrap_or(u64::MAX),
            idle_headers: 0,
            idle_stack: 0,
            roomy_until,
            untrimmed: 0,
            trim_after: FEWEST_TO_TRIM.max(limits.max_memory / 4),
        }
    }

    /// The bytes that can still be charged.
    #[inline]
    pub fn available(&self) -> u64 {
        self.limit - self.used
    }

    /// The limit that is exceeded when the host refuses memory that has been charged for.
    #[inline]
    pub fn exceeded(&self) -> Limit {
        Limit::System(self.used)
    }

    /// Counts `bytes` as used, unless that would pass the limit.
    #[inline]
    pub fn charge(&mut self, bytes: u64) -> Result<(), Limit> {
        if bytes > self.available() {
            return Err(Limit::Memory(self.limit));
        }
        if self.used > self.roomy_until && !self.find_headroom() {
            return Err(Limit::System(self.used + bytes));
        }
        self.used += bytes;
        Ok(())
    }

    /// Rust aborts when a small allocation fails, so a run must stop before the host is quite full.
    #[cold]
    fn find_headroom(&mut self) -> bool {
        self.roomy_until = self.used.saturating_add(HEADROOM_BYTES as u64 / 4);
        hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(HEADROOM_BYTES).is_ok()
    }

    /// Gives back bytes that were charged, and have been freed.
    #[inline]
    pub fn refund(&mut self, bytes: u64) {
        self.used -= bytes;
        self.untrimmed += bytes;
        if self.untrimmed > self.trim_after {
            self.trim();
        }
    }

    /// The allocator of glibc keeps the pages of freed blocks unless it is asked, and larger arrays cannot use them.
    #[cold]
    fn trim(&mut self) {
        self.untrimmed = 0;
        #[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
        {
            #[expect(unsafe_code, reason = "it takes no pointer, and may be called at any time")]
            unsafe extern "C" {
                safe fn malloc_trim(spare_bytes: usize) -> std::ffi::c_int;
            }
            malloc_trim(0);
        }
    }

    /// Checks the length of a new array and charges for it.
    #[inline]
    pub fn charge_array(&mut self, length: i64) -> Result<usize, Stop> {
        if length < 0 {
            return Err(Trap::NegativeLength { length }.into());
        }
        let header = if self.idle_headers == 0 { Self::HEADER_BYTES } else { 0 };
        let bytes = (length as u64).saturating_mul(8);
        self.charge(bytes.saturating_add(ALLOCATOR_BYTES + header))?;
        self.allocated = self.allocated.saturating_add(bytes);
        if self.allocated > self.most_allocated {
            return Err(Limit::Allocated(self.most_allocated).into());
        }
        self.idle_headers = self.idle_headers.saturating_sub(1);
        Ok(usize::try_from(length).map_err(|_| self.exceeded())?)
    }

    /// Gives back the elements of an array, and keeps its header for another.
    #[inline]
    pub fn refund_array(&mut self, length: usize) {
        self.refund(length as u64 * 8 + ALLOCATOR_BYTES);
        self.idle_headers += 1;
    }

    /// Charges for a frame of `bytes`, as far as the stack has never been so deep.
    pub fn push_frame(&mut self, bytes: u64) -> Result<(), Limit> {
        self.charge(bytes.saturating_sub(self.idle_stack))?;
        self.idle_stack = self.idle_stack.saturating_sub(bytes);
        Ok(())
    }

    /// Keeps the `bytes` of a frame for another.
    pub fn pop_frame(&mut self, bytes: u64) {
        self.idle_stack += bytes;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn freed_arrays_still_count_as_allocated() {
        let mut memory = MemoryMeter::new(&Limits::default().with_max_allocated(160));
        for _ in 0..2 {
            assert_eq!(memory.charge_array(10), Ok(10));
            memory.refund_array(10);
        }
        assert_eq!(memory.charge_array(0), Ok(0));
        assert_eq!(memory.charge_array(1), Err(Limit::Allocated(160).into()));
    }

    #[test]
    fn headers_and_frames_are_paid_for_once() {
        let mut memory = MemoryMeter::new(&Limits::default().with_max_memory(1000));
        for _ in 0..3 {
            assert_eq!((memory.charge_array(2), memory.push_frame(100)), (Ok(2), Ok(())));
            assert_eq!(memory.available(), 1000 - (2 * 8 + 48) - 100);
            memory.refund_array(2);
            memory.pop_frame(100);
            assert_eq!(memory.available(), 1000 - 32 - 100);
        }
    }
}
