//! Division, which processors do slowly, and the ways around it.

use cranelift_codegen::ir::{
    Block, InstBuilder, Value,
    condcodes::IntCC,
    types::{I32, I64},
};
use cranelift_entity::EntityRef;
use hashbrown::HashMap;
use simp_compiler::bytecode::{BasicBlock, Instruction, Operand, Register};
use simp_runtime::BinaryOperator::{self, Divide};

use super::Translator;

/// How many instructions a remainder looks ahead for its quotient.
const NEARBY: usize = 12;

/// The divisions that later instructions can make use of.
#[derive(Default)]
pub(super) struct Divisions {
    /// For each remainder by a power of two: the dividend and the divisor.
    pub(super) remainders: HashMap<Value, (Value, i64)>,
    /// The last division, and its quotient.
    pub(super) last: Option<(Division, Value)>,
}

/// A dividend and a divisor, as numbers if they are constants. Their block belongs to it, since the ranges
/// there went into the quotient.
type Division = (BasicBlock, [Result<i64, Value>; 2]);

/// A multiplier and a shift that divide by `divisor`, after Granlund and Montgomery: for any `x` of at
/// most 2^63 in size, `x * multiplier >> 64 + shift` is the quotient, less one if `x` is negative.
///
/// The divisor must be positive, and no power of two.
fn reciprocal(divisor: i64) -> (u64, u32) {
    let with_shift = |shift: u32| {
        let (scale, divisor) = (1_u128 << (64 + shift), divisor as u128);
        let multiplier = scale / divisor + 1;
        (multiplier * divisor - scale <= 2 << shift).then_some((multiplier as u64, shift))
    };
    (0..=divisor.ilog2()).find_map(with_shift).expect("the last shift is precise enough")
}

/// Whether this processor takes several times as long to divide 64-bit numbers as 32-bit ones, however
/// small they are. Intel's did until Ice Lake. On others, a test of the size only adds a branch to mispredict.
fn prefers_narrow_division() -> bool {
    #[cfg(target_arch = "x86_64")]
    if !is_x86_feature_detected!("sse4a") && !is_x86_feature_detected!("vaes") {
        return true;
    }
    // So that it is tested on every machine.
    cfg!(debug_assertions)
}

impl Translator<'_> {
    pub(super) fn divide(&mut self, operator: BinaryOperator, left: Operand, right: Operand) -> Value {
        let (dividend, is_natural) = (self.operand(left), self.terms.ranges.proves(self.address));
        match right {
            _ if operator == Divide => self.quotient(left, right),
            Operand::Constant(divisor @ 2..) if divisor.count_ones() == 1 && is_natural => {
                self.builder.ins().band_imm_s(dividend, divisor - 1)
            }
            Operand::Constant(divisor @ 2..) if divisor.count_ones() == 1 => self.low_bits(dividend, divisor),
            Operand::Constant(divisor @ 2..) => {
                let quotient = self.quotient(left, right);
                let multiple = self.times(quotient, divisor);
                self.builder.ins().isub(dividend, multiple)
            }
            _ if self.wants_quotient(left, right) => {
                let (quotient, divisor) = (self.quotient(left, right), self.operand(right));
                let multiple = self.builder.ins().imul(quotient, divisor);
                self.builder.ins().isub(dividend, multiple)
            }
            _ => self.divide_by_any(operator, dividend, right),
        }
    }

    /// `left / right`. The last one is kept, so that `n % base` and `n / base` divide once between them.
    fn quotient(&mut self, left: Operand, right: Operand) -> Value {
        let division = self.division(left, right);
        if let Some((_, known)) = self.divisions.last.filter(|&(last, _)| last == division) {
            return known;
        }
        let (dividend, is_natural) = (self.operand(left), self.terms.ranges.proves(self.address));
        let quotient = match right {
            Operand::Constant(divisor @ 2..) if is_natural => self.divide_natural(dividend, divisor),
            Operand::Constant(divisor @ 2..) => self.quotient_by(dividend, divisor),
            _ => self.divide_by_any(Divide, dividend, right),
        };
        self.divisions.last = Some((division, quotient));
        quotient
    }

    fn division(&mut self, left: Operand, right: Operand) -> Division {
        let operands = [left, right].map(|operand| match operand {
            Operand::Constant(number) => Ok(number),
            Operand::Register(register) => Err(self.read(register)),
        });
        (self.outline.flow.block_at(self.address), operands)
    }

    /// Whether `left / right` is at hand, or is one of the next instructions of the block.
    fn wants_quotient(&mut self, left: Operand, right: Operand) -> bool {
        let division = self.division(left, right);
        let last = self.outline.flow.last(self.outline.flow.block_at(self.address));
        let rest = &self.outline.function.code.as_values_slice()[self.address.index()..=last.index()];
        self.divisions.last.is_some_and(|(last, _)| last == division)
            || rest.iter().take(NEARBY).any(|next| {
                matches!(*next, Instruction::Binary { operator: Divide, left: a, right: b, .. } if [a, b] == [left, right])
            })
    }

    fn divide_by_any(&mut self, operator: BinaryOperator, dividend: Value, right: Operand) -> Value {
        let (divisor, done) = (self.operand(right), self.builder.create_block());
        match right.register().and_then(|register| self.running.reciprocals.get(&register)) {
            Some(&reciprocal) => self.try_reciprocal(operator, [dividend, divisor], reciprocal, done),
            None if prefers_narrow_division() => self.try_narrow(operator, [dividend, divisor], done),
            None => {}
        }
        self.divide_in_full(operator, [dividend, divisor], done);
        self.switch_to(done);
        self.builder.append_block_param(done, I64)
    }

    /// Divides a value that is not negative by a positive constant.
    pub(super) fn divide_natural(&mut self, dividend: Value, divisor: i64) -> Value {
        let (product, shift) = if divisor.count_ones() == 1 {
            (dividend, divisor.ilog2())
        } else {
            let (multiplier, shift) = reciprocal(divisor);
            let multiplier = self.constant(multiplier as i64);
            (self.builder.ins().umulhi(dividend, multiplier), shift)
        };
        if shift == 0 { product } else { self.builder.ins().ushr_imm_u(product, i64::from(shift)) }
    }

    /// `dividend`, plus what makes a shift by the power of two `divisor` round toward zero.
    fn biased(&mut self, dividend: Value, divisor: i64) -> Value {
        let signs = if divisor == 2 { dividend } else { self.builder.ins().sshr_imm_u(dividend, 63) };
        let bias = self.builder.ins().ushr_imm_u(signs, i64::from(64 - divisor.ilog2()));
        self.builder.ins().iadd(dividend, bias)
    }

    fn quotient_by(&mut self, dividend: Value, divisor: i64) -> Value {
        if divisor.count_ones() == 1 {
            let biased = self.biased(dividend, divisor);
            return self.builder.ins().sshr_imm_u(biased, i64::from(divisor.ilog2()));
        }
        let (multiplier, shift) = reciprocal(divisor);
        let factor = self.constant(multiplier as i64);
        let mut product = self.builder.ins().smulhi(dividend, factor);
        // Read with a sign, such a multiplier is 2^64 too small.
        if multiplier > i64::MAX as u64 {
            product = self.builder.ins().iadd(product, dividend);
        }
        if shift > 0 {
            product = self.builder.ins().sshr_imm_u(product, i64::from(shift));
        }
        let sign = self.builder.ins().sshr_imm_u(dividend, 63);
        self.builder.ins().isub(product, sign)
    }

    /// The remainder by the power of two `divisor`.
    fn low_bits(&mut self, dividend: Value, divisor: i64) -> Value {
        let biased = self.biased(dividend, divisor);
        let multiple = self.builder.ins().band_imm_s(biased, -divisor);
        let remainder = self.builder.ins().isub(dividend, multiple);
        self.divisions.remainders.insert(remainder, (dividend, divisor));
        remainder
    }

    /// What a loop multiplies by, to divide by `register`. A divisor below 2 gets all ones, which is negative
    /// and so is never used.
    pub(super) fn reciprocal_of(&mut self, register: Register) -> Value {
        let (divisor, one, ones) = (self.read(register), self.constant(1), self.constant(-1));
        let positive = self.builder.ins().smax(divisor, one);
        self.builder.ins().udiv(ones, positive)
    }

    /// Takes the result to `done` if the dividend is not negative. The product is the quotient, or one less.
    fn try_reciprocal(
        &mut self,
        operator: BinaryOperator,
        [dividend, divisor]: [Value; 2],
        reciprocal: Value,
        done: Block,
    ) {
        let (otherwise, signs) = (self.cold_block(), self.builder.ins().bor(dividend, reciprocal));
        let applies = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, signs, 0);
        self.require(applies, otherwise);
        let quotient = self.builder.ins().umulhi(dividend, reciprocal);
        let multiple = self.builder.ins().imul(quotient, divisor);
        let rest = self.builder.ins().isub(dividend, multiple);
        let is_short = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, rest, divisor);
        let (corrected, estimate) = if operator == Divide {
            (self.plus(quotient, 1), quotient)
        } else {
            (self.builder.ins().isub(rest, divisor), rest)
        };
        let result = self.builder.ins().select(is_short, corrected, estimate);
        self.builder.ins().jump(done, &[result.into()]);
        self.switch_to(otherwise);
    }

    /// Takes the result to `done` if both numbers are small. The one test also rules out a divisor of 0.
    fn try_narrow(&mut self, operator: BinaryOperator, [dividend, divisor]: [Value; 2], done: Block) {
        let (otherwise, below) = (self.builder.create_block(), self.plus(divisor, -1));
        let either = self.builder.ins().bor(dividend, below);
        let is_small =
            self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, either, i64::from(i32::MAX));
        self.require(is_small, otherwise);
        let [left, right] = [dividend, divisor].map(|wide| self.builder.ins().ireduce(I32, wide));
        let next = self.builder.ins();
        let narrow = if operator == Divide { next.udiv(left, right) } else { next.urem(left, right) };
        let result = self.builder.ins().uextend(I64, narrow);
        self.builder.ins().jump(done, &[result.into()]);
        self.switch_to(otherwise);
    }

    /// Takes the result to `done`, or traps. The processor would fault on 0, and on `MIN / -1`.
    fn divide_in_full(&mut self, operator: BinaryOperator, [dividend, divisor]: [Value; 2], done: Block) {
        let (special, above) = (self.cold_block(), self.plus(divisor, 1));
        let is_usual = self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, above, 1);
        self.require(is_usual, special);
        let next = self.builder.ins();
        let result =
            if operator == Divide { next.sdiv(dividend, divisor) } else { next.srem(dividend, divisor) };
        self.builder.ins().jump(done, &[result.into()]);
        self.switch_to(special);
        self.check(divisor, dividend, None);
        let result = self.times(dividend, if operator == Divide { -1 } else { 0 });
        self.builder.ins().jump(done, &[result.into()]);
    }
}
