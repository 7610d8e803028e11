//! Compares a program with a reference: by running both, by a proof, and by a search for an input that parts
//! them. `equiv` and `grade` share it. Every budget is in steps, so a verdict is the same on every machine.

mod behaviour;
mod findings;
mod inputs;
mod reference;
mod wording;

use std::{collections::HashMap, ops::RangeInclusive};

use simp_compiler::ir;
use simp_proof::{
    lockstep,
    search::{self, Outcome},
};

pub use self::findings::{Difference, Equivalence, Timeout, Verdict};
pub(crate) use self::reference::Reference;
use self::{
    behaviour::{Behaviour, Comparison},
    findings::Skip,
    inputs::simplicity,
};
use crate::{Compiler, Language, Limit, Limits, Program};

/// The steps that any run gets, unless they are limited.
pub(crate) const FEWEST_STEPS: u64 = 1_000_000;
/// A run ends **far inside** a limit if it needs no more than one part in this many.
pub(crate) const FAR: u64 = 10;
/// After this many steps of the reference, or of the other program, only inputs that were chosen are tried.
const MOST_STEPS: [u64; 2] = [2_000_000_000, 100_000_000];
/// So many inputs are tried however slow they are.
const FEWEST_INPUTS: usize = 3;
/// A submission that has timed out so often is not run again.
const MOST_TIMEOUTS: usize = 10;

/// The inputs on which programs are tried, and how much a run may use. Start from [`Trial::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trial {
    /// If there are none: small ones, extreme ones, those near the programs' constants, and those that a solver finds.
    pub inputs: Vec<RangeInclusive<i64>>,
    /// Without a step limit, the reference gets the steps that it needs, and the other program ten times as many.
    pub limits: Limits,
}

impl Trial {
    /// Its limits, with `steps` unless it has its own. Making an array is one step, so those are limited too.
    pub(crate) fn limits(&self, steps: u64) -> Limits {
        let Limits { max_steps, max_allocated, max_memory, .. } = self.limits;
        let steps = max_steps.unwrap_or(steps);
        let allocated =
            max_allocated.unwrap_or(max_memory.saturating_mul(2).saturating_add(steps.saturating_mul(256)));
        self.limits.with_max_steps(steps).with_max_allocated(allocated)
    }
}

impl Program {
    /// Tries to prove that `other` behaves as this program does, and looks for an input on which it does not, as
    /// `simpc equiv` does. A program that was loaded from bytecode is only run.
    pub fn equivalence(&self, other: &Self, trial: &Trial) -> Equivalence {
        Reference::new(self.clone(), trial).compare(other, Role::Peer)
    }

    /// Its text in SSA form, before any pass.
    fn code(&self) -> Option<ir::Program> {
        let compiler = Compiler::new().with_language(self.language?);
        compiler.through(self.source(), |pipeline| pipeline.ssa_within_budget()).ok()
    }
}

/// What the reference is to the other program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It may be the one that is wrong.
    Peer,
    /// It is right, so an input on which it does not end is no test.
    Task,
}

impl Reference {
    pub(crate) fn compare(&self, other: &Program, role: Role) -> Equivalence {
        let reads_input = self.program.reads_input || other.reads_input;
        let chooses_inputs = self.trial.inputs.is_empty();
        let found = Equivalence { reads_input, has_chosen_inputs: !chooses_inputs, ..Equivalence::default() };
        let mut search = Search {
            reference: self,
            other,
            role,
            found,
            outcomes: HashMap::new(),
            steps: [0; 2],
            timeouts: Vec::new(),
        };
        let ranges = match self.trial.inputs[..] {
            [] if reads_input => inputs::worth_trying([&self.program.bytecode, &other.bytecode]),
            [] => vec![0..=0],
            _ => self.trial.inputs.clone(),
        };
        for input in ranges.into_iter().flatten() {
            if search.run(input) == Outcome::Different {
                break;
            }
        }
        let code = other.code();
        let codes = self.code.as_ref().zip(code.as_ref()).map(<[_; 2]>::from);
        if let Some(codes) = codes.filter(|_| search.found.difference.is_none()) {
            search.prove(codes);
        }
        if chooses_inputs && reads_input && !search.found.proved {
            search.solve(codes);
        }
        if let Some(code) = code.filter(|_| search.found.verdict() == Verdict::Agrees) {
            search.survey(&code);
        }
        search.found
    }
}

/// Two programs that are being compared.
struct Search<'a> {
    reference: &'a Reference,
    other: &'a Program,
    role: Role,
    found: Equivalence,
    /// What each input has shown, with the other program's steps.
    outcomes: HashMap<i64, (Outcome, u64)>,
    /// The steps of each program so far.
    steps: [u64; 2],
    timeouts: Vec<Timeout>,
}

impl Search<'_> {
    fn prove(&mut self, codes: [&ir::Program; 2]) {
        if self.both_have_types() && codes[0].result_style != codes[1].result_style {
            return;
        }
        let sources = [self.reference.program.source(), self.other.source()];
        let task = if self.role == Role::Task { "the task" } else { sources[0].name() };
        self.found.doubt =
            lockstep::prove(codes[0], codes[1]).err().map(|doubt| doubt.describe(codes, sources, task));
        self.found.proved = self.found.doubt.is_none();
        // The proof shows that the run would have ended. Only a limit that somebody set still counts.
        let is_on_steps = self.timeouts.iter().all(|timeout| matches!(timeout.limit, Limit::Steps(_)));
        if self.found.proved && is_on_steps && self.reference.trial.limits.max_steps.is_none() {
            self.found.is_only_slow = self.found.timeout.take().is_some();
            for Timeout { input, limit, program } in self.timeouts.drain(..) {
                self.found.skip(input, [Skip::Reference, Skip::Other][program](Some(limit)));
            }
        }
    }

    /// Asks the solver for a difference, or for a smaller one, and then halves the way from it to 0.
    fn solve(&mut self, codes: Option<[&ir::Program; 2]>) {
        let is_settled = |it: &Equivalence| {
            it.input().is_some_and(|input| it.difference.is_none() || input.unsigned_abs() <= 1000)
        };
        if let Some(codes) = codes.filter(|_| !is_settled(&self.found)) {
            // It gets a budget of its own.
            self.steps = self.steps.map(|steps| steps / 2);
            search::find_input(codes, &mut |input| self.run(input));
        }
        let mut same = 0;
        while let Some(input) = self.found.difference.as_ref().map(|it| it.input)
            && let middle = input.midpoint(same)
            && middle != same
            && middle != input
        {
            if self.run(middle) != Outcome::Different {
                same = middle;
            }
        }
    }

    /// Finds the lines of the other program that no input has run.
    fn survey(&mut self, code: &ir::Program) {
        let mut inputs = self.found.agreed.clone();
        inputs.sort_by_key(|input| self.outcomes[input].1);
        let (pieces, followed) = search::code_not_run(code, &inputs);
        let mut lines: Vec<_> =
            pieces.into_iter().map(|(span, ran)| (self.other.source().line(span.start), !ran)).collect();
        lines.sort_unstable();
        lines.dedup_by_key(|&mut (line, _)| line);
        self.found.lines_not_run =
            lines.into_iter().filter_map(|(line, is_missed)| is_missed.then_some(line)).collect();
        self.found.followed = followed;
    }

    /// Runs both programs on `input`, once, and takes note of what they do.
    fn run(&mut self, input: i64) -> Outcome {
        if let Some(&(outcome, _)) = self.outcomes.get(&input).filter(|_| !self.found.has_chosen_inputs) {
            return outcome;
        }
        if self.found.difference.as_ref().is_some_and(|known| simplicity(known.input) < simplicity(input)) {
            return Outcome::Unknown;
        }
        let before = self.steps[1];
        let outcome = self.run_both(input);
        self.outcomes.insert(input, (outcome, self.steps[1] - before));
        outcome
    }

    fn run_both(&mut self, input: i64) -> Outcome {
        let is_spent = self.steps.iter().zip(MOST_STEPS).any(|(&steps, most)| steps > most);
        if is_spent && !self.found.has_chosen_inputs && self.found.tried >= FEWEST_INPUTS
            || self.has_enough_timeouts()
        {
            return self.found.skip(input, Skip::Time);
        }
        let expected = self.reference.run(input);
        self.steps[0] += expected.steps + expected.printed.len() as u64;
        self.found.has_reference_ended |= expected.ended();
        if self.role == Role::Task && !expected.ended() {
            return self.found.skip(input, Skip::Reference(expected.limit()));
        }
        let steps = if expected.ended() { FAR * expected.steps } else { 0 };
        let actual = Behaviour::of(self.other, input, &self.reference.trial.limits(steps.max(FEWEST_STEPS)));
        // Of two peers, a later input may yet show a difference, which outranks any number of timeouts.
        self.steps[1] += if actual.ended() || self.role == Role::Task { actual.steps } else { 0 };
        self.found.tried += 1;
        match Comparison::of([&expected, &actual], self.both_have_types()) {
            Comparison::Same => {
                self.found.agreed.push(input);
                Outcome::Same
            }
            Comparison::Different { common_lines, actions } => {
                self.found.difference =
                    Some(Difference { input, common_lines, outcomes: actions.map(|it| it.to_string()) });
                Outcome::Different
            }
            Comparison::Inconclusive { limit, one_ended } => {
                self.found.inconclusive += 1;
                let timeout =
                    one_ended.zip(limit).map(|(ended, limit)| Timeout { input, program: 1 - ended, limit });
                self.found.first_one_sided =
                    self.found.first_one_sided.or(one_ended.map(|ended| (input, ended)));
                if let Some(timeout) = timeout.filter(|timeout| self.has_no_excuse(timeout)) {
                    self.found.timeout.get_or_insert(timeout);
                    self.timeouts.push(timeout);
                    return Outcome::Unknown;
                }
                self.found.skip(
                    input,
                    if expected.ended() { Skip::Other(limit) } else { Skip::Reference(expected.limit()) },
                )
            }
        }
    }

    /// Whether a submission is not worth more runs.
    fn has_enough_timeouts(&self) -> bool {
        let Some(last) = self.timeouts.last().filter(|_| self.role == Role::Task) else { return false };
        let is_dear =
            matches!(last.limit, Limit::Time(_) | Limit::Allocated(_)) || self.steps[1] > MOST_STEPS[1];
        is_dear || self.timeouts.len() >= MOST_TIMEOUTS
    }

    /// PA has no `bool`, and neither has bytecode that was built from it.
    fn both_have_types(&self) -> bool {
        [&self.reference.program, self.other].iter().all(|program| program.language == Some(Language::Simp))
    }

    /// Whether hitting the limit was a fault, and not just a lot of work.
    fn has_no_excuse(&self, &Timeout { input, program, limit }: &Timeout) -> bool {
        // A reference may be slow and plain. Its work then grows with its input, and not all at once.
        let is_sudden = || input == 0 || self.ends_far_inside(limit, program, input - input.signum());
        (program == 1 || is_sudden()) && self.ends_far_inside(limit, 1 - program, input)
    }

    fn ends_far_inside(&self, limit: Limit, program: usize, input: i64) -> bool {
        let limits = self.reference.trial.limits(FEWEST_STEPS.max(self.reference.run(input).steps));
        let narrowed = match limit {
            Limit::Steps(steps) if program == 0 => {
                let run = self.reference.run(input);
                return run.ended() && run.steps <= steps / FAR;
            }
            Limit::Steps(steps) => limits.with_max_steps(steps / FAR),
            Limit::Depth(calls) => limits.with_max_depth(calls / FAR),
            Limit::Memory(bytes) | Limit::System(bytes) => {
                limits.with_max_memory(bytes.min(limits.max_memory) / FAR)
            }
            Limit::Allocated(bytes) => limits.with_max_allocated(bytes / FAR),
            Limit::Time(time) => limits.with_max_time(time / FAR as u32),
            _ => limits,
        };
        Behaviour::of([&self.reference.program, self.other][program], input, &narrowed).ended()
    }
}
