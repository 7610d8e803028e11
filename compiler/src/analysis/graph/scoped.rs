//! What holds in a block and in those that it dominates, during a walk down the dominator tree.

use std::ops::Index;

use cranelift_entity::{EntityRef, SecondaryMap};

/// A table whose entries are undone when a preorder walk leaves the subtree that set them. It is the
/// textbook's stack for each variable, with all the stacks in one log.
#[derive(Debug)]
pub(crate) struct Scoped<K: EntityRef, V: Clone> {
    values: SecondaryMap<K, V>,
    overwritten: Vec<(K, V)>,
    /// For each block on the path from the root, the length of `overwritten` when it was entered.
    marks: Vec<usize>,
}

impl<K: EntityRef, V: Clone + Default> Scoped<K, V> {
    /// A table of default values, with room for `key_count` keys.
    pub(crate) fn new(key_count: usize) -> Self {
        Self { values: crate::analysis::table(key_count), overwritten: Vec::new(), marks: Vec::new() }
    }

    /// Moves on to the next block in preorder, which is at `depth` in the tree.
    pub(crate) fn enter(&mut self, depth: usize) {
        if let Some(&mark) = self.marks.get(depth) {
            for (key, value) in self.overwritten.drain(mark..).rev() {
                self.values[key] = value;
            }
            self.marks.truncate(depth);
        }
        self.marks.push(self.overwritten.len());
    }

    /// Sets the value of `key` for the rest of the current block's subtree.
    pub(crate) fn set(&mut self, key: K, value: V) {
        self.overwritten.push((key, std::mem::replace(&mut self.values[key], value)));
    }
}

impl<K: EntityRef, V: Clone> Index<K> for Scoped<K, V> {
    type Output = V;

    fn index(&self, key: K) -> &V {
        &self.values[key]
    }
}
