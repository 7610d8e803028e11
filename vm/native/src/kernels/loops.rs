//! The vector loops of a run, and when to try each.
//!
//! A *try* costs dozens of cycles, even if the first vector stops it. So each loop has *credit*: the rounds that its
//! tries have run, less those that they had to run to pay. When that runs out, the loop goes without for a while.

use std::mem;

use super::{
    division::{self, PARTS},
    driver::Stretch,
    kernel::{Code, Kernel},
    sets::InstructionSet,
    words::{self, Words},
};
use crate::{
    analysis::{LEAST_DISTANCE, VectorPlan},
    backend::MachineCode,
};

/// The most credit, in tries that run nothing. The least of n numbers in random order changes about ln n times.
const MOST_CREDIT: usize = 16;
/// The most entries of a loop that go without a try.
const LONGEST_WAIT: usize = 1024;
/// A try is next to free beside this many rounds of the loop's own code.
const DWARFING_ROUNDS: usize = 16384;

/// What machine code knows as [`Symbol::Vectors`](crate::abi::Symbol::Vectors).
#[repr(C)]
pub(crate) struct Shared {
    /// How many rounds may run, and afterwards how many have.
    pub(crate) rounds: usize,
    /// After how many more rounds to try again, or 0 for never.
    pub(crate) retry: usize,
    /// The inputs and the outputs, by slot.
    pub(crate) words: Words,
    /// For each loop, how many more times machine code is to enter it without a try. Far-apart loops share one.
    pub(crate) waits: [usize; Self::WAITS],
}

impl Shared {
    pub(crate) const WAITS: usize = 64;
}

/// The vector loops of one run.
pub(crate) struct VectorLoops {
    /// The instruction set that a test asks for. Kernels then run wherever they are right, even if slower.
    pub(crate) forced: Option<InstructionSet>,
    pub(crate) shared: Shared,
    loops: Vec<VectorLoop>,
}

struct VectorLoop {
    plan: VectorPlan,
    kernels: Vec<Kernel>,
    /// The last value of each divisor, and its parts.
    divisors: Vec<(i64, [i64; PARTS])>,
    /// The fewest rounds that pay for a try.
    least_rounds: usize,
    credit: usize,
    next_wait: usize,
}

/// Puts code in executable memory for the rest of the run, and gives its address.
pub(crate) type Install<'a> = &'a mut dyn FnMut(MachineCode) -> Option<usize>;

impl Default for VectorLoops {
    fn default() -> Self {
        let shared = Shared { rounds: 0, retry: 0, words: [0; _], waits: [0; _] };
        Self { forced: None, shared, loops: Vec::new() }
    }
}

impl VectorLoops {
    /// Keeps a loop that vectors may speed up on this processor. Gives its number, and the fewest rounds to try it for.
    pub(crate) fn add(&mut self, plan: &VectorPlan) -> Option<(usize, usize)> {
        let set = self.forced.filter(|set| set.is_available()).unwrap_or_else(InstructionSet::widest);
        let kernels = Kernel::all(plan, set, self.forced.is_some());
        let least_rounds = kernels.iter().map(|kernel| kernel.least_rounds).min()?;
        let (divisors, credit) =
            (vec![(2, division::parts(2)); plan.divisors.len()], MOST_CREDIT * least_rounds);
        self.loops.push(VectorLoop {
            plan: plan.clone(),
            kernels,
            divisors,
            least_rounds,
            credit,
            next_wait: 0,
        });
        Some((self.loops.len() - 1, least_rounds))
    }

    /// The kernels of each loop, by its number.
    pub(crate) fn kernels(&self) -> impl ExactSizeIterator<Item = &[Kernel]> {
        self.loops.iter().map(|it| &it.kernels[..])
    }

    /// The most steps that the rounds of the coming try could take, or 0 if they are not counted.
    pub(crate) fn steps_wanted(&self, number: usize) -> u64 {
        let plan = &self.loops[number].plan;
        plan.steps.map_or(0, |_| self.shared.rounds as u64 * plan.greatest_size as u64)
    }

    /// Runs the first rounds of a loop, perhaps none, as [`Shared`] says. If steps are counted, it pays from `steps`.
    ///
    /// # Safety
    ///
    /// Each word that the loop's plan calls an array must be one, whose elements are as wide as the plan says.
    /// `install` must do what its type says.
    #[expect(unsafe_code, reason = "the caller's promise is passed on")]
    pub(crate) unsafe fn run(&mut self, number: usize, steps: &mut u64, install: Install<'_>) {
        let (Shared { rounds, retry, words, waits }, it) = (&mut self.shared, &mut self.loops[number]);
        let affordable = it
            .plan
            .steps
            .map_or(*rounds, |_| (*rounds).min((*steps / it.plan.greatest_size as u64) as usize));
        let allowed = if it.prepare_divisors(words) { affordable } else { 0 };
        // SAFETY: the caller's contract, and nothing here frees an array.
        let (mut stretch, mut done) = (unsafe { Stretch::of(&it.plan, words, allowed) }, 0);
        // The round that stops the last kernel lies in its next vector.
        let vector = it.kernels[it.kernels.len() - 1].rounds();
        let is_far_enough = stretch.reach >= if self.forced.is_some() { 1 } else { LEAST_DISTANCE };
        for kernel in &mut it.kernels {
            if stretch.rounds - done >= kernel.rounds() && is_far_enough {
                if matches!(kernel.code, Code::NotYet) {
                    let installed = kernel
                        .write()
                        .and_then(|(code, table)| Some(Code::Installed { address: install(code)?, table }));
                    kernel.code = installed.unwrap_or(Code::Impossible);
                }
                // SAFETY: `add` has made the kernel from this plan, for this processor.
                done = unsafe { stretch.run(kernel, done) };
            }
        }
        let stretch_rounds = stretch.rounds;
        let was_stopped = is_far_enough && stretch_rounds - done >= vector;
        *retry = match stretch.clear_after {
            _ if !is_far_enough => 0,
            _ if was_stopped => vector,
            Some(clear) => clear.saturating_sub(done).max(1),
            None => usize::from(affordable < *rounds),
        };
        if let Some(slot) = it.plan.steps {
            *steps -= mem::take(&mut words[slot]) as u64;
        }
        if let Some(wait) = it.account(done).filter(|_| self.forced.is_none()) {
            // Where a loop may end at any time, or only its arrays bound it, its number of rounds says little.
            let is_unsure = was_stopped || stretch_rounds < allowed && *retry == 0;
            let longest = if is_unsure { LONGEST_WAIT } else { DWARFING_ROUNDS / (*rounds).max(1) };
            (waits[number % Shared::WAITS], *retry) = (wait.min(longest), 0);
        }
        *rounds = done;
    }
}

impl VectorLoop {
    /// Tells whether all are above 1.
    fn prepare_divisors(&mut self, words: &mut Words) -> bool {
        for (position, (&slot, (last, parts))) in
            self.plan.divisors.iter().zip(&mut self.divisors).enumerate()
        {
            match words[slot] {
                ..2 => return false,
                divisor if divisor != *last => (*last, *parts) = (divisor, division::parts(divisor)),
                _ => {}
            }
            words[words::of_divisor(position)..][..PARTS].copy_from_slice(parts);
        }
        true
    }

    /// Notes a try that has run these `rounds`. If the credit has run out, it tells how long to wait.
    fn account(&mut self, rounds: usize) -> Option<usize> {
        let most = MOST_CREDIT * self.least_rounds;
        if let Some(credit) = (self.credit + rounds).checked_sub(self.least_rounds) {
            self.credit = credit.min(most);
            self.next_wait = if self.credit == most { 0 } else { self.next_wait };
            return None;
        }
        self.credit = if self.plan.retries { most / 2 } else { 0 };
        let longer = (2 * self.next_wait).clamp(1, LONGEST_WAIT);
        Some(mem::replace(&mut self.next_wait, longer))
    }
}
