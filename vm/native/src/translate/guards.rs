//! What is done once in front of a loop: reading headers, and the *guards* that replace bounds checks.
//!
//! A guard that fails does not trap. It leaves the loop to the interpreter, which traps at the right
//! access, after the right output, if it comes to that.

use cranelift_codegen::ir::{Block, InstBuilder, Value, condcodes::IntCC, types::I64};
use simp_compiler::bytecode::{Instruction, Register};
use simp_runtime::BinaryOperator::{GreaterOrEqual, LessOrEqual};

use super::{
    Translator,
    arithmetic::condition_code,
    arrays::{Cursor, Field},
};
use crate::analysis::{Atom, CountedLoop, Polynomial, SimpleLoop, Sweep};

/// Rounds and strides are guarded to be less than this, so that their product cannot overflow.
const MODEST: i64 = i32::MAX as i64;

impl Translator<'_> {
    pub(super) fn prepare_loop(&mut self, simple: SimpleLoop) {
        self.arrays.forget_all();
        let outline = self.outline;
        let may_free = |it: &Instruction| matches!(it, Instruction::Call { .. } | Instruction::Free { .. });
        if outline.instructions(simple.blocks).any(may_free) {
            return;
        }
        let counted =
            (self.terms.may_guard)(simple.header).then(|| CountedLoop::of(outline, simple)).flatten();
        let written = outline.written(simple.blocks);
        let is_covered =
            |address| counted.as_ref().is_some_and(|counted| counted.accesses.contains_key(&address));
        // A register that the loop reads and never writes is live here, and so does hold an array.
        for (address, instruction) in simple.round().flat_map(|block| outline.code(block)) {
            if let Instruction::Load { array, .. }
            | Instruction::Store { array, .. }
            | Instruction::Length { array, .. } = *instruction
                && written.binary_search(&array).is_err()
                && !is_covered(address)
            {
                for field in [Field::Length, Field::Base] {
                    let value = self.field(array, field);
                    self.arrays.hoisted.insert((array, field), value);
                }
            }
        }
        if let Some(counted) = counted {
            let failed = self.exit(simple.header, true);
            self.guard(&counted, failed);
            (self.arrays.header, self.arrays.covered) = (Some(simple.header), counted.accesses);
        }
    }

    /// Goes to `failed` unless every sweep stays within its array, and makes the sweeps' cursors.
    fn guard(&mut self, counted: &CountedLoop, failed: Block) {
        let mut starts = Vec::new();
        for sweep in &counted.sweeps {
            starts.push(self.evaluate(&sweep.start));
            let cursor = self.cursor(sweep);
            self.arrays.cursors.push(cursor);
        }
        let (counter, bound) = (self.evaluate(&counted.counter), self.evaluate(&counted.bound));
        let guarded = self.builder.create_block();
        if counted.tests_first {
            let has_rounds = self.builder.ins().icmp(condition_code(counted.operator), counter, bound);
            self.require(has_rounds, guarded);
        }
        let last_round = self.last_round(counted, counter, bound, failed);
        for (sweep, start) in counted.sweeps.iter().zip(starts) {
            self.guard_sweep(sweep, start, last_round, failed);
        }
        self.builder.ins().jump(guarded, &[]);
        self.switch_to(guarded);
    }

    /// The last round that makes accesses, counting from 0, or a later one. It is [`MODEST`].
    fn last_round(&mut self, counted: &CountedLoop, counter: Value, bound: Value, failed: Block) -> Value {
        let (step, is_inclusive) =
            (counted.step.abs(), matches!(counted.operator, LessOrEqual | GreaterOrEqual));
        // A counter that moves by one toward a bound that it must not reach cannot wrap. Others can, near the ends.
        if step > 1 || is_inclusive {
            self.require_between(bound, 1 << 62, failed);
        }
        let (from, to) = if counted.step > 0 { (counter, bound) } else { (bound, counter) };
        // The test passes `ceil(distance / step)` times. Accesses in front of it are made once more.
        let distance = self.builder.ins().isub(to, from);
        let rounding = i64::from(is_inclusive) - 1 + if counted.tests_first { 0 } else { step };
        let reach = self.plus(distance, rounding);
        let is_modest = self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, reach, MODEST);
        self.require(is_modest, failed);
        self.divide_natural(reach, step)
    }

    /// With a modest stride and number of rounds, the indices run from one end to the other without wrapping.
    fn guard_sweep(&mut self, sweep: &Sweep, first: Value, last_round: Value, failed: Block) {
        let (least, greatest) = sweep.offsets;
        let mut ends = if let Some(stride) = sweep.stride.as_constant() {
            let span = self.times(last_round, stride);
            let last = if stride == 0 { first } else { self.builder.ins().iadd(first, span) };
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
        let length = self.field(sweep.array, Field::Length);
        for (end, offset) in ends {
            let index = self.plus(end, offset);
            let is_within = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
            self.require(is_within, failed);
        }
    }

    /// Requires `-limit <= value < limit`.
    fn require_between(&mut self, value: Value, limit: i64, failed: Block) {
        let shifted = self.plus(value, limit);
        let is_between =
            self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, shifted, limit.wrapping_mul(2));
        self.require(is_between, failed);
    }

    fn cursor(&mut self, sweep: &Sweep) -> Cursor {
        let Sweep { array, ref start, ref stride, follows, .. } = *sweep;
        if let Some(counter) = follows
            && let Some(rest) = start.minus(&Polynomial::atom(Atom::Number(counter)))
        {
            return Cursor::Indexed { origin: self.address_of(array, &rest), counter, index: None };
        }
        let first = self.address_of(array, start);
        if stride.as_constant() == Some(0) {
            return Cursor::Fixed(first);
        }
        let (address, stride) = (self.builder.declare_var(I64), self.evaluate(stride));
        let bytes = self.bytes(array, stride);
        let before_first = self.builder.ins().isub(first, bytes);
        self.builder.def_var(address, before_first);
        Cursor::Moving { address, bytes }
    }

    fn address_of(&mut self, array: Register, index: &Polynomial) -> Value {
        let base = self.field(array, Field::Base);
        if index.as_constant() == Some(0) {
            return base;
        }
        let index = self.evaluate(index);
        let bytes = self.bytes(array, index);
        self.builder.ins().iadd(base, bytes)
    }

    fn evaluate(&mut self, polynomial: &Polynomial) -> Value {
        let (unknowns, constant) = polynomial.split_constant();
        let mut sum = None;
        for (factors, coefficient) in unknowns.terms() {
            let values: Vec<_> = factors.iter().map(|&atom| self.atom(atom)).collect();
            let product =
                values[1..].iter().fold(values[0], |left, &right| self.builder.ins().imul(left, right));
            let term = self.times(product, coefficient);
            sum = Some(sum.map_or(term, |sum| self.builder.ins().iadd(sum, term)));
        }
        match sum {
            Some(sum) => self.plus(sum, constant),
            None => self.constant(constant),
        }
    }

    fn atom(&mut self, atom: Atom) -> Value {
        match atom {
            Atom::Number(register) => self.read(register),
            Atom::Length(array) => self.field(array, Field::Length),
        }
    }
}
