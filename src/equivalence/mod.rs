//! The search for an input on which two programs differ. `equiv` and `grade` share it.

mod behaviour;
mod findings;
mod inputs;

use std::ops::RangeInclusive;

pub(crate) use self::behaviour::Behaviour;
use self::behaviour::Comparison;
pub use self::findings::{Difference, Equivalence, Timeout, Verdict};
use crate::{Language, Limit, Limits, Program};

/// The inputs on which programs are tried, and how much a run may use. Start from [`Trial::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trial {
    /// If there are none: small ones, extreme ones, and those near the programs' constants.
    pub inputs: Vec<RangeInclusive<i64>>,
    /// Without a step limit, a run is given up after a million steps.
    pub limits: Limits,
}

impl Trial {
    /// Its limits, with the default step limit.
    pub(crate) fn limits(&self) -> Limits {
        self.limits.with_max_steps(self.limits.max_steps.unwrap_or(1_000_000))
    }
}

impl Program {
    /// Looks for an input on which `other` differs from this program, as `simpc equiv` does.
    pub fn equivalence(&self, other: &Self, trial: &Trial) -> Equivalence {
        let mut search = Search::new([self, other], trial);
        for input in search.inputs() {
            let [first, second] =
                search.programs.map(|program| Behaviour::of(program, input, &search.limits));
            search.compare(input, [&first, &second]);
            if search.found.difference.is_some() {
                break;
            }
        }
        search.found
    }
}

/// A run ends **far inside** a limit if it needs no more than one part in this many.
pub(crate) const FAR: u32 = 10;

/// Two programs that are being compared. The first is the reference.
pub(crate) struct Search<'a> {
    programs: [&'a Program; 2],
    chosen_inputs: &'a [RangeInclusive<i64>],
    limits: Limits,
    pub(crate) found: Equivalence,
}

impl<'a> Search<'a> {
    pub(crate) fn new(programs: [&'a Program; 2], trial: &'a Trial) -> Self {
        let reads_input = programs.iter().any(|program| program.reads_input);
        let found = Equivalence { reads_input, ..Equivalence::default() };
        Self { programs, chosen_inputs: &trial.inputs, limits: trial.limits(), found }
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = i64> + use<> {
        let ranges = match self.chosen_inputs {
            [] if self.found.reads_input => {
                inputs::worth_trying(self.programs.map(|program| &program.bytecode))
            }
            [] => vec![0..=0],
            chosen => chosen.to_vec(),
        };
        ranges.into_iter().flatten()
    }

    /// Takes note of how the two programs ran on `input`.
    pub(crate) fn compare(&mut self, input: i64, runs: [&Behaviour; 2]) {
        // PA has no `bool`, and neither has bytecode that was built from it.
        let both_have_types = self.programs.iter().all(|program| program.language == Some(Language::Simp));
        self.found.tried += 1;
        match Comparison::of(runs, both_have_types) {
            Comparison::Same => {}
            Comparison::Different { common_lines, actions } => {
                let outcomes = actions.map(|action| action.to_string());
                self.found.difference = Some(Difference { input, common_lines, outcomes });
            }
            Comparison::Inconclusive { limit, one_ended } => {
                self.found.inconclusive += 1;
                self.found.limits.extend(limit.filter(|limit| !self.found.limits.contains(limit)));
                let Some(ended) = one_ended else { return };
                self.found.first_one_sided.get_or_insert((input, ended));
                if self.found.timeout.is_none() {
                    let timeout = limit.map(|limit| Timeout { input, program: 1 - ended, limit });
                    self.found.timeout = timeout.filter(|timeout| self.has_no_excuse(timeout));
                }
            }
        }
    }

    /// Whether hitting the limit was a fault, and not just a lot of work.
    fn has_no_excuse(&self, &Timeout { input, program, limit }: &Timeout) -> bool {
        // A reference may be slow and plain. Its work then grows with its input, and not all at once.
        let is_sudden = || input == 0 || self.ends_far_inside(limit, program, input - input.signum());
        (program == 1 || is_sudden()) && self.ends_far_inside(limit, 1 - program, input)
    }

    fn ends_far_inside(&self, limit: Limit, program: usize, input: i64) -> bool {
        let narrowed = match limit {
            Limit::Steps(steps) => self.limits.with_max_steps(steps / u64::from(FAR)),
            Limit::Depth(calls) => self.limits.with_max_depth(calls / u64::from(FAR)),
            Limit::Memory(bytes) => self.limits.with_max_memory(bytes / u64::from(FAR)),
            Limit::Time(time) => self.limits.with_max_time(time / FAR),
            _ => self.limits,
        };
        Behaviour::of(self.programs[program], input, &narrowed).ended()
    }
}
