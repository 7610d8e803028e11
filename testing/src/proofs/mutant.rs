//! The test of the prover's soundness: a program that is seen to behave differently is never proved.

use std::{
    collections::HashMap,
    fmt,
    mem::{Discriminant, discriminant},
};

use simp_compiler::{
    ir::{Listing, Program},
    lower::Munch,
    opt::Level,
    pipeline::Language,
};
use simp_proof::{lockstep, search::Outcome};
use simp_runtime::{BinaryOperator, Limit, Limits, Stop, Trap};
use simp_vm::load_machine;

use super::{relabelled, ssa};
use crate::Choices;

const INPUTS: [i64; 10] = [0, 1, 2, 5, -1, -7, 12, 1000, i64::MAX, i64::MIN];
/// A run is taken to be endless if it goes on a hundred times as long as the other, and for this many steps.
const STEPS: u64 = 5_000;
const MOST_LINES: usize = 100;

/// What became of the mutants so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mutants {
    /// Those that a run showed to differ. None of them was proved.
    pub different: u64,
    /// Of those, the ones that differ only by not ending.
    pub endless: u64,
    /// Those that were proved, since the change did no harm.
    pub proved: u64,
    /// The rest: no run showed a difference, and there was no proof.
    pub undecided: u64,
}

impl Mutants {
    /// Makes `count` attempts to mutate a translation of a program. The error is a mutant that is wrongly proved.
    pub fn check(
        &mut self,
        text: &str,
        language: Language,
        count: usize,
        choices: &mut Choices,
    ) -> Result<(), String> {
        let task = ssa(text, language, Munch::Direct).ok_or("the program is rejected")?;
        let translation = relabelled(text, language, *choices.pick(&[Level::O0, Level::O1, Level::O2]));
        let translation = translation.ok_or("the program is rejected")?;
        // Many mutants of small programs find more than a few of large ones.
        if translation.lines().count() > MOST_LINES {
            return Ok(());
        }
        let mut original = Runs::new(&task);
        for _ in 0..count {
            let text = mutated(&translation, choices);
            let Some(mutant) = ssa(&text, Language::Pa, Munch::Direct).filter(|_| text != translation) else {
                continue;
            };
            // Either side may be the one that is wrong.
            let pair = if choices.chance(50) { [&task, &mutant] } else { [&mutant, &task] };
            let (is_proved, mut runs) = (lockstep::prove(pair[0], pair[1]).is_ok(), Runs::new(&mutant));
            let mut is_endless = false;
            let mut run = |input| compare([&mut original, &mut runs], input, &mut is_endless);
            let difference = INPUTS.into_iter().find(|&input| run(input) == Outcome::Different);
            match (difference, is_proved) {
                (Some(input), true) => {
                    return Err(format!("this is proved, and differs on input {input}:\n{text}"));
                }
                (Some(_), false) => {
                    (self.different, self.endless) =
                        (self.different + 1, self.endless + u64::from(is_endless))
                }
                (None, true) => self.proved += 1,
                (None, false) => self.undecided += 1,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Mutants {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { different, endless, proved, undecided } = self;
        write!(
            formatter,
            "{different} mutants differ, {endless} of them by not ending, and none is proved. "
        )?;
        write!(formatter, "Of the others, {proved} are proved and {undecided} undecided")
    }
}

/// The runs of a program on the small-step machine, which shares nothing with the prover but the arithmetic.
struct Runs(Listing, HashMap<(i64, u64), Run>);

/// The output; the result or the trap, or else whether the limit that was hit is on steps; and the steps.
type Run = (Vec<u8>, Result<Result<Option<i64>, Discriminant<Trap>>, bool>, u64);

impl Runs {
    fn new(program: &Program) -> Self {
        Self(Listing::of(program), HashMap::new())
    }

    fn on(&mut self, input: i64, steps: u64) -> Run {
        let run = self.1.entry((input, steps)).or_insert_with(|| {
            let (mut printed, limits) =
                (Vec::new(), Limits::default().with_max_steps(steps).with_max_memory(1 << 20));
            let outcome = load_machine(self.0.clone(), input, &limits).run(&mut printed);
            let end = match outcome.result.map_err(|error| error.stop) {
                Ok(result) => Ok(Ok(result.map(|value| value.as_number()))),
                Err(Stop::Trap(trap)) => Ok(Err(discriminant(&trap))),
                Err(stop) => Err(matches!(stop, Stop::Limit(Limit::Steps(_)))),
            };
            (printed, end, outcome.steps.unwrap_or(steps))
        });
        run.clone()
    }
}

fn compare(programs: [&mut Runs; 2], input: i64, is_endless: &mut bool) -> Outcome {
    let mut runs = [programs[0].on(input, STEPS), programs[1].on(input, STEPS)];
    for side in 0..2 {
        if runs[side].1 == Err(true) && runs[1 - side].1.is_ok() {
            runs[side] = programs[side].on(input, STEPS + 100 * runs[1 - side].2);
        }
    }
    let [(these, this, _), (those, that, _)] = runs;
    match (this, that) {
        _ if these.iter().zip(&those).any(|(this, that)| this != that) => Outcome::Different,
        (Ok(this), Ok(that)) if this == that && these == those => Outcome::Same,
        (Ok(_), Ok(_)) => Outcome::Different,
        (Ok(_), Err(true)) | (Err(true), Ok(_)) => {
            *is_endless = true;
            Outcome::Different
        }
        _ => Outcome::Unknown,
    }
}

/// `text`, which is PA with a label on each line but `end`, with one slip that a compiler might make.
pub fn mutated(text: &str, choices: &mut Choices) -> String {
    let mut lines: Vec<Vec<String>> =
        text.lines().map(|line| line.split_whitespace().map(String::from).collect()).collect();
    lines.retain(|words| !words.is_empty());
    // Arrays and calls are where a prover is most likely wrong.
    let is_delicate = |words: &Vec<String>| {
        words.iter().any(|it| ["ref", "deref", "free", "call", "/", "%"].contains(&&**it))
    };
    let delicate: Vec<_> = (0..lines.len()).filter(|&at| is_delicate(&lines[at])).collect();
    let at = if !delicate.is_empty() && choices.chance(40) {
        *choices.pick(&delicate)
    } else {
        choices.below(lines.len())
    };
    let near = (at + choices.below(13)).saturating_sub(6).min(lines.len() - 1);
    let (statement, other) = (lines[at][1..].to_vec(), lines[near][1..].to_vec());
    let mut set = |at: usize, statement: &[String]| _ = lines[at].splice(1.., statement.iter().cloned());
    match choices.below(10) {
        0 => set(at, &["nop".to_owned()]),
        1 => set(near, &statement),
        2 | 3 => {
            // It moves in front of the other.
            set(at, &["nop".to_owned()]);
            set(near, &[&statement[..], &["\ninserted:".to_owned()], &other].concat());
        }
        _ if statement.is_empty() || other.is_empty() => {}
        _ => {
            let mut changed = statement;
            let word = choices.below(changed.len()).max(choices.below(changed.len()));
            changed[word] = match (changed[word].parse::<i64>(), changed[word].as_str()) {
                (Ok(number), _) => number
                    .wrapping_add(*choices.pick(&[1, -1, 1, -1, 2, i64::MIN, number.wrapping_neg()]))
                    .to_string(),
                (_, "ifn") => "if".to_owned(),
                (_, word) if BinaryOperator::ALL.iter().any(|it| it.symbol() == word) => {
                    choices.pick(&BinaryOperator::ALL).to_string()
                }
                _ => choices.pick(&other).clone(),
            };
            set(at, &changed);
        }
    }
    lines.iter().map(|words| words.join(" ") + "\n").collect()
}
