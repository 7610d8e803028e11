//! The table in which expressions are looked up.

use std::hash::BuildHasher;

use hashbrown::{HashMap, HashTable, hash_map::Entry};

use super::heap_versions::{Index, Version};
use crate::{
    analysis::{Definitions, Dominators},
    ir::{Binary, BlockId, Function, Operand, Variable},
};

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Load(Operand, Index, Version),
    Length(Operand, Version),
}

/// The expressions that have been computed, and where. The walk never comes back to a subtree that it
/// has left, so an entry whose block does not dominate the current one can be overwritten.
pub(super) struct Table<'a> {
    pub(super) dominators: &'a Dominators,
    pub(super) block: BlockId,
    /// Nearly every instruction is entered here, so an entry is only the variable that it assigns.
    binaries: HashTable<Variable>,
    values: HashMap<Expression, (Operand, BlockId)>,
}

impl<'a> Table<'a> {
    pub(super) fn new(function: &Function, dominators: &'a Dominators) -> Self {
        let instructions = function.laid_out().map(|(_, block)| block.instructions.len()).sum();
        let binaries = HashTable::with_capacity(instructions);
        Self { dominators, block: function.entry(), binaries, values: HashMap::new() }
    }

    pub(super) fn find(&self, expression: Expression) -> Option<Operand> {
        let &(value, home) = self.values.get(&expression)?;
        self.dominators.dominates(home, self.block).then_some(value)
    }

    /// The variable that has the value of the binary operation of `new` already. If none has, `new` is entered.
    pub(super) fn find_or_add_binary(
        &mut self,
        function: &Function,
        definitions: &Definitions,
        new: Variable,
    ) -> Option<Variable> {
        let expression =
            |&variable: &Variable| definitions.binary(function, variable.into()).map(Binary::canonical);
        let hasher = self.values.hasher();
        let hash = |variable: &Variable| hasher.hash_one(expression(variable));
        let entry = self
            .binaries
            .entry(hash(&new), |old| expression(old) == expression(&new), hash)
            .or_insert(new)
            .into_mut();
        if *entry != new && self.dominators.dominates(definitions[*entry].block()?, self.block) {
            return Some(*entry);
        }
        *entry = new;
        None
    }

    /// The value that `expression` has already. If it has none, it gets `value`.
    pub(super) fn find_or_add(&mut self, expression: Expression, value: Operand) -> Option<Operand> {
        match self.values.entry(expression) {
            Entry::Occupied(entry) if self.dominators.dominates(entry.get().1, self.block) => {
                Some(entry.get().0)
            }
            entry => {
                entry.insert((value, self.block));
                None
            }
        }
    }
}
