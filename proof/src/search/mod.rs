//! Looks for an input on which two programs differ, by concolic testing.
//!
//! ```text
//! run both programs on an input, and keep the term of each test that they make and of each output
//! ask the solver for an input that makes two outputs differ, or that decides one test the other way
//! really run what it gives, and go on from there
//! ```
//!
//! The solver only makes suggestions, so nothing here needs to be exact. A real run decides.

mod circuit;
mod trace;

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use simp_compiler::{
    Span,
    ir::{Program, Terminator},
};
use simp_runtime::BinaryOperator::NotEqual;

use self::{
    circuit::Circuit,
    trace::{Decision, Site, Trace},
};
use crate::term::{Term, Terms};

/// The inputs that the search starts from.
const SEEDS: [i64; 6] = [0, 1, 3, -2, 7, 100];
/// The work of a whole search and of one question, in propagations of the solver, and what a real run counts as.
const BUDGET: u64 = 4_000_000;
const EFFORT: u64 = 500_000;
const COST_OF_A_RUN: u64 = 2_000;
/// The steps that all the traces of one search, or of one survey of lines, may take.
const MOST_STEPS: u64 = 20_000_000;

/// What really running two programs on an input has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Both ended, and did the same.
    Same,
    /// They differ.
    Different,
    /// A run was cut short, or was not made.
    Unknown,
}

/// An input on which `run` finds two programs to differ, if the search comes upon one. Its budget is in steps.
pub fn find_input(programs: [&Program; 2], run: &mut dyn FnMut(i64) -> Outcome) -> Option<i64> {
    let (tried, asked, covered, paths, pending) = Default::default();
    let terms = Terms::new();
    Search { programs, run, terms, steps_left: MOST_STEPS, tried, asked, covered, paths, pending }
        .explore()
        .err()
}

/// The code of `program` that runs on none of the first so many `inputs`. That is all of them, unless their runs
/// are too long to follow.
pub fn code_not_run(program: &Program, inputs: &[i64]) -> (Vec<(Span, bool)>, usize) {
    let mut pieces = Vec::new();
    for (function, code) in &program.functions {
        for (id, block) in code.laid_out() {
            // A block that falls through has no terminator in the text.
            let is_written = block.keeps_goto || !matches!(block.terminator, Terminator::Jump(_));
            let origins = block
                .instructions
                .iter()
                .map(|it| it.origin)
                .chain(is_written.then_some(block.terminator_origin));
            pieces.extend(
                origins.enumerate().map(|(index, origin)| (origin.span, false, (function, id, index))),
            );
        }
    }
    let (mut followed, mut steps_left) = (0, MOST_STEPS);
    while followed < inputs.len() && pieces.iter().any(|piece| !piece.1) {
        let trace = Trace::new(program, &mut Terms::new(), inputs[followed], false, steps_left);
        pieces.iter_mut().for_each(|(_, ran, at)| *ran |= trace.reached[at.0][at.1] > at.2);
        if !trace.is_whole {
            break;
        }
        (followed, steps_left) = (followed + 1, steps_left.saturating_sub(trace.steps + pieces.len() as u64));
    }
    (pieces.into_iter().map(|(span, ran, _)| (span, ran)).collect(), followed)
}

struct Search<'a> {
    programs: [&'a Program; 2],
    run: &'a mut dyn FnMut(i64) -> Outcome,
    terms: Terms,
    steps_left: u64,
    tried: HashSet<i64>,
    /// Whether each question so far had a solution.
    asked: HashMap<Vec<Term>, bool>,
    /// The ways that each program's tests have gone.
    covered: [HashSet<(Site, bool)>; 2],
    paths: HashSet<[(Vec<Decision>, Vec<Term>); 2]>,
    pending: VecDeque<[Trace; 2]>,
}

/// The error is the input that was looked for.
type Searched = Result<(), i64>;

impl Search<'_> {
    /// New ways come first, since they are cheap to ask for and most often show a fault.
    fn explore(&mut self) -> Searched {
        SEEDS.into_iter().try_for_each(|input| self.try_input(input))?;
        let mut explored = VecDeque::new();
        while self.terms.work < BUDGET {
            if let Some(traces) = self.pending.pop_front() {
                (0..2).try_for_each(|side| self.take_new_ways(side, &traces[side]))?;
                explored.push_back(traces);
            } else if let Some(traces) = explored.pop_front() {
                self.part_outputs(&traces)?;
                (0..2).try_for_each(|side| self.part_ways(&traces[side], &traces[1 - side]))?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Asks for each way that no run has taken yet, with more and more of the path to it.
    fn take_new_ways(&mut self, side: usize, trace: &Trace) -> Searched {
        for (position, &Decision { held, site, outcome }) in trace.decisions.iter().enumerate() {
            for extent in Extent::ALL {
                if self.terms.work < BUDGET && !self.covered[side].contains(&(site, !outcome)) {
                    let goal = self.terms.not(held);
                    self.ask(goal, extent.of(trace, position))?;
                }
            }
        }
        Ok(())
    }

    /// Asks for each two outputs to differ.
    fn part_outputs(&mut self, traces: &[Trace; 2]) -> Searched {
        for (&this, &that) in
            traces[0].outputs.iter().zip(&traces[1].outputs).filter(|(this, that)| this != that)
        {
            let goal = self.terms.binary(NotEqual, this, that);
            for extent in Extent::ALL {
                self.ask(goal, traces.iter().flat_map(|trace| extent.of(trace, trace.decisions.len())))?;
            }
        }
        Ok(())
    }

    /// Asks for each test to go the other way. If the `other` program does not make it, that keeps its way.
    fn part_ways(&mut self, trace: &Trace, other: &Trace) -> Searched {
        let shared: HashSet<_> = other.decisions.iter().map(|decision| decision.held).collect();
        for (position, decision) in trace.decisions.iter().enumerate() {
            let goal = self.terms.not(decision.held);
            self.ask(goal, [])?;
            for extent in Extent::ALL.into_iter().filter(|_| !shared.contains(&decision.held)) {
                self.ask(goal, extent.of(trace, position).chain(extent.of(other, other.decisions.len())))?;
            }
        }
        Ok(())
    }

    /// Tries an input for which `goal` and all of `path` are 1, if the solver finds one.
    fn ask(&mut self, goal: Term, path: impl IntoIterator<Item = Term>) -> Searched {
        // What has no solution by itself has none on a path.
        if self.terms.work >= BUDGET || self.asked.get(&[goal][..]) == Some(&false) {
            return Ok(());
        }
        let mut goals: Vec<_> = path.into_iter().chain([goal]).collect();
        goals.sort_unstable();
        goals.dedup();
        self.terms.work += goals.len() as u64;
        if goals.contains(&self.terms.not(goal)) || self.asked.contains_key(&goals) {
            return Ok(());
        }
        let mut circuit = Circuit::new(&self.terms, &goals);
        let solution = circuit.solve(EFFORT);
        self.terms.work += circuit.cost();
        self.asked.insert(goals, solution.is_some());
        solution.map_or(Ok(()), |input| self.try_input(input)).map_err(|input| {
            let smaller = circuit.shrink(input, EFFORT);
            if smaller != input && (self.run)(smaller) == Outcome::Different { smaller } else { input }
        })
    }

    fn try_input(&mut self, input: i64) -> Searched {
        if !self.tried.insert(input) {
            return Ok(());
        }
        self.terms.work += COST_OF_A_RUN;
        if (self.run)(input) == Outcome::Different {
            return Err(input);
        }
        let traces = self.programs.map(|program| {
            let trace = Trace::new(program, &mut self.terms, input, true, self.steps_left / 3);
            self.steps_left = self.steps_left.saturating_sub(trace.steps);
            trace
        });
        for (covered, trace) in self.covered.iter_mut().zip(&traces) {
            covered.extend(trace.decisions.iter().map(|decision| (decision.site, decision.outcome)));
        }
        if self.paths.insert(traces.each_ref().map(|trace| (trace.decisions.clone(), trace.outputs.clone())))
        {
            self.pending.push_back(traces);
        }
        Ok(())
    }
}

/// How much of a path a question keeps. The tests of a loop often leave room for only one input.
#[derive(Clone, Copy)]
enum Extent {
    Nothing,
    OutsideLoops,
    Whole,
}

impl Extent {
    const ALL: [Self; 3] = [Self::Nothing, Self::OutsideLoops, Self::Whole];

    /// So much of what held in the first `count` decisions of `trace`.
    fn of(self, trace: &Trace, count: usize) -> impl Iterator<Item = Term> {
        let is_kept = move |it: &&Decision| matches!(self, Self::Whole) || trace.counts[&it.site] == 1;
        let count = if matches!(self, Self::Nothing) { 0 } else { count };
        trace.decisions[..count].iter().filter(is_kept).map(|decision| decision.held)
    }
}
