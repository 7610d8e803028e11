//! The one clock by which stages and runs are timed.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use simp_runtime::Clock;

/// The time since the first call. Where there is no clock, it stands still.
pub(crate) fn now() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    if Clock::EXISTS { START.elapsed() } else { Duration::ZERO }
}
