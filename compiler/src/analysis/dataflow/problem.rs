//! How a problem is stated, and the local sets `generated` and `killed` that follow from it.

use std::hash::Hash;

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;
use hashbrown::{HashMap, HashSet};

use super::fixed_point::{Direction, Flow};
use crate::{
    analysis::FlowGraph,
    ir::{BlockId, Variable},
};

/// What holds where paths meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Confluence {
    /// What holds on some path: a union.
    May,
    /// What holds on every path: an intersection.
    Must,
}

/// Something that an instruction can change, and that a fact can depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Resource {
    Variable(Variable),
    /// The elements of all arrays. Any two may be aliases.
    Elements,
    /// Which arrays are alive.
    Lifetimes,
}

#[derive(Clone, Copy, Debug)]
enum Event {
    Generate(usize),
    Change(Resource),
}

/// A set of facts, by their numbers, for each node.
pub(super) type Sets = SecondaryMap<BlockId, FixedBitSet>;

/// A data-flow problem on one graph: what each node does to the facts, in the order in which it does it.
#[derive(Clone, Debug)]
pub struct Problem<'a, Fact> {
    pub(super) flow: Flow<'a>,
    pub(super) confluence: Confluence,
    pub(super) facts: Vec<Fact>,
    numbers: HashMap<Fact, usize>,
    dependents: HashMap<Resource, Vec<usize>>,
    events: SecondaryMap<BlockId, Vec<Event>>,
    /// Facts that are in `before(node)` whatever flows to it.
    pub(super) given: SecondaryMap<BlockId, Vec<usize>>,
}

impl<'a, Fact: Clone + Eq + Hash> Problem<'a, Fact> {
    pub(super) fn new(graph: &'a FlowGraph<'a>, direction: Direction, confluence: Confluence) -> Self {
        let (facts, numbers, dependents, events, given) = Default::default();
        Self { flow: Flow { graph, direction }, confluence, facts, numbers, dependents, events, given }
    }

    /// The number of `fact`, which a change to any of `resources` kills.
    pub(super) fn fact(&mut self, fact: Fact, resources: impl IntoIterator<Item = Resource>) -> usize {
        *self.numbers.entry(fact).or_insert_with_key(|fact| {
            let number = self.facts.len();
            resources
                .into_iter()
                .for_each(|resource| self.dependents.entry(resource).or_default().push(number));
            self.facts.push(fact.clone());
            number
        })
    }

    pub(super) fn generate(&mut self, node: BlockId, fact: usize) {
        self.events[node].push(Event::Generate(fact));
    }

    pub(super) fn change(&mut self, node: BlockId, resources: impl IntoIterator<Item = Resource>) {
        self.events[node].extend(resources.into_iter().map(Event::Change));
    }
}

impl<Fact> Problem<'_, Fact> {
    /// `generated(node)` and `killed(node)`. Going against the flow, a fact gets out of the node
    /// unless a change that was met earlier has killed it.
    pub(super) fn local_sets(&self, node: BlockId) -> (FixedBitSet, FixedBitSet) {
        let mut events = self.events[node].clone();
        if self.flow.direction == Direction::Forward {
            events.reverse();
        }
        let mut generated = FixedBitSet::with_capacity(self.facts.len());
        let (mut killed, mut changed) = (generated.clone(), HashSet::new());
        for event in events {
            match event {
                Event::Generate(fact) if !killed[fact] => generated.insert(fact),
                Event::Change(resource) if changed.insert(resource) => {
                    killed.extend(self.dependents.get(&resource).into_iter().flatten().copied());
                }
                _ => {}
            }
        }
        (generated, killed)
    }
}
