//! The operands of a φ, by predecessor.

use std::{collections::BTreeMap, ops::Index};

use super::{BlockId, Operand};

/// A map from predecessors to operands, in the order of the predecessors' ids.
///
/// Most φs have two operands, which need no allocation. A few have many thousands, and must still
/// gain or lose one quickly.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct PhiOperands {
    /// The two entries with the lowest ids, in order.
    lowest: [Option<(BlockId, Operand)>; 2],
    /// The other entries, if there are any.
    #[expect(clippy::box_collection, reason = "it keeps the common φ small")]
    rest: Option<Box<BTreeMap<BlockId, Operand>>>,
}

impl PhiOperands {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.lowest.iter().flatten().count() + self.rest.as_ref().map_or(0, |rest| rest.len())
    }

    /// The operand of `predecessor`.
    #[inline]
    pub fn get(&self, predecessor: &BlockId) -> Option<&Operand> {
        match &self.lowest {
            [Some((from, operand)), _] | [_, Some((from, operand))] if from == predecessor => Some(operand),
            _ => self.rest.as_ref()?.get(predecessor),
        }
    }

    /// The operand of `predecessor`, for rewriting.
    #[inline]
    pub fn get_mut(&mut self, predecessor: &BlockId) -> Option<&mut Operand> {
        let lowest = self.lowest.iter_mut().flatten().find(|(from, _)| from == predecessor);
        lowest.map(|(_, operand)| operand).or_else(|| self.rest.as_mut()?.get_mut(predecessor))
    }

    /// Sets the operand of `predecessor`.
    pub fn insert(&mut self, predecessor: BlockId, operand: Operand) {
        let mut carried = (predecessor, operand);
        for slot in &mut self.lowest {
            match slot {
                Some(entry) if entry.0 < carried.0 => {}
                Some(entry) if entry.0 > carried.0 => std::mem::swap(entry, &mut carried),
                _ => return *slot = Some(carried),
            }
        }
        self.rest.get_or_insert_default().insert(carried.0, carried.1);
    }

    /// Takes out the operand of `predecessor`.
    pub fn remove(&mut self, predecessor: &BlockId) -> Option<Operand> {
        let removed =
            match self.lowest.iter().position(|slot| slot.is_some_and(|(from, _)| from == *predecessor)) {
                Some(position) => {
                    let next = self.rest.as_mut().and_then(|rest| rest.pop_first());
                    let removed = self.lowest[position];
                    self.lowest = [self.lowest[1 - position], next];
                    removed.map(|(_, operand)| operand)
                }
                None => self.rest.as_mut()?.remove(predecessor),
            };
        self.rest.take_if(|rest| rest.is_empty());
        removed
    }

    /// Each predecessor with its operand.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&BlockId, &Operand)> {
        let lowest = self.lowest.iter().flatten().map(|(from, operand)| (from, operand));
        followed_by(lowest, self.rest.as_ref().map(|rest| rest.iter()))
    }

    /// The operands.
    #[inline]
    pub fn values(&self) -> impl Iterator<Item = &Operand> {
        self.iter().map(|(_, operand)| operand)
    }

    /// Each predecessor with its operand, for rewriting.
    #[inline]
    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = (BlockId, &mut Operand)> {
        let lowest = self.lowest.iter_mut().flatten().map(|(from, operand)| (*from, operand));
        let rest = self.rest.as_mut().map(|rest| rest.iter_mut().map(|(&from, operand)| (from, operand)));
        followed_by(lowest, rest)
    }

    /// The operands, for rewriting.
    #[inline]
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        self.iter_mut().map(|(_, operand)| operand)
    }
}

/// As `chain` and `flatten` would, but with less state to set up for a short list.
#[inline]
fn followed_by<T>(
    mut first: impl Iterator<Item = T>,
    mut second: Option<impl Iterator<Item = T>>,
) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || first.next().or_else(|| second.as_mut()?.next()))
}

impl Index<&BlockId> for PhiOperands {
    type Output = Operand;

    #[inline]
    fn index(&self, predecessor: &BlockId) -> &Operand {
        self.get(predecessor).expect("a φ has an operand for each predecessor")
    }
}

impl Extend<(BlockId, Operand)> for PhiOperands {
    fn extend<I: IntoIterator<Item = (BlockId, Operand)>>(&mut self, entries: I) {
        entries.into_iter().for_each(|(predecessor, operand)| self.insert(predecessor, operand));
    }
}

impl FromIterator<(BlockId, Operand)> for PhiOperands {
    fn from_iter<I: IntoIterator<Item = (BlockId, Operand)>>(entries: I) -> Self {
        let mut operands = Self::default();
        operands.extend(entries);
        operands
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every sequence of five insertions and removals among four predecessors.
    #[test]
    fn it_behaves_as_an_ordered_map() {
        for code in 0..8u32.pow(5) {
            let (mut operands, mut expected) = (PhiOperands::default(), BTreeMap::new());
            for step in 0..5 {
                let choice = code >> (3 * step) & 7;
                let (from, operand) = (BlockId::from_u32(choice / 2), Operand::Constant(step));
                if choice % 2 == 0 {
                    operands.insert(from, operand);
                    expected.insert(from, operand);
                } else {
                    assert_eq!(operands.remove(&from), expected.remove(&from));
                }
                assert_eq!((operands.get(&from), operands.count()), (expected.get(&from), expected.len()));
            }
            assert!(operands.iter().eq(&expected));
            assert_eq!(operands, expected.into_iter().collect());
        }
    }
}
