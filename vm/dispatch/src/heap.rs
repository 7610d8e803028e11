//! The VM's arrays.
//!
//! An array is the address of a [`Header`]. `free` releases the elements at once and marks the header
//! dead, which every alias sees. The header itself is reused only after a scan has found that nothing
//! points to it any more. So an access needs no generation check, and allocating and freeing for ever
//! still takes constant memory.

use std::{
    alloc::{self, Layout},
    mem, ptr,
};

use hashbrown::HashSet;
use simp_runtime::{MemoryMeter, Stop, Trap};

/// The fewest dead headers that are worth a scan.
const FEWEST_TO_RECLAIM: usize = if cfg!(any(miri, debug_assertions)) { 8 } else { 1024 };

/// What the elements of an array are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    /// Numbers from 0 to 255.
    Bytes,
    /// Numbers.
    Words,
    /// Arrays, which start out dead.
    Arrays,
}

impl Contents {
    /// The inverse of `as i64`.
    pub(crate) fn from_word(word: i64) -> Self {
        [Self::Bytes, Self::Words, Self::Arrays][word as usize]
    }

    /// An empty array takes one element, so that only a dead one has none.
    fn layout(self, length: usize) -> Option<Layout> {
        if self == Self::Bytes {
            Layout::array::<u8>(length.max(1)).ok()
        } else {
            Layout::array::<i64>(length.max(1)).ok()
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Header {
    /// 0 if the array is dead.
    pub(crate) length: usize,
    /// Null if the array is dead.
    pub(crate) elements: *mut u8,
    contents: Contents,
}

/// A header that threads can share, because it is never written.
struct Unassigned(Header);
// SAFETY: nothing writes to a dead header but reuse, which takes only headers that the heap made.
unsafe impl Sync for Unassigned {}
static UNASSIGNED: Unassigned = Unassigned(Header::DEAD);

/// The value of an array that has not been assigned.
pub fn dead_array() -> i64 {
    ptr::from_ref(&UNASSIGNED.0).expose_provenance() as i64
}

impl Header {
    const DEAD: Self = Self { length: 0, elements: ptr::null_mut(), contents: Contents::Bytes };

    /// A copy of the header of `array`, which must be [`dead_array`] or come from a heap that still exists.
    #[inline(always)]
    pub(crate) unsafe fn at(array: i64) -> Self {
        // SAFETY: headers are not released before their heap is.
        unsafe { pointer(array).read() }
    }

    #[inline(always)]
    pub(crate) fn is_dead(&self) -> bool {
        self.elements.is_null()
    }

    /// Gives the elements back to the host. The header must not be used again.
    unsafe fn release(self) {
        if let Some(layout) = self.contents.layout(self.length).filter(|_| !self.is_dead()) {
            // SAFETY: the elements of a live array were allocated with this layout.
            unsafe { alloc::dealloc(self.elements, layout) };
        }
    }
}

#[inline(always)]
fn pointer(array: i64) -> *mut Header {
    ptr::with_exposed_provenance_mut(array as usize)
}

/// Every array of one run.
pub(crate) struct Heap {
    /// Every header that was ever made, each a leaked box.
    headers: Vec<i64>,
    /// Headers of freed arrays, to which something may still point.
    dead: Vec<i64>,
    /// Headers to which nothing points.
    vacant: Vec<i64>,
    /// How many dead headers call for the next scan.
    reclaim_at: usize,
}

impl Heap {
    pub(crate) fn new() -> Self {
        Self { headers: Vec::new(), dead: Vec::new(), vacant: Vec::new(), reclaim_at: FEWEST_TO_RECLAIM }
    }

    pub(crate) fn allocate(
        &mut self,
        length: i64,
        contents: Contents,
        memory: &mut MemoryMeter,
    ) -> Result<i64, Stop> {
        let length = memory.charge_array(length)?;
        let layout = contents.layout(length).ok_or(memory.exceeded())?;
        // SAFETY: the layout is not empty.
        let elements = unsafe { alloc::alloc_zeroed(layout) };
        if elements.is_null() {
            return Err(memory.exceeded().into());
        }
        if contents == Contents::Arrays {
            // SAFETY: there is room for `length` words, which are initialized and not yet shared.
            unsafe { std::slice::from_raw_parts_mut(elements.cast::<i64>(), length) }.fill(dead_array());
        }
        let array = self.vacant.pop().unwrap_or_else(|| {
            let array = Box::into_raw(Box::new(Header::DEAD)).expose_provenance() as i64;
            self.headers.push(array);
            array
        });
        // SAFETY: the header is one of this heap's.
        unsafe { pointer(array).write(Header { length, elements, contents }) };
        Ok(array)
    }

    /// `array` must be [`dead_array`] or come from this heap.
    pub(crate) unsafe fn free(&mut self, array: i64, memory: &mut MemoryMeter) -> Result<(), Stop> {
        // SAFETY: the caller's contract.
        let header = unsafe { Header::at(array) };
        if header.is_dead() {
            return Err(Trap::DeadArray.into());
        }
        // SAFETY: a live header is one of this heap's, and is marked dead as its elements go.
        unsafe {
            pointer(array).write(Header::DEAD);
            header.release();
        }
        memory.refund_array(header.length);
        self.dead.push(array);
        Ok(())
    }

    pub(crate) fn should_reclaim(&self) -> bool {
        self.dead.len() >= self.reclaim_at
    }

    /// Makes vacant the dead headers that neither `roots` nor any array points to.
    ///
    /// The roots must hold every array that the program can still read outside the heap. They may
    /// hold numbers too: one that looks like a header only delays its reuse.
    pub(crate) fn reclaim(&mut self, roots: impl Iterator<Item = i64>) {
        // SAFETY: the headers are this heap's.
        let headers = self.headers.iter().map(|&array| unsafe { Header::at(array) });
        let rows = headers.filter(|header| header.contents == Contents::Arrays).flat_map(|header| {
            // SAFETY: a live array of arrays has `length` words.
            (0..header.length).map(move |index| unsafe { header.elements.cast::<i64>().add(index).read() })
        });
        let mut unreferenced: HashSet<i64> = mem::take(&mut self.dead).into_iter().collect();
        let mut scanned = self.headers.len();
        for word in roots.chain(rows) {
            scanned += 1;
            if unreferenced.remove(&word) {
                self.dead.push(word);
            }
        }
        self.vacant.extend(unreferenced);
        // Waiting in proportion to this scan's length makes scanning cost a constant for each `free`.
        self.reclaim_at = self.dead.len() + FEWEST_TO_RECLAIM.max(scanned / 16);
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        for &array in &self.headers {
            // SAFETY: each header is a leaked box, listed once, and the run is over.
            unsafe { Box::from_raw(pointer(array)).release() };
        }
    }
}
