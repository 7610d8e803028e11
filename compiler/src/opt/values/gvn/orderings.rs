//! Deciding a comparison from the branches above it: below `if a < b`, `b == a` is false.

use std::cmp::Ordering;

use cranelift_entity::entity_impl;
use hashbrown::HashMap;

use crate::{
    analysis::Scoped,
    ir::{Binary, Operand},
};

#[derive(Clone, Copy, PartialEq, Eq)]
struct Pair(u32);
entity_impl!(Pair);

/// What the branches above say of how pairs of values compare.
pub(super) struct Orderings {
    pairs: HashMap<(Operand, Operand), Pair>,
    /// Whether the first cannot be less than, equal to, and greater than the second.
    excluded: Scoped<Pair, [bool; 3]>,
}

impl Orderings {
    pub(super) fn new() -> Self {
        Self { pairs: HashMap::new(), excluded: Scoped::new(0) }
    }

    /// Moves on to the next block in preorder, which is at `depth` in the dominator tree.
    pub(super) fn enter(&mut self, depth: usize) {
        self.excluded.enter(depth);
    }

    /// Notes a comparison that holds in the current block and those that it dominates.
    pub(super) fn assume(&mut self, fact: Binary) {
        let (fact, fresh) = (fact.canonical(), Pair(self.pairs.len() as u32));
        let pair = *self.pairs.entry((fact.left, fact.right)).or_insert(fresh);
        let (excluded, holds) = (self.excluded[pair], Self::outcomes(fact));
        self.excluded.set(pair, std::array::from_fn(|case| excluded[case] || !holds[case]));
    }

    /// The outcome of `expression`, if it is a comparison that has only one.
    pub(super) fn decide(&self, expression: Binary) -> Option<bool> {
        let comparison = expression.operator.is_comparison().then(|| expression.canonical())?;
        let excluded = self.excluded[*self.pairs.get(&(comparison.left, comparison.right))?];
        let mut outcomes =
            Self::outcomes(comparison).into_iter().zip(excluded).filter(|&(_, excluded)| !excluded);
        let (first, _) = outcomes.next()?;
        outcomes.all(|(outcome, _)| outcome == first).then_some(first)
    }

    fn outcomes(comparison: Binary) -> [bool; 3] {
        [Ordering::Less, Ordering::Equal, Ordering::Greater]
            .map(|case| comparison.operator.apply(case as i64, 0) == Ok(1))
    }
}
