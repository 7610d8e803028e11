//! How deep a program may nest, and the stack that walking it needs.

/// The most levels of blocks, brackets and prefix operators that a program may have.
///
/// WebAssembly's calls use the stack of the browser, which is small and cannot grow.
pub const MAX_NESTING: usize = if cfg!(target_family = "wasm") { 250 } else { 5_000 };

/// Runs `walk` with stack for one level of a program that nests `nesting` deep.
#[cfg(not(target_family = "wasm"))]
#[inline]
pub(super) fn with_stack<T>(nesting: usize, walk: impl FnOnce() -> T) -> T {
    /// Nesting up to here fits in a small part of any thread's stack, which need not be measured.
    const SHALLOW_NESTING: usize = 32;
    /// Room for the hungriest level, with an operator of every precedence, and for a message about it.
    const LEVEL_BYTES: usize = 128 << 10;
    /// What the stack grows by.
    const SEGMENT_BYTES: usize = 1 << 20;

    if nesting <= SHALLOW_NESTING { walk() } else { stacker::maybe_grow(LEVEL_BYTES, SEGMENT_BYTES, walk) }
}

#[cfg(target_family = "wasm")]
pub(super) fn with_stack<T>(_nesting: usize, walk: impl FnOnce() -> T) -> T {
    walk()
}
