//! What a compiler tells its observer.

use std::{fmt, time::Duration};

pub use simp_views::remarks::Remark;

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
    /// A pass has said what it did. See [`Compiler::with_remarks`](crate::Compiler::with_remarks).
    #[non_exhaustive]
    Remarked {
        /// What is being compiled.
        source: &'a Source,
        /// The name of the pass.
        pass: &'static str,
        /// What it said.
        remark: &'a Remark,
    },
    /// A proof has been tried for a pass that changed the program. See
    /// [`Compiler::with_pass_proofs`](crate::Compiler::with_pass_proofs).
    #[non_exhaustive]
    PassJudged {
        /// What is being compiled.
        source: &'a Source,
        /// The name of the pass.
        pass: &'static str,
        /// Whether the program is proved to behave as it did before, on every input. If not, the prover has
        /// found neither a proof nor a difference.
        is_proved: bool,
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
        /// How many of its steps were proved, if proofs were asked for and it was accepted.
        proofs: Option<StepProofs>,
    },
}

/// The proofs of one compilation. A step is a run of a pass that changed the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepProofs {
    /// How many steps there were.
    pub steps: usize,
    /// How many of them were proved.
    pub proved: usize,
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
