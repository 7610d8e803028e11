//! The VM's arrays.
//!
//! An array is the address of a [`Header`]. `free` releases the elements at once and marks the header
//! dead, which every alias sees. The header itself is reused only when nothing points to it any more,
//! so an access needs no generation check.
//!
//! A **scan** finds those headers. All dead arrays behave alike, so it turns each that an array holds
//! into the one [`dead_array`]. Then only the stack can hold a dead header, and the price of its slots covers that.

use std::{mem, ptr};

use simp_runtime::{MemoryMeter, Stop, Trap};

use crate::blocks::Blocks;

/// The fewest headers that are made at a time. Tests are to reuse them early.
const SMALLEST_CHUNK: usize = if cfg!(any(miri, debug_assertions)) { 8 } else { 256 };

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
    #[inline]
    pub(crate) fn from_word(word: i64) -> Self {
        [Self::Bytes, Self::Words, Self::Arrays][word as usize]
    }

    /// The words that `length` elements take.
    #[inline]
    fn words(self, length: usize) -> usize {
        if self == Self::Bytes { length.div_ceil(size_of::<i64>()) } else { length }
    }
}

/// What an array points to. It never moves, and neither do its elements.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Header {
    /// 0 if the array is dead.
    pub length: usize,
    /// Null if the array is dead, and only then.
    pub elements: *mut u8,
    contents: Contents,
    /// Whether the scan that is under way has found this dead header among the roots.
    is_held: bool,
}

/// A header that threads can share, because it is never written.
struct Unassigned(Header);
// SAFETY: nothing writes to a dead header but its own heap, and this one has none.
unsafe impl Sync for Unassigned {}
static UNASSIGNED: Unassigned = Unassigned(Header::DEAD);

/// The value of an array that has not been assigned.
#[inline]
pub fn dead_array() -> i64 {
    ptr::from_ref(&UNASSIGNED.0).expose_provenance() as i64
}

impl Header {
    const DEAD: Self =
        Self { length: 0, elements: ptr::null_mut(), contents: Contents::Bytes, is_held: false };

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
}

#[inline(always)]
fn pointer(array: i64) -> *mut Header {
    ptr::with_exposed_provenance_mut(array as usize)
}

/// Every array of one run.
pub(crate) struct Heap {
    /// All the headers, in leaked boxes, by ascending address.
    chunks: Vec<*mut [Header]>,
    header_count: usize,
    /// The headers to which nothing points. It has the capacity for all.
    vacant: Vec<*mut Header>,
    /// How many more arrays must be freed to make a scan worth its time.
    frees_until_scan: isize,
    blocks: Blocks,
}

impl Heap {
    pub(crate) fn new() -> Self {
        let (chunks, vacant, blocks) = (Vec::new(), Vec::new(), Blocks::new());
        Self { chunks, header_count: 0, vacant, frees_until_scan: 1, blocks }
    }

    /// Makes an array. `roots` is called if there is a scan, and must give every array that the program can
    /// still read outside the heap. It may give numbers too: one that looks like a header only delays its reuse.
    #[inline]
    pub(crate) fn allocate<Roots: Iterator<Item = i64>>(
        &mut self,
        length: i64,
        contents: Contents,
        memory: &mut MemoryMeter,
        roots: impl FnOnce() -> Roots,
    ) -> Result<i64, Stop> {
        let length = memory.charge_array(length)?;
        let header = match self.vacant.pop() {
            Some(header) => header,
            None => self.find_header(roots()).ok_or(memory.exceeded())?,
        };
        let value = if contents == Contents::Arrays { dead_array() } else { 0 };
        let elements = self.blocks.take(contents.words(length), value).ok_or(memory.exceeded())?;
        // SAFETY: the header is one of this heap's, and nothing points to it.
        unsafe {
            header.write(Header { length, elements: elements.as_ptr().cast(), contents, is_held: false })
        };
        Ok(header.expose_provenance() as i64)
    }

    /// `array` must be [`dead_array`] or come from this heap.
    #[inline]
    pub(crate) unsafe fn free(&mut self, array: i64, memory: &mut MemoryMeter) -> Result<(), Trap> {
        // SAFETY: the caller's contract.
        let header = unsafe { Header::at(array) };
        if header.is_dead() {
            return Err(Trap::DeadArray);
        }
        // SAFETY: a live header is one of this heap's, and is marked dead as its elements go.
        unsafe {
            pointer(array).write(Header::DEAD);
            self.blocks.give(header.elements.cast(), header.contents.words(header.length));
        }
        memory.refund_array(header.length);
        self.frees_until_scan -= 1;
        Ok(())
    }

    /// A header when none is vacant, unless the host refuses.
    #[cold]
    #[inline(never)]
    fn find_header(&mut self, roots: impl Iterator<Item = i64>) -> Option<*mut Header> {
        if self.frees_until_scan <= 0 {
            self.scan(roots);
        }
        self.vacant.pop().or_else(|| self.grow())
    }

    /// Makes more headers and gives the first, unless the host refuses.
    fn grow(&mut self) -> Option<*mut Header> {
        let count = SMALLEST_CHUNK.max(self.header_count / 32);
        let mut chunk = Vec::new();
        chunk.try_reserve_exact(count).ok()?;
        self.chunks.try_reserve(1).ok()?;
        self.vacant.try_reserve(self.header_count + count).ok()?;
        chunk.resize(count, Header::DEAD);
        let chunk = Box::into_raw(chunk.into_boxed_slice());
        self.chunks.insert(self.chunks.partition_point(|other| other.addr() < chunk.addr()), chunk);
        self.header_count += count;
        self.vacant.extend(headers(&[chunk]).rev());
        self.vacant.pop()
    }

    /// Makes vacant the dead headers that no root points to. None may be vacant yet.
    fn scan(&mut self, roots: impl Iterator<Item = i64>) {
        let mut words = 0;
        for root in roots {
            words += 1;
            if let Some(header) = self.header_around(root as usize) {
                // SAFETY: the header is this heap's.
                unsafe { (*header).is_held = (*header).is_dead() };
            }
        }
        for header in headers(&self.chunks).rev() {
            // SAFETY: the header is this heap's. If its elements are arrays, each has a header too.
            unsafe {
                if (*header).contents == Contents::Arrays {
                    words += (*header).length;
                    forget_dead(std::slice::from_raw_parts_mut((*header).elements.cast(), (*header).length));
                } else if !mem::take(&mut (*header).is_held) && (*header).is_dead() {
                    self.vacant.push(header);
                }
            }
        }
        // Waiting in proportion to this scan's length makes scanning cost a constant for each `free`.
        // The headers that wait are not charged for, so the proportion must be small in bytes.
        self.frees_until_scan = (1 + self.header_count / 8 + words / 32) as isize;
    }

    /// The header that `address` lies in, if any.
    fn header_around(&self, address: usize) -> Option<*mut Header> {
        let chunk = *self.chunks[..self.chunks.partition_point(|chunk| chunk.addr() <= address)].last()?;
        let position = (address - chunk.addr()) / size_of::<Header>();
        (position < chunk.len()).then(|| chunk.cast::<Header>().wrapping_add(position))
    }
}

fn headers(chunks: &[*mut [Header]]) -> impl DoubleEndedIterator<Item = *mut Header> {
    chunks
        .iter()
        .flat_map(|chunk| (0..chunk.len()).map(|position| chunk.cast::<Header>().wrapping_add(position)))
}

/// Makes the dead ones among `arrays` let go of their headers.
unsafe fn forget_dead(arrays: &mut [i64]) {
    for array in arrays {
        // SAFETY: the caller's contract.
        if unsafe { Header::at(*array) }.is_dead() {
            *array = dead_array();
        }
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        for &chunk in &self.chunks {
            // SAFETY: each chunk is a leaked box, listed once, and the run is over.
            for header in unsafe { Box::from_raw(chunk) }.iter().filter(|header| !header.is_dead()) {
                // SAFETY: these are the elements of a live array.
                unsafe { self.blocks.give(header.elements.cast(), header.contents.words(header.length)) };
            }
        }
    }
}
