//! Proves that two programs behave alike on every input, by running them in lockstep on terms.
//!
//! This is translation validation (Pnueli, Siegel and Singerman, 1998; Necula, 2000). One program is called
//! the task and the other the answer. To behave alike is to print the same, and then to give the same result,
//! to trap in the same kind, or both never to end. Limits on steps, calls and memory are no part of it.
//!
//! ```text
//! start both programs on the same unknown input
//! run each to its next stop: a test with no known outcome, a trap, a print, a call, or its end
//!     at a test, go on twice: knowing that it holds, and that it does not
//!     a trap, a print or an end must be matched by the same in the other program
//!     pass a call together with the same call in the other program, or else step into it
//! where paths join, the programs meet: weaken the invariant of that pair of places until it holds now
//! go on from each invariant that has changed, knowing nothing else, until none changes
//! ```
//!
//! Why that is a proof:
//!
//! 1. Take the two runs on any input. The first state covers them. Each move leads from a state that covers
//!    them to one that does, since a test is followed both ways, and a meeting only forgets.
//! 2. At the end, every invariant has been followed in its final form. So the runs stay covered for ever.
//! 3. Whatever can be seen is passed by both programs together, with equal values.
//! 4. Two calls that are passed together have equal arguments and heaps, and their functions are proved alike
//!    in turn, from any such start. A first difference would lie in some innermost call, where nothing was
//!    assumed. So assuming it for the calls on the way is sound, even in a recursion.
//! 5. Between two meetings both programs move, or else the one that moves goes only forward. It cannot do that
//!    for ever, since only a few calls are stepped into at once. So if one run never ends, neither does the other.
//!
//! `pace` only chooses, and `doubt` only explains. The proof rests on the rest of this folder, and on `term`.
//! From the compiler it takes the programs in SSA form, `ssa::verify` with its dominators, `Shapes` and `Interval`.

mod code;
mod doubt;
mod invariant;
mod pace;
mod regions;
mod slots;
mod state;

use std::collections::{BTreeMap, BTreeSet};

use simp_compiler::ir::{FunctionId, Program};

pub use self::doubt::Doubt;
use self::{
    code::Code,
    invariant::Invariant,
    pace::TRIAL_STEPS,
    slots::Slots,
    state::{Facts, Place, Runner, Side, State, Stop},
};
use crate::term::{Change, Node, Terms};

/// The steps that an attempt may take. They bound its memory too, at about 16 bytes each.
const FEWEST_STEPS: u64 = 400_000;
const STEPS_FOR_AN_INSTRUCTION: u64 = 12_000;
const MOST_STEPS: u64 = 12_000_000;
/// The steps that one program may take round a loop while the other waits.
const PATIENCE: u64 = 30_000;
/// How far one path may stray while the programs are out of step. A blind move counts for more.
const MOST_DRIFT: u32 = 64;
const BLIND_MOVE: u32 = 10;
/// How many moves one program makes alone before the programs may meet out of step.
const FORKS_ALONE: u32 = 4;
/// How many calls of one function may be stepped into at once. Step 5 above needs some bound.
const MOST_RECURSION: usize = 5;

/// Proves that `answer` behaves as `task` does, or says where that could not be shown. Both are in SSA form.
///
/// A `bool` result counts as its number. Nothing is run, and the work has a budget.
pub fn prove(task: &Program, answer: &Program) -> Result<(), Doubt> {
    let (Some(first), Some(second)) = (Code::new(task, answer), Code::new(answer, task)) else {
        return Err(Doubt::TOO_LARGE);
    };
    let codes = [first, second];
    let blocks = [task, answer].into_iter().flat_map(|it| it.functions.values()).flat_map(|it| it.laid_out());
    let size: usize = blocks.map(|(_, block)| 1 + block.phis.len() + block.instructions.len()).sum();
    let budget = (FEWEST_STEPS + STEPS_FOR_AN_INSTRUCTION * size as u64).min(MOST_STEPS);
    let attempt = |style, budget| {
        let mut prover = Prover {
            codes: &codes,
            terms: Terms::new(),
            style,
            budget,
            pairs: Vec::new(),
            has_looped: false,
        };
        (prover.prove(), prover.has_looped)
    };
    let (Err(doubt), has_looped) = attempt(Style::Plain, budget) else { return Ok(()) };
    let is_proved = doubt != Doubt::TOO_LARGE
        && (attempt(Style::Hopeful, budget / 2).0.is_ok()
            || has_looped && attempt(Style::Unrolling, budget / 6).0.is_ok());
    if is_proved { Ok(()) } else { Err(doubt) }
}

/// The way in which an attempt is made.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Plain,
    /// Invariants also speak of counters that keep pace, of their lowest bits, and of loads and stores that are yet to come.
    Hopeful,
    /// The programs meet only after a real branch, so a loop of known rounds is run to its end.
    Unrolling,
}

struct Prover<'a> {
    codes: &'a [Code<'a>; 2],
    terms: Terms,
    style: Style,
    budget: u64,
    /// The functions that are taken to be alike, and so have to be proved.
    pairs: Vec<[FunctionId; 2]>,
    /// Whether a program has gone round a loop. If none has, unrolling would do no better.
    has_looped: bool,
}

/// A state on its way from one meeting to the next.
struct Path<'a> {
    state: State<'a>,
    has_branched: bool,
    drift: u32,
    /// Where the programs fell out of step, if they are.
    doubt: Option<Doubt>,
}

/// The invariants of one pair of functions.
#[derive(Default)]
struct Meetings {
    invariants: BTreeMap<[Vec<Place>; 2], Invariant>,
    /// Those that have changed since they were last followed. The earliest goes first.
    changed: BTreeSet<[Vec<Place>; 2]>,
}

impl<'a> Prover<'a> {
    fn prove(&mut self) -> Result<(), Doubt> {
        self.pairs.push(self.codes.each_ref().map(|code| code.program.main()));
        let mut done = 0;
        while let Some(&pair) = self.pairs.get(done) {
            let mut meetings = Meetings::default();
            let start = self.start(pair);
            self.follow(start, &mut meetings)?;
            while let Some(places) = meetings.changed.pop_first() {
                let state = meetings.invariants[&places].state(&mut self.terms, self.codes, &places);
                self.follow(state, &mut meetings)?;
            }
            done += 1;
        }
        Ok(())
    }

    /// Two functions at their entries, with the same unknown heap and arguments.
    fn start(&mut self, pair: [FunctionId; 2]) -> State<'a> {
        let mut facts = Facts::default();
        let parameters = &self.codes[0].program.functions[pair[0]].signature.parameters;
        let arguments: Vec<_> = parameters.iter().map(|_| facts.fresh(&mut self.terms)).collect();
        let heap = facts.fresh(&mut self.terms);
        let mut runners = Side::BOTH.map(|side| Runner::new(&self.codes[side], side, &[], heap));
        runners
            .iter_mut()
            .zip(pair)
            .for_each(|(runner, function)| runner.enter(&mut facts, function, &arguments));
        State { runners, facts }
    }

    /// Follows every path from `state` to a meeting or to the end.
    fn follow(&mut self, state: State<'a>, meetings: &mut Meetings) -> Result<(), Doubt> {
        let mut paths = vec![Path { state, has_branched: false, drift: 0, doubt: None }];
        while let Some(mut path) = paths.pop() {
            let stops = self.run(&mut path.state);
            if self.terms.work > self.budget {
                return Err(path.doubt.unwrap_or(Doubt::TOO_LARGE));
            }
            if stops == [Stop::Round, Stop::Round] && self.style != Style::Unrolling {
                pace::align(&mut self.terms, &mut path.state);
                self.meet(path.state, meetings);
            } else if path.state.are_in_step(&mut self.terms, stops.each_ref()) {
                match stops[0] {
                    Stop::Trap(_) | Stop::Return(_) => {}
                    _ if self.should_meet(&path) => self.meet(path.state, meetings),
                    _ => self.pass_together(Path { doubt: None, drift: 0, ..path }, stops, &mut paths),
                }
            } else if self.settle(&mut path.state.facts, &stops) {
                paths.push(path);
            } else {
                self.pass_alone(path, stops, &mut paths, meetings)?;
            }
        }
        Ok(())
    }

    /// Runs both programs to their stops. A loop on known tests is run to its end if that comes soon.
    fn run(&mut self, state: &mut State<'a>) -> [Stop<'a>; 2] {
        let mut run = |State { runners, facts }: &mut State<'a>, steps| {
            let [task, answer] = Side::BOTH.map(|side| runners[side].run(&mut self.terms, facts, steps));
            // The answer may have found that an array is alive.
            let is_settled =
                matches!(task, Stop::Test(test, Some(_)) if facts.decide(&mut self.terms, test).is_some());
            [if is_settled { runners[0].run(&mut self.terms, facts, steps) } else { task }, answer]
        };
        let stops = run(state, 0);
        let steps = match stops {
            _ if !stops.contains(&Stop::Round) => return stops,
            [Stop::Round | Stop::Call(..), Stop::Round | Stop::Call(..)]
                if self.style != Style::Unrolling =>
            {
                TRIAL_STEPS
            }
            _ if self.style == Style::Unrolling => self.budget,
            _ => PATIENCE,
        };
        self.has_looped = true;
        let mut trial = state.clone();
        let later = run(&mut trial, steps);
        if later.contains(&Stop::Round) {
            return stops;
        }
        *state = trial;
        later
    }

    /// Whether the programs have passed a join, and a meeting keeps the rule on moving.
    fn should_meet(&self, path: &Path<'_>) -> bool {
        let [task, answer] = path.state.runners.each_ref().map(|runner| runner.progress);
        let is_fair = task.has_moved && answer.has_moved || !task.has_gone_back && !answer.has_gone_back;
        is_fair
            && (task.has_joined || answer.has_joined)
            && (path.has_branched || self.style != Style::Unrolling)
    }

    fn meet(&mut self, mut state: State<'a>, meetings: &mut Meetings) {
        let places = state.runners.each_ref().map(Runner::places);
        let new =
            || Invariant::new(Slots::new(&state.runners, self.style == Style::Hopeful, &mut self.terms.work));
        let invariant = meetings.invariants.entry(places.clone()).or_insert_with(new);
        if invariant.admit(&mut self.terms, &mut state) {
            meetings.changed.insert(places);
        }
    }

    fn pass_together(&mut self, mut path: Path<'a>, stops: [Stop<'a>; 2], paths: &mut Vec<Path<'a>>) {
        let (terms, State { runners, facts }) = (&mut self.terms, &mut path.state);
        match stops {
            // Where both checks fail, both trap alike.
            [Stop::Test(test, Some(_)), _] if stops[0] == stops[1] => facts.assume(terms, test, true),
            [Stop::Test(..), _] => return self.fork(path, Side::Task, &stops[0], paths),
            [Stop::Call(this, _), Stop::Call(that, _)] => {
                self.pairs.extend(Some([this, that]).filter(|pair| !self.pairs.contains(pair)));
                let footprints =
                    [self.codes[0].regions.footprints[this], self.codes[1].regions.footprints[that]];
                let result = facts.fresh(terms);
                let heap = terms.add(Node::Changed(runners[0].heap, Change::Call(result, footprints.into())));
                for runner in runners {
                    runner.heap = heap;
                    runner.finish(facts, Some(result));
                }
            }
            _ => runners.iter_mut().for_each(|runner| runner.finish(facts, None)),
        }
        paths.push(path);
    }

    /// Decides a test that only a simplification can, and tells whether there was one.
    fn settle(&mut self, facts: &mut Facts, stops: &[Stop<'_>; 2]) -> bool {
        stops.iter().any(|stop| {
            let &Stop::Test(test, _) = stop else { return false };
            let simple = facts.simplifier().simplify(&mut self.terms, test);
            facts
                .decide(&mut self.terms, simple)
                .inspect(|&outcome| facts.assume(&mut self.terms, test, outcome))
                .is_some()
        })
    }

    /// Moves one of two programs that are out of step.
    fn pass_alone(
        &mut self,
        mut path: Path<'a>,
        stops: [Stop<'a>; 2],
        paths: &mut Vec<Path<'a>>,
        meetings: &mut Meetings,
    ) -> Result<(), Doubt> {
        let doubt = *path.doubt.get_or_insert_with(|| Doubt::new(&mut self.terms, &path.state, &stops));
        // A loop that was unrolled with fewer tests is never in step at them.
        let is_new_round =
            self.style == Style::Hopeful && path.state.runners.iter().all(|it| it.progress.has_gone_back);
        let side = match pace::one_behind(&mut self.terms, &path.state, &stops) {
            // A meeting out of step forgets what one has done and the other not yet. It is only to keep paths few.
            Some(side)
                if matches!(stops[side], Stop::Test(..))
                    && (path.drift >= FORKS_ALONE || is_new_round)
                    && self.should_meet(&path) =>
            {
                self.meet(path.state, meetings);
                return Ok(());
            }
            Some(side) => {
                path.drift += 1;
                side
            }
            None => {
                path.drift += BLIND_MOVE;
                // They take turns, so that neither gets far ahead.
                let first = Side::BOTH[(path.drift / BLIND_MOVE % 2) as usize];
                let can_move = |&side: &Side| matches!(stops[side], Stop::Test(..) | Stop::Call(..));
                [first, first.other()].into_iter().find(can_move).ok_or(doubt)?
            }
        };
        let frames = &path.state.runners[side].frames;
        let is_too_deep =
            |callee| frames.iter().filter(|it| it.place.function == callee).count() >= MOST_RECURSION;
        if path.drift > MOST_DRIFT || matches!(stops[side], Stop::Call(callee, _) if is_too_deep(callee)) {
            return Err(doubt);
        }
        self.fork(path, side, &stops[side], paths);
        Ok(())
    }

    fn fork(&mut self, path: Path<'a>, side: Side, stop: &Stop<'a>, paths: &mut Vec<Path<'a>>) {
        let Path { state, has_branched, drift, doubt } = path;
        let has_branched = has_branched || matches!(stop, Stop::Test(_, None));
        let states = moves(&mut self.terms, state, side, stop);
        paths.extend(states.into_iter().map(|state| Path { state, has_branched, drift, doubt }));
    }
}

/// The states after one program has passed `stop` alone: two for a test, and one for a call.
fn moves<'a>(terms: &mut Terms, mut state: State<'a>, side: Side, stop: &Stop<'a>) -> Vec<State<'a>> {
    terms.work += state.size();
    match *stop {
        Stop::Test(test, _) => {
            let simple = state.facts.simplifier().simplify(terms, test);
            let outcomes = [(state.clone(), true), (state, false)].map(|(mut state, outcome)| {
                [simple, test].into_iter().for_each(|test| state.facts.assume(terms, test, outcome));
                state
            });
            outcomes.into()
        }
        Stop::Call(callee, ref arguments) => {
            state.runners[side].enter(&mut state.facts, callee, arguments);
            vec![state]
        }
        _ => Vec::new(),
    }
}
