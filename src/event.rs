//! What a compiler tells its observer.

use std::{fmt, time::Duration};

use crate::{Diagnostic, Source, Table, wording::milliseconds};

/// Something that has just happened in a compilation. See [`Compiler::with_observer`](crate::Compiler::with_observer).
#[non_exhaustive]
pub enum Event<'a> {
    /// A pass has changed the program.
    #[non_exhaustive]
    PassChanged {
        /// The name of the pass.
        pass: &'static str,
        /// The SSA that it left.
        ssa: &'a dyn fmt::Display,
    },
    /// The compilation is over, whether or not the source was accepted.
    #[non_exhaustive]
    Finished {
        /// What was compiled.
        source: &'a Source,
        /// The errors, and then the warnings; each kind in source order.
        diagnostics: &'a [Diagnostic],
        /// How many more there were, past the cap on their number.
        omitted: usize,
        /// How long it took.
        timings: &'a Timings,
    },
}

/// How long each stage and pass of a compilation took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Timings {
    /// Their names and times, in the order in which they ran.
    pub steps: Vec<(&'static str, Duration)>,
}

impl Timings {
    /// The table of `--time-passes`.
    pub fn table(&self) -> Table {
        let total: Duration = self.steps.iter().map(|&(_, time)| time).sum();
        let mut table = Table::new(["stage or pass", "time", "share"]);
        table.is_numeric = true;
        for &(name, time) in self.steps.iter().chain([&("total", total)]) {
            let share = 100.0 * time.div_duration_f64(total.max(Duration::from_nanos(1)));
            table.row([name, &milliseconds(time), &format!("{share:.1}%")]);
        }
        table
    }
}
