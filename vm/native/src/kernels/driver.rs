//! Which rounds a kernel may run, given the arrays and the indices at hand.

use std::{mem, ptr};

use simp_dispatch::Header;

use super::{
    kernel::{Code, Entry, Kernel},
    words::{self, Words},
};
use crate::analysis::{Order, Stream, VectorPlan};

/// The first rounds of a loop, which stay within their arrays, and see no store to an element that does not move.
pub(super) struct Stretch<'a> {
    plan: &'a VectorPlan,
    words: &'a mut Words,
    pub(super) rounds: usize,
    /// The most rounds that may run at once, for the dependences between streams that move alike.
    pub(super) reach: usize,
    /// After how many rounds what cuts it short will be past, if it ever will.
    pub(super) clear_after: Option<usize>,
}

impl<'a> Stretch<'a> {
    /// Cuts `rounds` down, and puts each stream in its word.
    ///
    /// # Safety
    ///
    /// As for [`VectorLoops::run`](super::VectorLoops::run), and no array may be freed while this exists.
    #[inline(always)]
    pub(super) unsafe fn of(plan: &'a VectorPlan, words: &'a mut Words, rounds: usize) -> Self {
        // SAFETY: the contract. An array is the address of a header, which lasts as long as the run.
        let header = |array: i64| unsafe { ptr::with_exposed_provenance::<Header>(array as usize).read() };
        let is_alive = plan.measured.iter().all(|&array| !header(words[array]).elements.is_null());
        let mut it = Self {
            plan,
            words,
            rounds: if is_alive { rounds } else { 0 },
            reach: usize::MAX,
            clear_after: None,
        };
        for (position, stream) in plan.streams.iter().enumerate() {
            // A dead array has length 0.
            let (Header { length, elements, .. }, first) =
                (header(it.words[stream.array]), it.first_index(stream));
            if first as usize >= length {
                // As in `if i > 0 { a[i - 1] }`.
                let outside =
                    if first < 0 { first.unsigned_abs() as usize } else { first as usize - length + 1 };
                let comes_in = stream.stride == if first < 0 { 1 } else { -1 };
                return Self { rounds: 0, clear_after: comes_in.then_some(outside), ..it };
            }
            let element =
                elements.wrapping_add(first as usize * if stream.holds_bytes { 1 } else { size_of::<i64>() });
            it.words[words::of_stream(position)] = match stream.stride {
                // SAFETY: the element is within a live array, whose elements are that wide.
                0 => unsafe {
                    if stream.holds_bytes { element.read().into() } else { element.cast::<i64>().read() }
                },
                _ => element.expose_provenance() as i64,
            };
            it.rounds = it.rounds.min(match stream.stride {
                0 => usize::MAX,
                1 => length - first as usize,
                _ => first as usize + 1,
            });
        }
        it.heed_dependences();
        it
    }

    #[inline(always)]
    fn heed_dependences(&mut self) {
        for dependence in &self.plan.dependences {
            let (stored, other) =
                (&self.plan.streams[dependence.stored], &self.plan.streams[dependence.other]);
            if self.words[stored.array] != self.words[other.array] {
                continue;
            }
            // The round in which the stored stream comes to where the other starts.
            let ahead = (self.first_index(other) - self.first_index(stored)) * stored.stride;
            match usize::try_from(ahead) {
                _ if other.stride == stored.stride => {
                    self.reach = self.reach.min(dependence.order.reach(ahead))
                }
                Ok(storing) if other.stride == 0 && storing < self.rounds => {
                    self.rounds = storing + usize::from(dependence.order == Order::LoadsFirst);
                    self.clear_after = Some(storing + 1);
                }
                // They move toward each other, and must not meet.
                Ok(apart) if other.stride != 0 => self.rounds = self.rounds.min(apart.div_ceil(2)),
                _ => {}
            }
        }
    }

    fn first_index(&self, stream: &Stream) -> i64 {
        self.words[stream.start].wrapping_add(stream.offset)
    }

    /// Has `kernel` go on after the rounds that are `done`, and tells how many are done then.
    ///
    /// # Safety
    ///
    /// The kernel must be one of this plan's, for an instruction set that the processor has. If it has code, that
    /// must be what it wrote, in executable memory.
    #[inline(always)]
    pub(super) unsafe fn run(&mut self, kernel: &Kernel, done: usize) -> usize {
        let (Code::Installed { address, table }, lanes, packing) =
            (&kernel.code, kernel.set.lanes(), kernel.packing)
        else {
            return done;
        };
        // These are powers of two.
        let (first, shift) = (done >> packing.ilog2(), packing.ilog2());
        let end = self.rounds >> shift;
        if first << shift != done || kernel.most_rounds() > self.reach {
            return done;
        }
        self.words[words::FIRST_ROUND] = done as i64;
        // SAFETY: the contract. These are rounds that `of` found within their arrays.
        let reached = unsafe {
            let entry = mem::transmute::<*const (), Entry>(ptr::with_exposed_provenance(*address));
            entry(self.words, table.as_ptr(), first, end)
        };
        for (position, &(slot, operator, _)) in self.plan.work.reductions.iter().enumerate() {
            self.words[slot] =
                operator.reduce(self.words[slot], &self.words[words::of_reduction(position)..][..lanes]);
        }
        reached << shift
    }
}
