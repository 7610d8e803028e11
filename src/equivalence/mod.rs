//! The search for an input on which two programs differ.

mod behaviour;
mod inputs;

use std::ops::RangeInclusive;

use self::behaviour::{Behaviour, Comparison};
use crate::{
    Language, Limit, Limits, Program, printable,
    wording::{counted, flag_of},
};

/// The inputs on which programs are tried, and how much a run may use. Start from [`Trial::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trial {
    /// If there are none: small ones, extreme ones, and those near the programs' constants.
    pub inputs: Vec<RangeInclusive<i64>>,
    /// Without a step limit, a run is given up after a million steps.
    pub limits: Limits,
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
    reads_input: bool,
    /// The limits that were hit.
    limits: Vec<Limit>,
    /// The first input on which only one program ended, and which of the two that was.
    first_one_sided: Option<(i64, usize)>,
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

impl Program {
    /// Looks for an input on which this program and `other` differ, as `simpc equiv` does.
    pub fn equivalence(&self, other: &Self, trial: &Trial) -> Equivalence {
        let programs = [self, other];
        let limits = trial.limits.with_max_steps(trial.limits.max_steps.unwrap_or(1_000_000));
        // PA has no `bool`, and neither has bytecode that was built from it.
        let both_have_types = programs.iter().all(|program| program.language == Some(Language::Simp));
        let reads_input = self.reads_input || other.reads_input;
        let inputs = match &trial.inputs {
            chosen if !chosen.is_empty() => chosen.clone(),
            _ if reads_input => inputs::worth_trying(programs.map(|program| &program.bytecode)),
            _ => vec![0..=0],
        };

        let mut found = Equivalence { reads_input, ..Equivalence::default() };
        for input in inputs.into_iter().flatten() {
            let [first, second] = programs.map(|program| Behaviour::of(&program.bytecode, input, &limits));
            found.tried += 1;
            match Comparison::of([&first, &second], both_have_types) {
                Comparison::Same => {}
                Comparison::Inconclusive { limit, one_ended } => {
                    found.inconclusive += 1;
                    found.limits.extend(limit.filter(|limit| !found.limits.contains(limit)));
                    found.first_one_sided = found.first_one_sided.or(one_ended.map(|ended| (input, ended)));
                }
                Comparison::Different { common_lines, actions } => {
                    let outcomes = actions.map(|action| action.to_string());
                    found.difference = Some(Difference { input, common_lines, outcomes });
                    break;
                }
            }
        }
        found
    }
}

impl Equivalence {
    /// What `simpc equiv` prints, for programs with these names.
    pub fn describe(&self, names: [&str; 2]) -> String {
        let names = names.map(printable);
        let Self { tried, inconclusive, .. } = *self;
        let (inputs, agreed) = (counted(tried, "input"), tried - inconclusive);
        if let Some(Difference { input, common_lines, outcomes: [first, second] }) = &self.difference {
            let after = match *common_lines {
                0 => String::new(),
                lines => format!(", after the same {} of output", counted(lines, "line")),
            };
            let [one, other] = names;
            return format!(
                "The programs differ on input {input}{after}:\n  {one} {first}\n  {other} {second}\nTried {inputs}.\n"
            );
        }
        let verdict = if inconclusive == tried { "No run could be compared" } else { "No difference found" };
        let mut lines =
            vec![format!("{verdict}. Tried {inputs}: {agreed} agreed, {inconclusive} inconclusive.")];
        let advice = |&limit| format!("To decide more of them, raise `{}` ({limit}).", flag_of(limit));
        lines.extend(self.limits.iter().map(advice));
        if let Some((input, ended)) = self.first_one_sided {
            let (ended, other) = (&names[ended], &names[1 - ended]);
            lines.push(format!("On input {input}, {ended} ended but {other} did not within the limits."));
        }
        if !self.reads_input {
            lines.push("Neither program reads `input`.".to_owned());
        }
        lines
            .push("Agreement on the inputs tried is no proof that the programs are equivalent.\n".to_owned());
        lines.join("\n")
    }
}
