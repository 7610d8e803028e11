//! Side tables: a list for each key, and a forest of keys.

use std::{marker::PhantomData, ops::Index};

use cranelift_entity::{EntityRef, PrimaryMap};

/// The root of `key` in a union-find forest. The path to it is halved on the way.
pub(crate) fn find_root<K: EntityRef>(parents: &mut PrimaryMap<K, K>, mut key: K) -> K {
    while parents[key] != key {
        parents[key] = parents[parents[key]];
        key = parents[key];
    }
    key
}

/// A list of values for each key, built at once with two allocations however many keys there are.
#[derive(Clone, Debug)]
pub(crate) struct Groups<K, V> {
    starts: Vec<u32>,
    values: Vec<V>,
    keys: PhantomData<K>,
}

impl<K: EntityRef, V: Copy> Groups<K, V> {
    /// Groups `pairs` by key, with a counting sort that keeps their order. Keys are below `key_count`.
    pub(crate) fn new(key_count: usize, pairs: impl Iterator<Item = (K, V)> + Clone) -> Self {
        let Some((_, any)) = pairs.clone().next() else {
            return Self { starts: Vec::new(), values: Vec::new(), keys: PhantomData };
        };
        let mut starts = vec![0; key_count + 1];
        for (key, _) in pairs.clone() {
            starts[key.index() + 1] += 1;
        }
        let mut total = 0;
        for entry in &mut starts {
            total += std::mem::replace(entry, total);
        }
        // Each group's start is now one entry late. Filling the group moves it up to the next one's.
        let mut values = vec![any; total as usize];
        for (key, value) in pairs {
            let next = &mut starts[key.index() + 1];
            values[*next as usize] = value;
            *next += 1;
        }
        Self { starts, values, keys: PhantomData }
    }
}

impl<K: EntityRef, V> Index<K> for Groups<K, V> {
    type Output = [V];

    #[inline]
    fn index(&self, key: K) -> &[V] {
        let bounds = self.starts.get(key.index()..key.index() + 2);
        bounds.map_or(&[], |bounds| &self.values[bounds[0] as usize..bounds[1] as usize])
    }
}
