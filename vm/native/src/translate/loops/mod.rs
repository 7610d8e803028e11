//! What is done once in front of a loop, as its plan says.
//!
//! ```text
//! read the headers, compute the reciprocals
//! count the rounds
//! test the guards, or else leave the loop to the interpreter      guards.rs
//! if it is long, have a fill or a kernel run most of its rounds    shortcuts.rs
//! make a cursor for each sweep                                    guards.rs
//! ```

mod front;
mod guards;
mod shortcuts;

use cranelift_codegen::ir::InstBuilder;
use front::Front;

use super::{Translator, known::Field};
use crate::{
    analysis::{Circumstances, LoopPlan, SimpleLoop},
    kernels::VectorLoops,
};

impl Translator<'_> {
    /// Tells whether that took a copy of the loop.
    pub(super) fn prepare_loop(&mut self, simple: SimpleLoop, vector_loops: &mut VectorLoops) -> bool {
        let (terms, may_guard) = (self.terms, (self.terms.may_guard)(simple.header));
        let given = Circumstances {
            unit: self.blocks,
            calls_may_free: terms.calls_may_free,
            counts: terms.counts,
            may_guard,
            is_settled: &|array| self.global_array(array).is_some(),
        };
        let LoopPlan { hoisted, divisors, round, guards, vectors } =
            LoopPlan::of(self.outline, simple, given);
        self.arrays.pass_join();
        self.running.reciprocals = divisors.into_iter().map(|it| (it, self.reciprocal_of(it))).collect();
        let fields = hoisted.into_iter().flat_map(|array| [(array, Field::Length), (array, Field::Base)]);
        self.running.hoisted =
            fields.map(|(array, field)| ((array, field), self.field(array, field))).collect();

        let vectors = vectors.ok().and_then(|plan| Some((vector_loops.add(&plan)?, plan)));
        let Some(round) = round.filter(|_| guards.is_ok() || vectors.is_some()) else { return false };
        let (guards, ready) = (guards.ok(), self.builder.create_block());
        let mut front = Front::new(self, &round, ready);
        let rounds = match &guards {
            Some(guards) => front.guard(guards, simple.header),
            None => front.count_rounds(ready),
        };
        if let Some((guards, fill)) = guards.as_ref().and_then(|it| Some((it, it.fill?))) {
            front.fill(guards, fill, rounds);
        }
        if let Some((added, plan)) = &vectors {
            front.try_vectors(simple, plan, *added, rounds);
        }
        front.builder.ins().jump(ready, &[]);
        front.switch_to(ready);
        front.arrays.pass_join();
        if let Some(guards) = guards {
            front.running.cursors = guards.sweeps.iter().map(|sweep| front.cursor(sweep)).collect();
            front.running.covered = guards.covered;
        }
        vectors.is_some_and(|(_, plan)| plan.retries)
    }
}
