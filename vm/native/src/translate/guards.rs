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
    arrays::{Carried, Cursor, Field},
    helpers::VALID,
};
use crate::{
    abi::Symbol,
    analysis::{Atom, CountedLoop, Polynomial, SimpleLoop, Sweep},
};

/// Rounds and strides are guarded to be less than this, so that their product cannot overflow.
const MODEST: i64 = i32::MAX as i64;
/// The most fields that are read in front of a loop. More would not find machine registers.
const MOST_HOISTED: usize = 8;
/// The fewest bytes that are worth a call to fill them.
const WORTH_FILLING: i64 = 128;

impl Translator<'_> {
    pub(super) fn prepare_loop(&mut self, simple: SimpleLoop) {
        self.arrays.forget_all();
        let outline = self.outline;
        let may_free = |it: &Instruction| matches!(it, Instruction::Call { .. } | Instruction::Free { .. });
        if outline.instructions(simple.blocks).any(may_free) {
            return;
        }
        let counted = (self.terms.may_guard)(simple.header)
            .then(|| CountedLoop::of(outline, self.blocks, simple))
            .flatten();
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
                && self.arrays.hoisted.len() < MOST_HOISTED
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
        let starts: Vec<_> = counted.sweeps.iter().map(|sweep| self.evaluate(&sweep.start)).collect();
        let (counter, bound) = (self.evaluate(&counted.counter), self.evaluate(&counted.bound));
        let (guarded, carried) = (self.builder.create_block(), self.carried(counted));
        if counted.tests_first {
            let has_rounds = self.builder.ins().icmp(condition_code(counted.operator), counter, bound);
            self.require(has_rounds, guarded);
        }
        let last_round = self.last_round(counted, counter, bound, failed);
        for (sweep, &start) in counted.sweeps.iter().zip(&starts) {
            self.guard_sweep(sweep, start, last_round, failed);
        }
        if let Some(Carried { access: (sweep, offset), stored, .. }) = carried {
            let address = self.address_of(counted.sweeps[sweep].array, &counted.sweeps[sweep].start);
            let first = self.builder.ins().load(I64, VALID, address, offset * 8);
            self.builder.def_var(stored, first);
        }
        self.fill(counted, [counter, bound], last_round, guarded);
        self.builder.ins().jump(guarded, &[]);
        self.switch_to(guarded);
        // Nothing that was read among the guards is known on the way around them.
        self.arrays.forget_all();
        self.arrays.cursors = counted.sweeps.iter().map(|sweep| self.cursor(sweep)).collect();
        self.arrays.carried = carried;
    }

    /// Finds a load of what the round before has stored, as in `a[i] = a[i - 1] + x`. No other store can come between.
    fn carried(&mut self, counted: &CountedLoop) -> Option<Carried> {
        let (sweep, offset) =
            counted.only_store.filter(|&(sweep, _)| !self.holds_bytes(counted.sweeps[sweep].array))?;
        let stride = counted.sweeps[sweep].stride.as_constant()?;
        let access = (sweep, offset - stride as i32);
        counted.accesses.values().find(|&&other| other == access)?;
        let (stored, nothing) = (self.builder.declare_var(I64), self.constant(0));
        self.builder.def_var(stored, nothing);
        Some(Carried { access, stored, before: (stride != 0).then_some(nothing) })
    }

    /// Has a helper do all but the last round of a loop that only fills an array, if that is long.
    fn fill(&mut self, counted: &CountedLoop, [counter, bound]: [Value; 2], rounds: Value, guarded: Block) {
        let (Some((value, counters)), Some((sweep, offset)), false) =
            (&counted.fill, counted.only_store, self.terms.counts)
        else {
            return;
        };
        let Sweep { array, ref start, .. } = counted.sweeps[sweep];
        let size = self.bytes(array, rounds);
        let is_long = self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, size, WORTH_FILLING);
        self.require(is_long, guarded);
        // If the first test passes, the number of rounds is exact.
        let repeats = self.builder.ins().icmp(condition_code(counted.operator), counter, bound);
        self.require(repeats, guarded);
        let mut pattern = self.operand(*value);
        if self.holds_bytes(array) {
            let byte = self.builder.ins().band_imm_s(pattern, 0xff);
            pattern = self.times(byte, i64::from_ne_bytes([1; 8]));
        }
        self.store_words(Symbol::Words, &[(0, pattern)]);
        let address = self.address_of(array, start);
        let address = self.plus(address, i64::from(offset) * if self.holds_bytes(array) { 1 } else { 8 });
        self.call_helper(Symbol::Fill, &[address, size]);
        for &(counter, step) in counters {
            let (before, advance) = (self.read(counter), self.times(rounds, step));
            let after = self.sum(before, advance);
            self.write(counter, after);
        }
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
        let distance = match self.known(from) {
            Some(from) => self.plus(to, from.wrapping_neg()),
            None => self.builder.ins().isub(to, from),
        };
        let rounding = i64::from(is_inclusive) - 1 + if counted.tests_first { 0 } else { step };
        let reach = self.plus(distance, rounding);
        self.require_below(reach, MODEST, failed);
        self.divide_natural(reach, step)
    }

    /// With a modest stride and number of rounds, the indices run from one end to the other without wrapping.
    fn guard_sweep(&mut self, sweep: &Sweep, first: Value, last_round: Value, failed: Block) {
        let (least, greatest) = sweep.offsets;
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
        self.require_below(shifted, limit.wrapping_mul(2), failed);
    }

    /// Requires `value < limit`, where neither has a sign.
    fn require_below(&mut self, value: Value, limit: i64, failed: Block) {
        if self.known(value).is_none_or(|known| known as u64 >= limit as u64) {
            let is_below = self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, value, limit);
            self.require(is_below, failed);
        }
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
        let back = self.times(stride, if self.holds_bytes(array) { -1 } else { -8 });
        let before_first = self.sum(first, back);
        self.builder.def_var(address, before_first);
        Cursor::Moving { address, back }
    }

    fn address_of(&mut self, array: Register, index: &Polynomial) -> Value {
        let base = self.field(array, Field::Base);

        let index = self.evaluate(index);
        let bytes = self.bytes(array, index);
        self.sum(base, bytes)
    }

    fn evaluate(&mut self, polynomial: &Polynomial) -> Value {
        let (unknowns, constant) = polynomial.split_constant();
        let mut sum = None;
        for (factors, coefficient) in unknowns.terms() {
            let values: Vec<_> = factors.iter().map(|&atom| self.atom(atom)).collect();
            let product =
                values[1..].iter().fold(values[0], |left, &right| self.builder.ins().imul(left, right));
            let term = self.times(product, coefficient);
            sum = Some(sum.map_or(term, |sum| self.sum(sum, term)));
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
