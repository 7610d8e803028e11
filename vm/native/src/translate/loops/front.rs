//! The values that a plan speaks of, computed in front of its loop.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::{Block, InstBuilder, Value, condcodes::IntCC, types::I64};
use hashbrown::HashMap;
use simp_runtime::BinaryOperator::{GreaterOrEqual, LessOrEqual};

use crate::{
    abi::Symbol,
    analysis::{Array, Atom, Polynomial, Round, Test},
    translate::{Translator, arithmetic::condition_code, helpers::VALID, known::Field},
};

/// Rounds and strides are required to be less than this, so that their product cannot overflow.
pub(super) const MODEST: i64 = i32::MAX as i64;

/// The translator, in front of a loop.
pub(super) struct Front<'a, 'b> {
    translator: &'a mut Translator<'b>,
    pub(super) round: &'a Round,
    /// Where all ways meet again, to go into the loop.
    pub(super) ready: Block,
    /// The rows that were loaded before the ways parted.
    pub(super) rows: HashMap<Array, Value>,
}

impl<'b> Deref for Front<'_, 'b> {
    type Target = Translator<'b>;

    fn deref(&self) -> &Self::Target {
        self.translator
    }
}

impl DerefMut for Front<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.translator
    }
}

impl<'a, 'b> Front<'a, 'b> {
    pub(super) fn new(translator: &'a mut Translator<'b>, round: &'a Round, ready: Block) -> Self {
        Self { translator, round, ready, rows: HashMap::new() }
    }

    /// The last round that makes the accesses of the body, counting from 0. Goes to `failed` unless that is [`MODEST`].
    ///
    /// It is exact if the first round passes every test, and then all the rounds before it do. Otherwise it may be too high.
    pub(super) fn count_rounds(&mut self, failed: Block) -> Value {
        let counts: Vec<_> = self.round.tests.iter().map(|test| self.last_round(test, failed)).collect();
        let least = counts.into_iter().reduce(|left, right| self.builder.ins().umin(left, right));
        least.unwrap_or_else(|| self.constant(MODEST))
    }

    fn last_round(&mut self, test: &Test, failed: Block) -> Value {
        let (counter, bound) = (self.evaluate(&test.counter), self.evaluate(&test.bound));
        let (step, is_inclusive) = (test.step.abs(), matches!(test.operator, LessOrEqual | GreaterOrEqual));
        // A counter that moves by one toward a bound that it must not reach cannot wrap. Others can, near the ends.
        if step > 1 || is_inclusive {
            self.require_between(bound, 1 << 62, failed);
        }
        let (from, to) = if test.step > 0 { (counter, bound) } else { (bound, counter) };
        // The test passes `ceil(distance / step)` times. Accesses in front of it are made once more.
        let distance = match self.known(from) {
            Some(from) => self.plus(to, from.wrapping_neg()),
            None => self.builder.ins().isub(to, from),
        };
        let reach =
            self.plus(distance, i64::from(is_inclusive) - 1 + if test.comes_first { 0 } else { step });
        self.require_below(reach, MODEST, failed);
        self.divide_natural(reach, step)
    }

    /// Goes into the loop at once, unless its first round passes these `tests`.
    pub(super) fn require_passing(&mut self, tests: impl Iterator<Item = &'a Test>) {
        for test in tests {
            let (counter, bound, ready) =
                (self.evaluate(&test.counter), self.evaluate(&test.bound), self.ready);
            let passes = self.builder.ins().icmp(condition_code(test.operator), counter, bound);
            self.require(passes, ready);
        }
    }

    /// Requires `-limit <= value < limit`.
    pub(super) fn require_between(&mut self, value: Value, limit: i64, failed: Block) {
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

    /// The array itself. A row that its table does not have is taken to be dead.
    pub(super) fn header(&mut self, array: Array) -> Value {
        let (table, number) = match array {
            Array::Register(register) => return self.read(register),
            _ if self.rows.contains_key(&array) => return self.rows[&array],
            Array::Row { table, number } => (table, number),
        };
        let (index, length) = (self.evaluate(&self.round.rows[number].1), self.field(table, Field::Length));
        let (base, missing, done) = (self.field(table, Field::Base), self.cold_block(), self.next_block());
        let is_within = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.require(is_within, missing);
        let bytes = self.times(index, 8);
        let address = self.sum(base, bytes);
        let row = self.builder.ins().load(I64, VALID, address, 0);
        self.builder.ins().jump(done, &[row.into()]);
        self.switch_to(missing);
        let dead = self.symbol(Symbol::DeadArray);
        self.builder.ins().jump(done, &[dead.into()]);
        self.switch_to(done);
        self.builder.append_block_param(done, I64)
    }

    pub(super) fn field_of_array(&mut self, array: Array, field: Field) -> Value {
        if let Array::Register(register) = array {
            return self.field(register, field);
        }
        let header = self.header(array);
        self.field_of(header, field)
    }

    pub(super) fn address_of(&mut self, array: Array, index: &Polynomial) -> Value {
        let (base, index, size) =
            (self.field_of_array(array, Field::Base), self.evaluate(index), self.element_size(array));
        let bytes = self.times(index, size);
        self.sum(base, bytes)
    }

    pub(super) fn evaluate(&mut self, polynomial: &Polynomial) -> Value {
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
            Atom::Register(register) => self.read(register),
            Atom::Row(row) => self.header(row),
            Atom::Length(array) => self.field_of_array(array, Field::Length),
        }
    }
}
