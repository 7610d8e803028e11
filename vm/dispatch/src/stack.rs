//! The VM's stack: frames side by side in one vector, each starting with a header.

use simp_runtime::{Limit, MemoryMeter};

use crate::Image;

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

/// The slots of the frame of a function with this many registers. Two are spare.
pub const fn frame_slots(registers: usize) -> usize {
    HEADER_SLOTS + registers + 2
}

const SLOT_BYTES: usize = size_of::<i64>();

/// Handlers reach the slots through raw pointers, and methods here turn those into positions, so the
/// vector is never borrowed as a whole.
pub(crate) struct Stack {
    slots: Vec<i64>,
    /// The slots that were charged for. Frames of machine code are paid for here, but take no slots.
    paid: usize,
    /// The slots of the largest frame that a call can push.
    largest_frame: usize,
    /// The slots of the main program's frame, which is the first.
    main_frame: usize,
    /// The bytes that are charged for a slot.
    slot_price: usize,
    last_safe_frame: *mut i64,
}

impl Stack {
    pub(crate) fn new(image: &Image) -> Self {
        Self {
            slots: Vec::new(),
            paid: 0,
            largest_frame: image.largest_callee_frame,
            main_frame: image.main_frame,
            slot_price: SLOT_BYTES + image.held_bytes_a_slot,
            last_safe_frame: std::ptr::null_mut(),
        }
    }

    /// Makes the main program's frame. It is its own caller, and returns to `halt`.
    pub(crate) fn enter_main(
        &mut self,
        halt: i64,
        depth: u64,
        input: i64,
        memory: &mut MemoryMeter,
    ) -> Result<*mut i64, Limit> {
        self.pay(self.main_frame + self.largest_frame, memory)?;
        self.extend(memory)?;
        self.write_header(0, halt, 0, depth);
        self.write(HEADER_SLOTS, input);
        Ok(self.slots.as_mut_ptr())
    }

    pub(crate) fn write_header(
        &mut self,
        position: usize,
        return_address: i64,
        caller: usize,
        depth_left: u64,
    ) {
        let header = [
            (RETURN_ADDRESS, return_address),
            (CALLER, self.address(caller)),
            (DEPTH_LEFT, depth_left.try_into().unwrap_or(i64::MAX)),
        ];
        header.into_iter().for_each(|(slot, word)| self.write(position + slot, word));
    }

    /// The highest position at which a frame leaves room for one more among the slots that are paid for.
    #[inline]
    pub(crate) fn last_paid_frame(&self) -> usize {
        self.paid.saturating_sub(2 * self.largest_frame)
    }

    /// Pays for a frame at `position` and one more.
    pub(crate) fn pay_for_frame(&mut self, position: usize, memory: &mut MemoryMeter) -> Result<(), Limit> {
        if position <= self.last_paid_frame() {
            Ok(())
        } else {
            self.pay(position + 2 * self.largest_frame, memory)
        }
    }

    /// The highest frame that leaves room for itself and for one more.
    #[inline(always)]
    pub(crate) fn last_safe_frame(&self) -> *mut i64 {
        self.last_safe_frame
    }

    /// Makes room for `frame` and one more, and tells where `frame` is then.
    pub(crate) fn grow(&mut self, frame: *mut i64, memory: &mut MemoryMeter) -> Result<*mut i64, Limit> {
        let top = self.position(frame.addr() as i64);
        self.pay_for_frame(top, memory)?;
        self.catch_up(top, memory)?;
        Ok(self.frame(top))
    }

    /// Makes all the slots that are paid for. The innermost frame is at `top`.
    pub(crate) fn catch_up(&mut self, top: usize, memory: &MemoryMeter) -> Result<(), Limit> {
        if self.slots.len() == self.paid {
            return Ok(());
        }
        let old_base = self.address(0);
        self.extend(memory)?;
        // The links between frames are addresses, so they move with the vector.
        let mut position = top;
        loop {
            let caller = (self.read(position + CALLER) - old_base) as usize / SLOT_BYTES;
            let address = self.address(caller);
            self.write(position + CALLER, address);
            if position == 0 {
                return Ok(());
            }
            position = caller;
        }
    }

    /// Pays for at least `needed` slots: for half as much again, as far as the limit comfortably allows.
    fn pay(&mut self, needed: usize, memory: &mut MemoryMeter) -> Result<(), Limit> {
        let spare = usize::try_from(memory.available() / 4).unwrap_or(usize::MAX) / self.slot_price;
        let length = needed + spare.min(needed / 2);
        let added = length.saturating_sub(self.paid);
        memory.charge(added as u64 * self.slot_price as u64)?;
        self.paid += added;
        Ok(())
    }

    fn extend(&mut self, memory: &MemoryMeter) -> Result<(), Limit> {
        self.slots.try_reserve_exact(self.paid - self.slots.len()).map_err(|_| memory.exceeded())?;
        self.slots.resize(self.paid, 0);
        self.last_safe_frame = self.frame(self.last_paid_frame());
        Ok(())
    }

    /// The return addresses of the frame at `top` and of those below it, down to the main program's callee.
    pub(crate) fn return_addresses(&self, top: usize) -> impl Iterator<Item = usize> {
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

    #[inline]
    pub(crate) fn frame(&mut self, position: usize) -> *mut i64 {
        self.slots.as_mut_ptr().wrapping_add(position)
    }

    fn address(&mut self, position: usize) -> i64 {
        self.frame(position).expose_provenance() as i64
    }

    #[inline]
    pub(crate) fn position(&self, address: i64) -> usize {
        (address as usize - self.slots.as_ptr().addr()) / SLOT_BYTES
    }

    #[inline]
    pub(crate) fn read(&self, position: usize) -> i64 {
        assert!(position < self.slots.len());
        // SAFETY: the position is within the vector.
        unsafe { self.slots.as_ptr().add(position).read() }
    }

    #[inline]
    pub(crate) fn write(&mut self, position: usize, word: i64) {
        assert!(position < self.slots.len());
        // SAFETY: the position is within the vector.
        unsafe { self.slots.as_mut_ptr().add(position).write(word) }
    }
}
