//! The memory for the elements of arrays, in blocks of whole words.
//!
//! Blocks come from the host's allocator. A few small ones of each size are kept when they are given
//! back, so that a short-lived array seldom reaches the host.

use std::{
    alloc::{self, Layout},
    ptr::{self, NonNull},
};

/// The words of the largest block that is kept.
const LARGEST_KEPT: usize = 64;
/// The most words that are kept in the blocks of one size.
const KEPT_OF_EACH_SIZE: usize = 1024;

/// The blocks that are kept, by their size in words.
pub(crate) struct Blocks([Kept; LARGEST_KEPT + 1]);

/// A list of blocks. Each holds the address of the next in its first word.
#[derive(Clone, Copy)]
struct Kept {
    first: *mut i64,
    words: usize,
}

impl Blocks {
    pub(crate) fn new() -> Self {
        Self([Kept { first: ptr::null_mut(), words: 0 }; LARGEST_KEPT + 1])
    }

    /// A block of `words` words that are all `value`, unless the host refuses.
    #[inline]
    pub(crate) fn take(&mut self, words: usize, value: i64) -> Option<NonNull<i64>> {
        let block = match self.0.get_mut(words) {
            Some(kept) if kept.words > 0 => {
                let block = kept.first;
                // SAFETY: the list is not empty, and `give` wrote this link.
                kept.first = unsafe { block.cast::<*mut i64>().read() };
                kept.words -= words;
                block
            }
            _ if words == 0 => return Some(NonNull::dangling()),
            // The host has zeros that take no memory until they are written.
            // SAFETY: the layout is not empty.
            None if value == 0 => return NonNull::new(unsafe { alloc::alloc_zeroed(layout(words)?) }.cast()),
            // SAFETY: likewise.
            _ => unsafe { alloc::alloc(layout(words)?) }.cast(),
        };
        let block = NonNull::new(block)?;
        // SAFETY: the block has `words` words, and nothing else points to it.
        (0..words).for_each(|word| unsafe { block.add(word).write(value) });
        Some(block)
    }

    /// Takes back `block`, which [`Self::take`] gave for `words` and which must not be used again.
    #[inline]
    pub(crate) unsafe fn give(&mut self, block: *mut i64, words: usize) {
        match self.0.get_mut(words) {
            _ if words == 0 => {}
            Some(kept) if kept.words < KEPT_OF_EACH_SIZE => {
                // SAFETY: the block has at least one word, which is room for an address.
                unsafe { block.cast::<*mut i64>().write(kept.first) };
                *kept = Kept { first: block, words: kept.words + words };
            }
            // SAFETY: the caller's contract.
            _ => unsafe { release(block, words) },
        }
    }
}

impl Drop for Blocks {
    fn drop(&mut self) {
        for (words, &Kept { mut first, .. }) in self.0.iter().enumerate() {
            while !first.is_null() {
                // SAFETY: each block of a list has that list's size, and a link in it.
                unsafe {
                    let next = first.cast::<*mut i64>().read();
                    release(first, words);
                    first = next;
                }
            }
        }
    }
}

fn layout(words: usize) -> Option<Layout> {
    Layout::array::<i64>(words).ok()
}

unsafe fn release(block: *mut i64, words: usize) {
    // SAFETY: the block was allocated with this layout.
    unsafe { alloc::dealloc(block.cast(), layout(words).unwrap_unchecked()) };
}
