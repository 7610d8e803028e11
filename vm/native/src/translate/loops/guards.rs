//! The *guards* that replace a loop's bounds checks.
//!
//! A guard that fails does not trap. It leaves the loop to the interpreter, which traps at the right
//! access, after the right output, if it comes to that.

use cranelift_codegen::ir::{Block, InstBuilder, Value, condcodes::IntCC, types::I64};
use simp_compiler::bytecode::BasicBlock;

use super::front::{Front, MODEST};
use crate::{
    analysis::{Atom, Guards, Polynomial, Sweep},
    translate::{
        helpers::VALID,
        known::Field,
        running::{Carried, Cursor},
    },
};

impl Front<'_, '_> {
    /// Goes on only if the body runs, and every sweep stays within its array. Gives [`Self::count_rounds`].
    pub(super) fn guard(&mut self, guards: &Guards, header: BasicBlock) -> Value {
        let failed = self.exit(header, true);
        for &(address, row) in &guards.rows {
            let value = self.header(row);
            self.rows.insert(row, value);
            self.running.rows.insert(address, value);
        }
        self.running.carried = guards.carried.map(|element| {
            let (stored, nothing) = (self.builder.declare_var(I64), self.constant(0));
            self.builder.def_var(stored, nothing);
            let moves = guards.sweeps[element.sweep].stride.as_constant() != Some(0);
            Carried { element, stored, before: moves.then_some(nothing) }
        });
        self.require_passing(self.round.tests.iter().filter(|test| test.comes_first));
        let last_round = self.count_rounds(failed);
        guards.sweeps.iter().for_each(|sweep| self.guard_sweep(sweep, last_round, failed));
        if let Some(Carried { element, stored, .. }) = self.running.carried {
            let address =
                self.address_of(guards.sweeps[element.sweep].array, &guards.sweeps[element.sweep].start);
            let first = self.builder.ins().load(I64, VALID, address, element.offset * 8);
            self.builder.def_var(stored, first);
        }
        last_round
    }

    /// With a modest stride and number of rounds, the indices run from one end to the other without wrapping.
    fn guard_sweep(&mut self, sweep: &Sweep, last_round: Value, failed: Block) {
        let (first, (least, greatest)) = (self.evaluate(&sweep.start), sweep.offsets);
        let mut ends = if let Some(stride) = sweep.stride.as_constant() {
            let span = self.times(last_round, stride);
            let last = self.sum(first, span);
            if stride >= 0 {
                vec![(first, least), (last, greatest)]
            } else {
                vec![(last, least), (first, greatest)]
            }
        } else {
            let stride = self.evaluate(&sweep.stride);
            self.require_between(stride, MODEST, failed);
            let span = self.builder.ins().imul(last_round, stride);
            let last = self.builder.ins().iadd(first, span);
            vec![(first, least), (first, greatest), (last, least), (last, greatest)]
        };
        ends.dedup();
        let length = self.field_of_array(sweep.array, Field::Length);
        for (end, offset) in ends {
            let index = self.plus(end, offset);
            let is_within = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
            self.require(is_within, failed);
        }
    }

    pub(super) fn cursor(&mut self, sweep: &Sweep) -> Cursor {
        let Sweep { array, ref start, ref stride, follows, .. } = *sweep;
        if let Some(counter) = follows
            && let Some(rest) = start.minus(&Polynomial::atom(Atom::Register(counter)))
        {
            return Cursor::Indexed {
                origin: self.address_of(array, &rest),
                counter: self.variable(counter),
                index: None,
            };
        }
        let first = self.address_of(array, start);
        if stride.as_constant() == Some(0) {
            return Cursor::Fixed(first);
        }
        let (address, stride, size) =
            (self.builder.declare_var(I64), self.evaluate(stride), self.element_size(array));
        let back = self.times(stride, -size);
        let before_first = self.sum(first, back);
        self.builder.def_var(address, before_first);
        Cursor::Moving { address, back }
    }
}
