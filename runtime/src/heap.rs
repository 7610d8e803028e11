//! The array heap of the reference engines: safe, plain, and the oracle of the fast VM's heap.
//!
//! An array is a word that holds a slot's index and its generation. Freeing moves the slot to its
//! next generation, which kills every alias at once. Generations start at 1, so the word 0, which
//! fills a new array of arrays, is a dead array.

use crate::{Limits, MemoryMeter, Stop, Trap};

/// Every array of one run.
#[derive(Clone, Debug)]
pub struct Heap {
    slots: Vec<Slot>,
    vacant: Vec<u32>,
    memory: MemoryMeter,
}

#[derive(Clone, Debug)]
struct Slot {
    generation: u32,
    elements: Option<Box<[i64]>>,
}

impl Heap {
    /// An empty heap under the memory limit of `limits`.
    pub fn new(limits: &Limits) -> Self {
        Self { slots: Vec::new(), vacant: Vec::new(), memory: MemoryMeter::new(limits) }
    }

    /// The meter, to which an engine charges its stack.
    pub fn memory(&mut self) -> &mut MemoryMeter {
        &mut self.memory
    }

    /// Makes an array of `length` zeros.
    pub fn allocate(&mut self, length: i64) -> Result<i64, Stop> {
        let length = self.memory.charge_array(length)?;
        let mut elements = Vec::new();
        elements.try_reserve_exact(length).map_err(|_| self.memory.exceeded())?;
        elements.resize(length, 0);
        let index = match self.vacant.pop() {
            Some(index) => index,
            None => {
                let index = u32::try_from(self.slots.len()).map_err(|_| self.memory.exceeded())?;
                // `free` must not fail, so its room is found here.
                let reserved = self.slots.try_reserve(1).and(self.vacant.try_reserve(self.slots.len() + 1));
                reserved.map_err(|_| self.memory.exceeded())?;
                self.slots.push(Slot { generation: 1, elements: None });
                index
            }
        };
        let slot = &mut self.slots[index as usize];
        slot.elements = Some(elements.into_boxed_slice());
        Ok((i64::from(slot.generation) << 32) | i64::from(index))
    }

    /// The elements of a live array.
    pub fn elements(&self, array: i64) -> Result<&[i64], Trap> {
        let (index, generation) = split(array);
        let slot = self.slots.get(index).filter(|slot| slot.generation == generation);
        slot.and_then(|slot| slot.elements.as_deref()).ok_or(Trap::DeadArray)
    }

    /// `len(array)`.
    pub fn length(&self, array: i64) -> Result<i64, Trap> {
        Ok(self.elements(array)?.len() as i64)
    }

    /// `array[index]`.
    pub fn load(&self, array: i64, index: i64) -> Result<i64, Trap> {
        let elements = self.elements(array)?;
        Ok(elements[position(index, elements)?])
    }

    /// `array[index] = value`.
    pub fn store(&mut self, array: i64, index: i64, value: i64) -> Result<(), Trap> {
        let position = position(index, self.elements(array)?)?;
        let elements = self.slots[split(array).0].elements.as_mut().ok_or(Trap::DeadArray)?;
        elements[position] = value;
        Ok(())
    }

    /// `free array`.
    pub fn free(&mut self, array: i64) -> Result<(), Trap> {
        let length = self.elements(array)?.len();
        let (index, generation) = split(array);
        self.slots[index].elements = None;
        self.memory.refund_array(length);
        // A slot that has run out of generations retires, so that no dead word comes back to life.
        if let Some(next) = generation.checked_add(1) {
            self.slots[index].generation = next;
            self.vacant.push(index as u32);
        }
        Ok(())
    }
}

fn split(array: i64) -> (usize, u32) {
    (array as u32 as usize, (array >> 32) as u32)
}

fn position(index: i64, elements: &[i64]) -> Result<usize, Trap> {
    let position = usize::try_from(index).ok().filter(|&position| position < elements.len());
    position.ok_or(Trap::IndexOutOfBounds { index, length: elements.len() as i64 })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limit;

    #[test]
    fn a_freed_array_stays_dead_when_its_slot_is_reused() {
        let mut heap = Heap::new(&Limits::default());
        let old = heap.allocate(2).unwrap();
        heap.free(old).unwrap();
        let new = heap.allocate(2).unwrap();
        heap.store(new, 1, 9).unwrap();
        assert_eq!(heap.load(new, 1), Ok(9));
        assert_eq!(heap.load(old, 1), Err(Trap::DeadArray));
        assert_eq!(heap.length(0), Err(Trap::DeadArray));
        assert_eq!(heap.slots.len(), 1);
    }

    #[test]
    fn lengths_are_checked_before_memory_is_asked_for() {
        let mut heap = Heap::new(&Limits::default());
        assert_eq!(heap.allocate(-1), Err(Trap::NegativeLength { length: -1 }.into()));
        assert_eq!(heap.allocate(i64::MAX), Err(Limit::Memory(1 << 30).into()));
    }
}
