//! The machine's arrays: the shared heap, with arrays numbered as they are made so that a trace can name them.

use hashbrown::HashMap;
use simp_runtime::{Heap, Limits, MemoryMeter, Stop, Trap};

use super::Word;

#[derive(Clone, Debug)]
pub(super) struct Arrays {
    heap: Heap,
    /// By [`Word::Array`]. Numbers are never used again, so an array that is missing here is dead.
    live: HashMap<Word, Array>,
    made: i64,
    /// The most entries that `live` has had. It never shrinks, so they stay paid for.
    most_live: usize,
}

#[derive(Clone, Copy, Debug)]
struct Array {
    handle: i64,
    /// The heap stores bare numbers. An array's elements are all numbers or all arrays, and a store shows which.
    holds_arrays: bool,
}

impl Array {
    fn element(self, bits: i64) -> Word {
        if self.holds_arrays && bits != 0 { Word::Array(bits) } else { Word::Number(bits) }
    }
}

impl Arrays {
    /// What an entry of `live` costs, with the room that a growing table leaves. It counts against the limit too.
    const ENTRY_BYTES: u64 = 3 * size_of::<(Word, Array)>() as u64;

    pub(super) fn new(limits: &Limits) -> Self {
        Self { heap: Heap::new(limits), live: HashMap::new(), made: 0, most_live: 0 }
    }

    pub(super) fn memory(&mut self) -> &mut MemoryMeter {
        self.heap.memory()
    }

    pub(super) fn allocate(&mut self, length: i64) -> Result<Word, Stop> {
        let handle = self.heap.allocate(length)?;
        if self.live.len() == self.most_live {
            self.memory().charge(Self::ENTRY_BYTES)?;
            self.most_live += 1;
        }
        self.live.try_reserve(1).map_err(|_| self.memory().exceeded())?;
        self.made += 1;
        self.live.insert(Word::Array(self.made), Array { handle, holds_arrays: false });
        Ok(Word::Array(self.made))
    }

    pub(super) fn elements(&self, array: Word) -> Result<impl ExactSizeIterator<Item = Word>, Trap> {
        let array = self.find(array)?;
        Ok(self.heap.elements(array.handle)?.iter().map(move |&bits| array.element(bits)))
    }

    pub(super) fn length(&self, array: Word) -> Result<i64, Trap> {
        self.heap.length(self.find(array)?.handle)
    }

    pub(super) fn load(&self, array: Word, index: i64) -> Result<Word, Trap> {
        let array = self.find(array)?;
        Ok(array.element(self.heap.load(array.handle, index)?))
    }

    pub(super) fn store(&mut self, array: Word, index: i64, value: Word) -> Result<(), Trap> {
        let array = self.live.get_mut(&array).ok_or(Trap::DeadArray)?;
        self.heap.store(array.handle, index, value.bits())?;
        array.holds_arrays |= matches!(value, Word::Array(_));
        Ok(())
    }

    pub(super) fn free(&mut self, array: Word) -> Result<(), Trap> {
        let array = self.live.remove(&array).ok_or(Trap::DeadArray)?;
        self.heap.free(array.handle)
    }

    fn find(&self, array: Word) -> Result<Array, Trap> {
        self.live.get(&array).copied().ok_or(Trap::DeadArray)
    }
}
