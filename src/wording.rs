//! Words and numbers that several reports share.

use std::time::Duration;

use crate::Limit;

/// The option of the command line that sets `limit`. For one on memory that no option sets, it is `--max-memory`.
pub fn flag_of(limit: Limit) -> &'static str {
    match limit {
        Limit::Steps(_) => "--max-steps",
        Limit::Depth(_) => "--max-depth",
        Limit::Time(_) => "--max-seconds",
        _ => "--max-memory",
    }
}

/// `1 input` or `3 inputs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `1.250 ms`. One unit throughout keeps a column comparable at a glance.
pub(crate) fn milliseconds(time: Duration) -> String {
    format!("{:.3} ms", time.as_secs_f64() * 1000.0)
}
