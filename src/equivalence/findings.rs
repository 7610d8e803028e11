//! What the search for a difference has found, as data, as words and as JSON.

use serde_json::json;

use crate::{
    Choice, Limit, printable,
    wording::{counted, flag_of},
};

simp_views::choices! {
    /// The judgement on a program, beside its reference.
    pub enum Verdict {
        /// It is a right SSA form of the reference, for all inputs
        Proved = "proved",
        /// It does the same on every input that was tried and decided
        Agrees = "agrees",
        /// It does something else on some input
        Differs = "differs",
        /// It hit a limit where the other ended far inside it, or no run could be compared
        Timeout = "timeout",
        /// It is not a valid program
        Rejected = "rejected",
        /// Its file cannot be read
        Unreadable = "unreadable",
    }
}

/// What trying two programs on the same inputs has shown.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Equivalence {
    /// How many inputs were tried.
    pub tried: usize,
    /// On how many of them a run was cut short.
    pub inconclusive: usize,
    /// The first difference, at which the search stopped.
    pub difference: Option<Difference>,
    /// The first input on which one program seems not to end.
    pub timeout: Option<Timeout>,
    pub(super) reads_input: bool,
    /// The limits that were hit.
    pub(super) limits: Vec<Limit>,
    /// The first input on which only one program ended, and which of the two that was.
    pub(super) first_one_sided: Option<(i64, usize)>,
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

impl Difference {
    /// Where it shows: `input 3`, and any output before it.
    pub(crate) fn place(&self) -> String {
        match self.common_lines {
            0 => format!("input {}", self.input),
            lines => format!("input {}, after the same {} of output", self.input, counted(lines, "line")),
        }
    }
}

impl Equivalence {
    /// `agrees`, `differs` or `timeout`.
    pub fn verdict(&self) -> Verdict {
        match self.difference {
            Some(_) => Verdict::Differs,
            None if self.timeout.is_some() || self.inconclusive == self.tried => Verdict::Timeout,
            None => Verdict::Agrees,
        }
    }

    /// The input that the verdict rests on, if there is one.
    pub fn input(&self) -> Option<i64> {
        self.difference.as_ref().map(|it| it.input).or(self.timeout.map(|it| it.input))
    }

    /// What `simpc equiv` prints, for programs with these names.
    pub fn describe(&self, names: [&str; 2]) -> String {
        let Self { tried, inconclusive, .. } = *self;
        let (names, inputs, agreed) = (names.map(printable), counted(tried, "input"), tried - inconclusive);
        if let Some(difference) = &self.difference {
            let [first, second] = [0, 1].map(|it| format!("  {} {}", names[it], difference.outcomes[it]));
            return format!(
                "The programs differ on {}:\n{first}\n{second}\nTried {inputs}.\n",
                difference.place()
            );
        }
        let headline = match self.verdict() {
            Verdict::Agrees => "No difference found",
            _ if agreed == 0 => "No run could be compared",
            _ => "One program may never end",
        };
        let mut lines =
            vec![format!("{headline}. Tried {inputs}: {agreed} agreed, {inconclusive} inconclusive.")];
        let advice = |&limit| format!("To decide more of them, raise `{}` ({limit}).", flag_of(limit));
        lines.extend(self.limits.iter().map(advice));
        if let Some((input, ended)) =
            self.timeout.map(|it| (it.input, 1 - it.program)).or(self.first_one_sided)
        {
            let (ended, other) = (&names[ended], &names[1 - ended]);
            lines.push(format!("On input {input}, {ended} ended but {other} did not within the limits."));
        }
        if !self.reads_input {
            lines.push("Neither program reads `input`.".to_owned());
        }
        if self.timeout.is_none() || agreed == 0 {
            lines.push(
                "Agreement on the inputs tried is no proof that the programs are equivalent.".to_owned(),
            );
        }
        lines.join("\n") + "\n"
    }

    /// What `simpc equiv --format json` prints: one line.
    pub fn json(&self, names: [&str; 2]) -> String {
        let object = json!({
            "files": names,
            "verdict": self.verdict().name(),
            "input": self.input(),
            "message": self.describe(names).trim_end(),
            "outcomes": self.difference.as_ref().map(|difference| &difference.outcomes),
            "tried": self.tried,
            "inconclusive": self.inconclusive,
        });
        format!("{object}\n")
    }
}
