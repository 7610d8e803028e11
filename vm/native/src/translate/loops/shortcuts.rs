//! Having a helper run the first rounds of a long loop. The loop's own code then goes on from there.

use std::{iter, mem::offset_of};

use cranelift_codegen::ir::{InstBuilder, Value, condcodes::IntCC, types::I64};

use super::front::Front;
use crate::{
    abi::Symbol,
    analysis::{Fill, Guards, Input, SimpleLoop, Sweep, VectorPlan},
    kernels::Shared,
};

/// The fewest bytes that are worth a call to fill them.
const WORTH_FILLING: i64 = 128;

/// The positions of the words of [`Symbol::Vectors`].
const ROUNDS: usize = offset_of!(Shared, rounds) / size_of::<i64>();
const RETRY: usize = offset_of!(Shared, retry) / size_of::<i64>();
const WORDS: usize = offset_of!(Shared, words) / size_of::<i64>();
const WAITS: usize = offset_of!(Shared, waits) / size_of::<i64>();

impl Front<'_, '_> {
    pub(super) fn fill(&mut self, guards: &Guards, Fill { element, value }: Fill, rounds: Value) {
        let Sweep { array, ref start, .. } = guards.sweeps[element.sweep];
        let size = self.element_size(array);
        self.require_at_least(rounds, WORTH_FILLING / size);
        self.require_passing(self.round.tests.iter());
        let mut pattern = self.operand(value);
        if size == 1 {
            let byte = self.builder.ins().band_imm_s(pattern, 0xff);
            pattern = self.times(byte, i64::from_ne_bytes([1; 8]));
        }
        self.store_words(Symbol::Words, &[(0, pattern)]);
        let arguments =
            [self.address_of(array, &start.with_constant(element.offset.into())), self.times(rounds, size)];
        self.call_helper(Symbol::Fill, &arguments);
        self.advance(rounds);
    }

    /// The call is out of the way and keeps the registers, so a short loop pays only for one comparison.
    pub(super) fn try_vectors(
        &mut self,
        simple: SimpleLoop,
        plan: &VectorPlan,
        (number, least_rounds): (usize, usize),
        rounds: Value,
    ) {
        self.require_at_least(rounds, least_rounds as i64);
        let (wait, ready, due) = (WAITS + number % Shared::WAITS, self.ready, self.cold_block());
        let before = self.load_word(Symbol::Vectors, wait);
        let is_waiting = self.builder.ins().icmp_imm_s(IntCC::NotEqual, before, 0);
        let waiting = self.next_block();
        self.builder.ins().brif(is_waiting, waiting, &[], due, &[rounds.into()]);
        self.switch_to(waiting);
        let after = self.plus(before, -1);
        self.store_words(Symbol::Vectors, &[(wait, after)]);
        self.builder.ins().jump(ready, &[]);

        self.builder.switch_to_block(due);
        let rounds = self.builder.append_block_param(due, I64);
        if !plan.retries {
            self.builder.seal_block(due);
        }
        self.require_passing(self.round.tests.iter());
        self.store_words(Symbol::Vectors, &[(ROUNDS, rounds)]);
        for (slot, input) in plan.inputs.iter().enumerate() {
            let value = match *input {
                Input::Number(ref number) => self.evaluate(number),
                Input::Array(array) => self.header(array),
                Input::Steps => self.constant(0),
            };
            self.store_words(Symbol::Vectors, &[(WORDS + slot, value)]);
        }
        let number = self.constant(number as i64);
        self.call_helper_aside(Symbol::RunKernels, number);
        for &(register, slot) in &plan.outputs {
            let value = self.load_word(Symbol::Vectors, WORDS + slot);
            self.write(register, value);
        }
        let done = self.load_word(Symbol::Vectors, ROUNDS);
        self.advance(done);
        if plan.retries {
            self.run_until_retry(simple);
            let rounds = self.count_rounds(ready);
            let is_long =
                self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, rounds, least_rounds as i64);
            let short = self.next_block();
            self.builder.ins().brif(is_long, due, &[rounds.into()], short, &[]);
            self.builder.seal_block(due);
            self.switch_to(short);
        }
    }

    /// Runs as many rounds as the helper has asked for, in a copy of the loop. So the loop itself need not count.
    fn run_until_retry(&mut self, simple: SimpleLoop) {
        let (left, asked, ready) =
            (self.builder.declare_var(I64), self.load_word(Symbol::Vectors, RETRY), self.ready);
        let [header, back, due] = [(); 3].map(|()| self.cold_block());
        self.builder.def_var(left, asked);
        self.builder.ins().brif(asked, header, &[], ready, &[]);
        self.rounds(simple, header, back);
        let layout = &mut self.builder.func.layout;
        for block in iter::successors(Some(header), |&block| layout.next_block(block)).collect::<Vec<_>>() {
            layout.set_cold(block);
        }
        self.switch_to(back);
        let top = self.outline.flow.first(simple.header);
        self.go_to(top);
        let before = self.builder.use_var(left);
        let after = self.plus(before, -1);
        self.builder.def_var(left, after);
        self.builder.ins().brif(after, header, &[], due, &[]);
        self.builder.seal_block(header);
        self.switch_to(due);
        self.arrays.pass_join();
    }

    fn require_at_least(&mut self, rounds: Value, least: i64) {
        if self.known(rounds).is_none_or(|rounds| rounds < least) {
            let (is_long, ready) =
                (self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, rounds, least), self.ready);
            self.require(is_long, ready);
        }
    }

    /// Moves the induction variables on by so many `rounds`.
    fn advance(&mut self, rounds: Value) {
        for &(register, ref step) in &self.round.inductions {
            let (before, step) = (self.read(register), self.evaluate(step));
            let moved = match self.known(step) {
                Some(step) => self.times(rounds, step),
                None => self.builder.ins().imul(rounds, step),
            };
            let after = self.sum(before, moved);
            self.write(register, after);
        }
    }
}
