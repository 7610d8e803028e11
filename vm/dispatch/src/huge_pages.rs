//! Asks Linux for pages of 2 MiB under large arrays and tables. It is advice, and changes nothing but the time.
//!
//! The first touch of a page stops the program while the system finds memory for it. A huge page takes one
//! such stop where there would be 512.

use std::ops::Range;

const PAGE: usize = 2 << 20;
/// The sizes of the blocks that get huge pages of their own. A larger one may be meant to stay mostly untouched.
const LARGE: Range<usize> = PAGE..32 * PAGE;
/// The bytes that are prepared at a time for smaller blocks.
const STRETCH: usize = 8 * PAGE;

pub(crate) struct HugePages {
    /// By how many bytes the smaller blocks may grow before the next stretch is due.
    until_stretch: usize,
}

impl HugePages {
    pub(crate) fn new() -> Self {
        Self { until_stretch: PAGE }
    }

    /// Notes a block from the host's allocator.
    #[inline]
    pub(crate) fn note_taken(&mut self, block: *mut u8, bytes: usize) {
        if bytes < PAGE {
            self.until_stretch = self.until_stretch.checked_sub(bytes).unwrap_or_else(prepare_stretch);
        } else if LARGE.contains(&bytes) {
            advise(block, bytes);
        }
    }

    /// Notes a block that has gone back, and left room for others.
    #[inline]
    pub(crate) fn note_given(&mut self, bytes: usize) {
        self.until_stretch += if bytes < PAGE { bytes } else { 0 };
    }
}

/// Borrows a stretch from the allocator, which then cuts the next blocks from it. That of glibc gives the
/// first of this size back to the system, and keeps the second.
#[cold]
fn prepare_stretch() -> usize {
    for _ in 0..if cfg!(target_os = "linux") { 2 } else { 0 } {
        let mut stretch = Vec::<u8>::new();
        if stretch.try_reserve_exact(STRETCH).is_ok() {
            advise(stretch.as_mut_ptr(), STRETCH);
        }
    }
    STRETCH
}

/// Asks for the huge pages that lie wholly within a block, which has at least the size of one.
#[cold]
fn advise(block: *mut u8, bytes: usize) {
    let skipped = block.addr().next_multiple_of(PAGE) - block.addr();
    let (start, length) = (block.wrapping_add(skipped), (bytes - skipped) / PAGE * PAGE);
    #[cfg(all(target_os = "linux", not(miri)))]
    // SAFETY: this advice changes no contents and no mapping, and a refusal does no harm.
    unsafe {
        libc::madvise(start.cast(), length, libc::MADV_HUGEPAGE);
    }
    _ = (start, length);
}
