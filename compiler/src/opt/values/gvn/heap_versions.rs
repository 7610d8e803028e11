//! Versions for what arrays hold, so that a load can be numbered like any expression: two loads of
//! one element at one version give one value.
//!
//! This is SSA construction again, with locations for variables. A store, a `free` or a call makes a
//! new version of what it may change, and so does each block on the iterated frontier of one.

use std::collections::BinaryHeap;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};

use crate::{
    analysis::{Location, Locations, Memory, Scoped},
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
        Self {
            merged: merges(function, analyses, memory),
            current: Scoped::new(0),
            stores: PrimaryMap::new(),
        }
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

/// For each block, the locations whose changes have it on their iterated frontier.
///
/// The frontiers themselves can be quadratic in size, so this is Sreedhar and Gao's search (1995). The
/// frontier of a root is where the edges from its subtree go that are no deeper than it. With the
/// deepest roots first, no block is visited twice for one location.
fn merges(function: &Function, analyses: &Analyses, memory: Memory) -> SecondaryMap<BlockId, Locations> {
    let (cfg, dominators) = (analyses.cfg(function), analyses.dominators(function));
    let changes = function.laid_out().map(|(id, block)| (dominators.depth(id), id, memory.changed_in(block)));
    let mut roots: BinaryHeap<_> = changes.filter(|&(.., changed)| changed != Locations::default()).collect();
    let [mut merged, mut visited] = [(); 2].map(|()| SecondaryMap::<BlockId, Locations>::new());
    let mut subtree = Vec::new();
    while let Some((depth, root, changed)) = roots.pop() {
        subtree.push((root, changed));
        while let Some((block, changed)) = subtree.pop() {
            let changed = changed.without(visited[block]);
            if !visited[block].grow(changed) {
                continue;
            }
            for &join in cfg.successors(block) {
                if dominators.depth(join) <= depth && merged[join].grow(changed) {
                    roots.push((dominators.depth(join), join, changed));
                }
            }
            subtree.extend(dominators.children(block).iter().map(|&child| (child, changed)));
        }
    }
    merged
}
