//! The second tier takes memory of its own: a stack, the compiler's tables, and the code. When the system
//! refuses memory, the interpreter alone may still have enough. So the run starts again without that tier.
//!
//! Nobody can tell but by the time. A run depends only on its input, and its only effect is its output.

use std::{
    io::{self, Write},
    time::Duration,
};

use simp_runtime::{Limit, Limits, Stop};

use crate::Outcome;

/// A run that is over, and has given all its memory back.
pub(super) struct Attempt {
    pub(super) outcome: Outcome,
    /// How many lines it printed.
    pub(super) lines: u64,
    pub(super) time: Duration,
}

impl Attempt {
    /// How the run ends. If the system refused it memory, that is up to `interpret`.
    pub(super) fn or_else(
        self,
        limits: &Limits,
        output: &mut dyn Write,
        interpret: impl FnOnce(&Limits, &mut dyn Write) -> Outcome,
    ) -> Outcome {
        if !self.outcome.result.as_ref().is_err_and(|it| matches!(it.stop, Stop::Limit(Limit::System(_)))) {
            return self.outcome;
        }
        let mut rest = *limits;
        rest.max_time = limits.max_time.map(|time| time.saturating_sub(self.time));
        let mut output = Skipping { lines: self.lines, output };
        let second = interpret(&rest, &mut output);
        // The end that is reported must come after all that was printed. And memory ran out before time did.
        let is_late = second.result.as_ref().is_err_and(|it| matches!(it.stop, Stop::Limit(Limit::Time(_))));
        if output.lines > 0 || is_late { self.outcome } else { second }
    }
}

/// A writer that drops its first `lines`.
struct Skipping<'a> {
    lines: u64,
    output: &'a mut dyn Write,
}

impl Write for Skipping<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.lines == 0 {
            return self.output.write(bytes);
        }
        let end = bytes.iter().position(|&byte| byte == b'\n');
        self.lines -= u64::from(end.is_some());
        Ok(end.map_or(bytes.len(), |end| end + 1))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
