//! A symbolic state of both programs: where each one is, a term for each value, and facts about the terms.

mod facts;
mod heap;
mod runner;
mod simplify;

use std::ops::{Index, IndexMut};

pub(super) use self::{
    facts::{Facts, exactly, only_member},
    runner::{Place, Runner, Stop},
};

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
