//! The stack that machine code runs on. A million nested calls would not fit the caller's.

use std::{arch::asm, ops::Range};

use corosensei::{
    Coroutine, Yielder,
    stack::{DefaultStack, Stack as _},
};

use super::memory::is_available;

/// The largest frame of machine code that is accepted.
pub(super) const LARGEST_FRAME: usize = 1 << 20;
/// How much is reserved for each slot that the interpreter's stack could have.
pub(super) const BYTES_A_SLOT: usize = 16;
/// The room for all the frames that lie between the tiers.
const CROSSINGS: usize = 2 << 20;
/// The room that is always left: for two frames, and for the interpreter, Cranelift or the output's writer.
const HEADROOM: usize = 2 * LARGEST_FRAME + (4 << 20);

/// Where the stack is.
///
/// Machine code checks its position in the interpreter's stack, and not the stack pointer. That is
/// enough, because no function takes more than `bytes_per_slot` for each slot of its interpreted frame.
#[derive(Clone, Default)]
pub(super) struct Extent {
    top: usize,
    /// The bytes that are for the frames of calls.
    for_calls: usize,
    bytes_per_slot: usize,
}

impl Extent {
    /// Notes a function whose frame has `bytes`, and would have `slots` in the interpreter.
    pub(super) fn admit(&mut self, bytes: usize, slots: usize) {
        self.bytes_per_slot = self.bytes_per_slot.max(bytes.div_ceil(slots));
    }

    /// The last position up to which calls are sure to fit.
    pub(super) fn last_position(&self) -> usize {
        self.for_calls / self.bytes_per_slot.max(1)
    }

    /// Whether the headroom is still whole.
    pub(super) fn has_room(&self) -> bool {
        self.top - pointer() <= self.for_calls + CROSSINGS
    }

    /// Whether machine code may be entered from here, for the frame at `position`.
    pub(super) fn allows_crossing(&self, position: usize) -> bool {
        self.top - pointer() <= self.for_calls.min(self.bytes_per_slot.saturating_mul(position)) + CROSSINGS
    }

    /// Calls `work` with the part of the stack that holds everything that its callers have in hand.
    #[inline(always)]
    pub(super) fn with_roots<T>(top: Top, work: impl FnOnce(Range<usize>) -> T) -> T {
        // A register that a callee must keep is either as its caller left it, or already saved above.
        let mut kept = [0_usize; 10];
        // SAFETY: it writes within `kept`, and nothing else.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            asm!(
                "mov [rax], rbx", "mov [rax + 8], r12", "mov [rax + 16], r13", "mov [rax + 24], r14", "mov [rax + 32], r15",
                in("rax") &raw mut kept, options(nostack, preserves_flags),
            );
            #[cfg(target_arch = "aarch64")]
            asm!(
                "stp x19, x20, [x9]", "stp x21, x22, [x9, 16]", "stp x23, x24, [x9, 32]", "stp x25, x26, [x9, 48]",
                "stp x27, x28, [x9, 64]",
                in("x9") &raw mut kept, options(nostack, preserves_flags),
            );
        }
        let result = work(pointer()..top.0);
        std::hint::black_box(&kept);
        result
    }

    pub(super) fn top(&self) -> Top {
        Top(self.top)
    }
}

/// The address at which the stack starts.
#[derive(Clone, Copy)]
pub(super) struct Top(usize);

#[inline(always)]
fn pointer() -> usize {
    simp_dispatch::host_stack_pointer().expect("both targets of this crate can read it")
}

/// A way to end the run from any depth of the stack.
pub(super) type Escape = *const Yielder<(), ()>;

pub(super) struct Stack(DefaultStack);

impl Stack {
    /// Reserves `for_calls` bytes of addresses, or as many as the system grants. Pages come when they are touched.
    pub(super) fn reserve(for_calls: usize, extent: &mut Extent) -> Option<Self> {
        let mut sizes = std::iter::successors(Some(for_calls), |&size| (size > 0).then_some(size / 2));
        // Where addresses are scarce, most are left for the arrays.
        let for_calls = sizes.find(|size| is_available(4 * (size + CROSSINGS + HEADROOM)))?;
        let stack = DefaultStack::new(for_calls + CROSSINGS + HEADROOM).ok()?;
        (extent.top, extent.for_calls) = (stack.base().get(), for_calls);
        Some(Self(stack))
    }

    /// Does `work` on this stack, until it returns or [escapes](escape).
    pub(super) fn run(self, work: impl FnOnce(Escape)) {
        // SAFETY: the coroutine ends within this call, so what `work` borrows outlives it.
        let mut coroutine = unsafe { Coroutine::with_stack_unchecked(self.0, |yielder, ()| work(yielder)) };
        coroutine.resume(());
        // SAFETY: the contract of `escape`.
        unsafe { coroutine.force_reset() };
    }
}

/// Leaves the stack, and forgets all that is on it.
///
/// # Safety
///
/// This must be on the stack that `way` belongs to, and no frame there may own anything that needs dropping.
pub(super) unsafe fn escape(way: Escape) -> ! {
    // SAFETY: the yielder lies at the top of this stack.
    unsafe { &*way }.suspend(());
    unreachable!("a stack that was left is not resumed")
}
