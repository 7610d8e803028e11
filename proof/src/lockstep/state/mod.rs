//! A symbolic state of both programs: where each one is, a term for each value, and facts about the terms.

mod facts;
mod heap;
mod runner;
mod simplify;
#[cfg(test)]
mod tests;

use std::ops::{Index, IndexMut};

pub(super) use self::{
    facts::{Facts, exactly},
    runner::{Place, Runner, Stop},
};
use crate::term::{Term, Terms};

/// One of the two programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Task,
    Answer,
}

/// All the pairs of concrete states that some values of the symbols give, if they fit the facts.
#[derive(Clone)]
pub(super) struct State<'a> {
    pub(super) runners: [Runner<'a>; 2],
    pub(super) facts: Facts,
}

impl State<'_> {
    /// Whether two stops are the same thing, so that the programs can pass them together.
    pub(super) fn are_in_step(&self, terms: &mut Terms, stops: [&Stop<'_>; 2]) -> bool {
        let facts = &self.facts;
        let all_equal = |terms: &mut Terms, these: &[Term], those: &[Term]| {
            these.len() == those.len()
                && these.iter().zip(those).all(|(&this, &that)| facts.are_equal(terms, this, that))
        };
        let [task, answer] = &self.runners;
        match stops {
            [&Stop::Test(this, _), &Stop::Test(that, _)] => {
                let opposite = terms.not(that);
                this == opposite
                    || facts.are_equal(terms, this, that)
                    || facts.are_equal(terms, this, opposite)
            }
            [Stop::Trap(this), Stop::Trap(that)] => this == that,
            [Stop::Print(these, these_styles), Stop::Print(those, those_styles)] => {
                these_styles == those_styles && all_equal(terms, these, those)
            }
            [&Stop::Call(this, ref these), &Stop::Call(that, ref those)] => {
                (task.code.name(this) == answer.code.name(that)
                    || task.code.unmatched.contains(this) && answer.code.unmatched.contains(that))
                    && all_equal(terms, these, those)
                    && facts.are_equal(terms, task.heap, answer.heap)
            }
            [&Stop::Return(this), &Stop::Return(that)]
                if task.place().function == task.code.program.main() =>
            {
                all_equal(terms, this.as_slice(), that.as_slice())
            }
            // If one function has no result, its callers take none.
            [&Stop::Return(this), &Stop::Return(that)] => {
                this.zip(that).is_none_or(|(this, that)| facts.are_equal(terms, this, that))
                    && facts.are_equal(terms, task.heap, answer.heap)
            }
            _ => false,
        }
    }

    /// What a copy costs, in steps.
    pub(super) fn size(&self) -> u64 {
        let frames = self.runners.iter().flat_map(|runner| &runner.frames);
        self.facts.size() + frames.map(|frame| frame.values.capacity() as u64 / 64).sum::<u64>()
    }
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Task, Self::Answer];

    pub(super) fn other(self) -> Self {
        [Self::Answer, Self::Task][self]
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}
