//! Versions for what arrays hold, so that a load can be numbered like any expression: two loads of
//! one element at one version give one value.
//!
//! This is SSA construction again, with locations for variables. A store, a `free` or a call makes a
//! new version of what it may change, and so does each block on the iterated frontier of one.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};

use crate::{
    analysis::{Frontiers, Location, Locations, Memory, Scoped},
    ir::{BlockId, Function, Operand},
    opt::tools::Analyses,
};

/// How many stores to other elements a load is traced back through.
const MOST_STORES_PASSED: usize = 8;

/// A state of one location, other than that in which the function was entered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Change(u32);
entity_impl!(Change);

/// A state of one location.
pub(super) type Version = PackedOption<Change>;

/// An index, as a base and a constant offset from it.
pub(super) type Index = (Operand, i64);

/// The current version of each location, during a walk down the dominator tree.
pub(super) struct HeapVersions {
    /// For each block, the locations that would have a φ there.
    merged: SecondaryMap<BlockId, Locations>,
    current: Scoped<Location, Version>,
    /// For a change that a store made: its index, and the version before.
    stores: PrimaryMap<Change, Option<(Index, Version)>>,
}

impl HeapVersions {
    pub(super) fn new(function: &Function, analyses: &Analyses, memory: Memory) -> Self {
        let mut merged = SecondaryMap::<BlockId, Locations>::new();
        let changes = function.laid_out().map(|(id, block)| (id, memory.changed_in(block)));
        let mut worklist: Vec<_> = changes.filter(|&(_, changed)| changed != Locations::default()).collect();
        if !worklist.is_empty() {
            let frontiers = Frontiers::new(analyses.cfg(function), analyses.dominators(function));
            while let Some((block, changed)) = worklist.pop() {
                let grown = frontiers.of(block).iter().filter(|&&join| merged[join].grow(changed));
                worklist.extend(grown.map(|&join| (join, changed)));
            }
        }
        Self { merged, current: Scoped::new(0), stores: PrimaryMap::new() }
    }

    /// Moves on to `block`, which is at `depth` in the dominator tree.
    pub(super) fn enter(&mut self, block: BlockId, depth: usize) {
        self.current.enter(depth);
        self.change(self.merged[block]);
    }

    pub(super) fn current(&self, location: Location) -> Version {
        self.current[location]
    }

    /// Notes that anything may have happened to `locations`.
    pub(super) fn change(&mut self, locations: Locations) {
        locations.iter().for_each(|location| self.current.set(location, self.stores.push(None).into()));
    }

    /// Notes a store at `index` in some array of `location`.
    pub(super) fn store(&mut self, location: Location, index: Index) {
        self.current.set(location, self.stores.push(Some((index, self.current[location]))).into());
    }

    /// The current version of `location`, and the earlier ones that surely had the same at `index`.
    pub(super) fn agreeing_at(
        &self,
        location: Location,
        (base, offset): Index,
    ) -> impl Iterator<Item = Version> {
        let earlier = move |version: &Version| {
            let ((stored_base, stored_offset), before) = self.stores[version.expand()?]?;
            (stored_base == base && stored_offset != offset).then_some(before)
        };
        std::iter::successors(Some(self.current(location)), earlier).take(1 + MOST_STORES_PASSED)
    }
}
