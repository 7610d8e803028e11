//! The one clock by which stages and runs are timed.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

/// The time since the first call. In a browser, where the standard library has no clock, it stands still.
pub(crate) fn now() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    if cfg!(all(target_family = "wasm", target_os = "unknown")) { Duration::ZERO } else { START.elapsed() }
}
