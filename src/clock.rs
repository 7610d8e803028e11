//! The one clock by which stages and runs are timed.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use crate::Limits;

/// In a browser the standard library has no clock, so ours stands still.
const STANDS_STILL: bool = cfg!(all(target_family = "wasm", target_os = "unknown"));

/// The time since the first call.
pub(crate) fn now() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    if STANDS_STILL { Duration::ZERO } else { START.elapsed() }
}

/// `limits`, with `time` as the time limit if they have none and time can be told.
pub(crate) fn within(limits: Limits, time: Duration) -> Limits {
    if STANDS_STILL || limits.max_time.is_some() { limits } else { limits.with_max_time(time) }
}
