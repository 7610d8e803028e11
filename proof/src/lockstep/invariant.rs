//! What holds whenever the two programs meet at one pair of places.
//!
//! It says which slots are equal, and gives each a range. It starts as all that the first arrival shows, and
//! loses what a later one does not show. That is optimistic, as SCCP is, and it can only lose so much.

use cranelift_entity::{EntityRef, PrimaryMap};
use hashbrown::HashMap;
use simp_compiler::analysis::Interval;

use super::{
    code::Code,
    slots::{Slot, SlotId, Slots},
    state::{Facts, Place, Runner, Side, State, exactly},
};
use crate::term::{Term, Terms};

pub(super) struct Invariant {
    slots: Slots,
    /// Empty until the first arrival.
    claims: PrimaryMap<SlotId, Claim>,
}

#[derive(Clone, Copy, PartialEq)]
struct Claim {
    /// The first slot that this one equals, which may be itself.
    leader: SlotId,
    range: Interval,
}

impl Invariant {
    pub(super) fn new(slots: Slots) -> Self {
        Self { slots, claims: PrimaryMap::new() }
    }

    /// Weakens it until it holds in `state`, and tells whether that changed it.
    pub(super) fn admit(&mut self, terms: &mut Terms, state: &mut State<'_>) -> bool {
        let State { runners, facts } = state;
        let mut values = PrimaryMap::with_capacity(self.slots.all.len());
        for &slot in self.slots.all.values() {
            values.push(match slot {
                Slot::Heap(side) => runners[side].heap,
                Slot::Variable(local) => {
                    runners[local.side].read_at(terms, facts, local.depth, local.variable.into())
                }
                _ => slot.compute(terms, facts, &values).expect("it is neither of those"),
            });
        }
        let (mut simplifier, mut leaders) = (facts.simplifier(), HashMap::with_capacity(values.len()));
        let claims = values.iter().map(|(id, &value)| {
            let (old, simple) = (self.claims.get(id), simplifier.simplify(terms, value));
            let leader = *leaders.entry((old.map(|old| old.leader), simple)).or_insert(id);
            let range = match (terms.as_constant(simple), self.slots.all[id]) {
                _ if old.is_some_and(|old| old.range == Interval::FULL) => Interval::FULL,
                (Some(constant), _) => exactly(constant),
                (None, Slot::Variable(_)) => facts.range(terms, value),
                // Its range follows from those of its operands.
                (None, _) => Interval::FULL,
            };
            let is_variable = matches!(self.slots.all[id], Slot::Variable(_));
            Claim { leader, range: old.map_or(range, |old| widened(old.range, range, is_variable)) }
        });
        let claims: PrimaryMap<_, _> = claims.collect();
        let has_changed = claims != self.claims;
        self.claims = claims;
        has_changed
    }

    /// A state at `places` of which nothing is known but this invariant.
    ///
    /// A slot that is computed gets the term of its formula, and any other that of its leader or else a new symbol.
    /// Each claim that the terms do not show by themselves becomes a fact.
    pub(super) fn state<'a>(
        &self,
        terms: &mut Terms,
        codes: &'a [Code<'a>; 2],
        places: &[Vec<Place>; 2],
    ) -> State<'a> {
        let (mut facts, mut values) =
            (Facts::default(), PrimaryMap::<SlotId, Term>::with_capacity(self.claims.len()));
        for (id, &slot) in &self.slots.all {
            // The questions are asked of the terms that the programs will really hold.
            if id.index() == self.slots.value_count && facts.has_rewrites() {
                let mut simplifier = facts.simplifier();
                values.values_mut().for_each(|value| *value = simplifier.simplify(terms, *value));
            }
            let Claim { leader, range } = self.claims[id];
            let claimed =
                range.constant().map(|constant| terms.constant(constant)).or(values.get(leader).copied());
            let value =
                slot.compute(terms, &facts, &values).or(claimed).unwrap_or_else(|| facts.fresh(terms));
            // A load takes the place of what it is claimed to equal, so that loading it again gives that very term.
            let is_loaded = matches!(slot, Slot::Length(_) | Slot::Element { .. });
            // Other constants are noted below, once the terms are final.
            if let Some(claimed) =
                claimed.filter(|&it| it != value && (is_loaded || range.constant().is_none()))
            {
                facts.equate(terms, value, claimed);
            }
            values.push(claimed.filter(|_| is_loaded).unwrap_or(value));
        }
        for (id, claim) in self.claims.iter().filter(|(_, claim)| claim.range != Interval::FULL) {
            match claim.range.constant().map(|constant| terms.constant(constant)) {
                Some(constant) => facts.equate(terms, values[id], constant),
                None => facts.narrow(terms, values[id], claim.range),
            }
        }
        let mut runners = Side::BOTH
            .map(|side| Runner::new(&codes[side], side, &places[side], values[self.slots.heap(side)]));
        for &(local, slot) in &self.slots.locals {
            runners[local.side].write_at(&mut facts, local.depth, local.variable, values[slot]);
        }
        State { runners, facts }
    }
}

/// A range that has both, and that can grow only a few more times: a variable keeps its sign, or stays a flag.
fn widened(old: Interval, new: Interval, is_variable: bool) -> Interval {
    let union = old.union(new);
    match union.bounds() {
        _ if union == old => old,
        _ if !is_variable => Interval::FULL,
        (0, 1) => union,
        (low @ 0.., _) => Interval::new(low.min(1), i64::MAX),
        _ => Interval::FULL,
    }
}
