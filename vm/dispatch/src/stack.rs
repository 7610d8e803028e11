//! The VM's stack: frames side by side in one vector, each starting with a header.

use simp_runtime::{Limit, MemoryMeter};

/// The slot that holds where a return lands.
pub(crate) const RETURN_ADDRESS: usize = 0;
/// The slot that holds the address of the caller's frame.
pub(crate) const CALLER: usize = 1;
/// The slot that holds how many more calls may be nested.
pub(crate) const DEPTH_LEFT: usize = 2;
/// The first of three slots that hold a function's pinned variables while it calls another.
pub const SAVED_PINS: usize = 3;
/// The slot that remembers where the function's last `Repeat` went.
pub(crate) const LOOP_HEAD: usize = 6;
/// The slots before a frame's first register.
pub const HEADER_SLOTS: usize = 7;

const SLOT_BYTES: usize = size_of::<i64>();

/// Handlers reach the slots through raw pointers, and methods here turn those into positions, so the
/// vector is never borrowed as a whole.
pub(crate) struct Stack {
    slots: Vec<i64>,
    /// The slots of the largest frame that a call can push.
    largest_frame: usize,
    /// The slots of the main program's frame, which is the first.
    main_frame: usize,
    last_safe_frame: *mut i64,
}

impl Stack {
    pub(crate) fn new(main_frame: usize, largest_frame: usize) -> Self {
        Self { slots: Vec::new(), largest_frame, main_frame, last_safe_frame: std::ptr::null_mut() }
    }

    /// Makes the main program's frame. It is its own caller, and returns to `halt`.
    pub(crate) fn enter_main(
        &mut self,
        halt: i64,
        depth: u64,
        input: i64,
        memory: &mut MemoryMeter,
    ) -> Result<*mut i64, Limit> {
        self.resize(self.main_frame + self.largest_frame, memory)?;
        let header = [
            (RETURN_ADDRESS, halt),
            (CALLER, self.address(0)),
            (DEPTH_LEFT, depth.try_into().unwrap_or(i64::MAX)),
        ];
        header.into_iter().chain([(HEADER_SLOTS, input)]).for_each(|(slot, word)| self.write(slot, word));
        Ok(self.slots.as_mut_ptr())
    }

    /// The highest frame that leaves room for itself and for one more.
    #[inline(always)]
    pub(crate) fn last_safe_frame(&self) -> *mut i64 {
        self.last_safe_frame
    }

    /// Makes room for `frame` and one more, and tells where `frame` is then.
    pub(crate) fn grow(&mut self, frame: *mut i64, memory: &mut MemoryMeter) -> Result<*mut i64, Limit> {
        let old_base = self.address(0);
        let top = self.position(frame.addr() as i64);
        self.resize(top + 2 * self.largest_frame, memory)?;
        // The links between frames are addresses, so they move with the vector.
        let mut position = top;
        loop {
            let caller = (self.read(position + CALLER) - old_base) as usize / SLOT_BYTES;
            let address = self.address(caller);
            self.write(position + CALLER, address);
            if position == 0 {
                return Ok(self.slots.as_mut_ptr().wrapping_add(top));
            }
            position = caller;
        }
    }

    /// Grows to at least `needed` slots: by half as much again, as far as the limit comfortably allows.
    fn resize(&mut self, needed: usize, memory: &mut MemoryMeter) -> Result<(), Limit> {
        let spare = usize::try_from(memory.available() / 4).unwrap_or(usize::MAX) / SLOT_BYTES;
        let length = needed + spare.min(needed / 2);
        let added = length.saturating_sub(self.slots.len());
        memory.charge((added * SLOT_BYTES) as u64)?;
        self.slots.try_reserve_exact(added).map_err(|_| memory.exceeded())?;
        self.slots.resize(self.slots.len() + added, 0);
        let room = self.slots.len().saturating_sub(2 * self.largest_frame);
        self.last_safe_frame = self.slots.as_mut_ptr().wrapping_add(room);
        Ok(())
    }

    /// The return addresses of `frame` and of the frames below it, down to the main program's callee.
    pub(crate) fn return_addresses(&self, frame: *mut i64) -> impl Iterator<Item = usize> {
        let top = self.position(frame.addr() as i64);
        let frames =
            std::iter::successors(Some(top), |&position| Some(self.position(self.read(position + CALLER))));
        frames
            .take_while(|&position| position > 0)
            .map(|position| self.read(position + RETURN_ADDRESS) as usize)
    }

    /// Every word of the frames up to `frame`, and perhaps some beyond.
    pub(crate) fn words(&self, frame: *mut i64) -> impl Iterator<Item = i64> {
        let end = self.main_frame.max(self.position(frame.addr() as i64) + self.largest_frame);
        (0..end.min(self.slots.len())).map(|position| self.read(position))
    }

    fn address(&mut self, position: usize) -> i64 {
        self.slots.as_mut_ptr().wrapping_add(position).expose_provenance() as i64
    }

    fn position(&self, address: i64) -> usize {
        (address as usize - self.slots.as_ptr().addr()) / SLOT_BYTES
    }

    fn read(&self, position: usize) -> i64 {
        assert!(position < self.slots.len());
        // SAFETY: the position is within the vector.
        unsafe { self.slots.as_ptr().add(position).read() }
    }

    fn write(&mut self, position: usize, word: i64) {
        assert!(position < self.slots.len());
        // SAFETY: the position is within the vector.
        unsafe { self.slots.as_mut_ptr().add(position).write(word) }
    }
}
