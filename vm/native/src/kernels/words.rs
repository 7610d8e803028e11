//! The words through which a kernel gets its numbers, and gives its results. The plan's inputs come first.

use super::division::PARTS;
use crate::analysis::{MOST_INPUTS, MOST_STREAMS, Slot};

/// The most divisors that are not constants, and the most reductions.
pub(super) const MOST_DIVISORS: usize = 4;
pub(super) const MOST_REDUCTIONS: usize = 8;
/// The most lanes of a vector.
const MOST_LANES: usize = 8;

/// The number of the first round that the kernel runs.
pub(super) const FIRST_ROUND: Slot = MOST_INPUTS;

/// The address of a stream's element in round 0. If the stream does not move, it is the element itself.
pub(super) const fn of_stream(stream: usize) -> Slot {
    FIRST_ROUND + 1 + stream
}

/// The first of the parts of a divisor.
pub(super) const fn of_divisor(divisor: usize) -> Slot {
    of_stream(MOST_STREAMS) + divisor * PARTS
}

/// The first of the lanes in which a reduction was gathered.
pub(super) const fn of_reduction(reduction: usize) -> Slot {
    of_divisor(MOST_DIVISORS) + reduction * MOST_LANES
}

pub(super) type Words = [i64; of_reduction(MOST_REDUCTIONS)];
