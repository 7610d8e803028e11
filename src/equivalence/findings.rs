//! What a comparison has found.

use simp_proof::search::Outcome;

use crate::{Diagnostic, Limit};

simp_views::choices! {
    /// The judgement on a program, beside its reference.
    pub enum Verdict {
        /// It has the form that was asked for, and is right for all inputs
        Proved = "proved",
        /// It does the same on every input that was tried and decided
        Agrees = "agrees",
        /// It does something else on some input
        Differs = "differs",
        /// It hit a limit where the other ended far inside it, or no run could be compared
        Timeout = "timeout",
        /// It is not a valid program, or not of the form that was asked for
        Rejected = "rejected",
        /// Its file cannot be read
        Unreadable = "unreadable",
        /// The reference ends on no input, so nothing is known
        Untested = "untested",
    }
}

/// What comparing two programs has shown.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Equivalence {
    /// Whether they are proved to behave alike on every input.
    pub proved: bool,
    /// On how many inputs both were run.
    pub tried: usize,
    /// On how many of them a run was cut short.
    pub inconclusive: usize,
    /// How many inputs showed nothing: a run hit a limit through no fault of the second program, or was not made.
    pub skipped: usize,
    /// The difference on the simplest input that was found to show one.
    pub difference: Option<Difference>,
    /// The first input on which one program seems not to end.
    pub timeout: Option<Timeout>,
    /// Where in the second program a proof got stuck, if one was tried. That is no sign of a fault.
    pub doubt: Option<Diagnostic>,
    pub(super) reads_input: bool,
    pub(super) has_chosen_inputs: bool,
    pub(super) has_reference_ended: bool,
    /// Whether the proof has shown that what looked like a timeout is none.
    pub(super) is_only_slow: bool,
    pub(super) agreed: Vec<i64>,
    pub(super) skips: Vec<(Skip, Vec<i64>)>,
    /// The first input on which only one program ended, and which of the two that was.
    pub(super) first_one_sided: Option<(i64, usize)>,
    /// The lines of the second program that did not run on the inputs that were `followed`, of those that agreed.
    pub(super) lines_not_run: Vec<usize>,
    pub(super) followed: usize,
}

/// Why an input showed nothing. A run that hit no limit printed too much to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Skip {
    Reference(Option<Limit>),
    Other(Option<Limit>),
    /// The inputs before it took all the steps that there were.
    Time,
}

/// An input on which two programs part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The input.
    pub input: i64,
    /// How many lines both print first.
    pub common_lines: usize,
    /// What each does next, such as `returns 3`.
    pub outcomes: [String; 2],
}

/// An input on which one program hit a limit, though the other ended within a tenth of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timeout {
    /// The input.
    pub input: i64,
    /// The program that hit it: 0 for the first, and 1 for the second.
    pub program: usize,
    /// The limit.
    pub limit: Limit,
}

impl Verdict {
    /// Whether it is `proved` or `agrees`.
    pub fn passes(self) -> bool {
        matches!(self, Self::Proved | Self::Agrees)
    }
}

impl Equivalence {
    /// `agrees`, `differs`, `timeout` or `untested`. It tells of the runs: for the proof, see [`Self::proved`].
    pub fn verdict(&self) -> Verdict {
        match self.difference {
            Some(_) => Verdict::Differs,
            None if !self.has_reference_ended => Verdict::Untested,
            None if self.timeout.is_some() || self.agreed.is_empty() && !self.is_only_slow => {
                Verdict::Timeout
            }
            None => Verdict::Agrees,
        }
    }

    /// The input that the verdict rests on, if there is one.
    pub fn input(&self) -> Option<i64> {
        let timeout = self.timeout.filter(|_| self.has_reference_ended);
        self.difference.as_ref().map(|it| it.input).or(timeout.map(|it| it.input))
    }

    pub(super) fn skip(&mut self, input: i64, reason: Skip) -> Outcome {
        self.skipped += 1;
        match self.skips.iter_mut().find(|(known, _)| *known == reason) {
            Some((_, inputs)) => inputs.push(input),
            None => self.skips.push((reason, vec![input])),
        }
        Outcome::Unknown
    }
}
