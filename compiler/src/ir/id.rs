//! The ids of blocks and functions, and side tables keyed by any id.

use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};

/// A block of one function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(u32);
entity_impl!(BlockId, "block");

/// A function of one program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

/// A table with a default value for each of `key_count` keys.
pub(crate) fn table<K: EntityRef, V: Clone + Default>(key_count: usize) -> SecondaryMap<K, V> {
    let mut table = SecondaryMap::new();
    table.resize(key_count);
    table
}
