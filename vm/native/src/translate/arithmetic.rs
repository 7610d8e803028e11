//! Arithmetic and comparisons. Most of this is about division, which processors do slowly.

use cranelift_codegen::ir::{
    InstBuilder, Value,
    condcodes::IntCC,
    types::{I32, I64},
};
use simp_compiler::bytecode::{Comparison, Operand};
use simp_runtime::BinaryOperator::{self, *};

use super::Translator;

pub(super) fn condition_code(comparison: BinaryOperator) -> IntCC {
    match comparison {
        Less => IntCC::SignedLessThan,
        LessOrEqual => IntCC::SignedLessThanOrEqual,
        Greater => IntCC::SignedGreaterThan,
        GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
        Equal => IntCC::Equal,
        NotEqual => IntCC::NotEqual,
        Add | Subtract | Multiply | Divide | Remainder => unreachable!("the verifier checks conditions"),
    }
}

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

impl Translator<'_> {
    pub(super) fn binary(&mut self, operator: BinaryOperator, left: Operand, right: Operand) -> Value {
        if operator.is_comparison() {
            let holds = self.compare(Comparison { operator, left, right });
            return self.builder.ins().uextend(I64, holds);
        }
        let (left, right) = match (operator, left) {
            (Add | Multiply, Operand::Constant(_)) => (right, left),
            _ => (left, right),
        };
        let left = self.operand(left);
        match (operator, right) {
            (Add, Operand::Constant(term)) => return self.plus(left, term),
            (Subtract, Operand::Constant(term)) => return self.plus(left, term.wrapping_neg()),
            (Multiply, Operand::Constant(factor)) => return self.times(left, factor),
            (Divide, Operand::Constant(divisor @ 2..)) => return self.quotient_by(left, divisor),
            (Remainder, Operand::Constant(divisor @ 2..)) => return self.remainder_by(left, divisor),
            _ => {}
        }
        let right = self.operand(right);
        match operator {
            Add => self.builder.ins().iadd(left, right),
            Subtract => self.builder.ins().isub(left, right),
            Multiply => self.builder.ins().imul(left, right),
            _ => self.divide(operator, left, right),
        }
    }

    pub(super) fn compare(&mut self, Comparison { operator, left, right }: Comparison) -> Value {
        let (operator, left, right) = match (left, operator.swapped()) {
            (Operand::Constant(_), Some(swapped)) => (swapped, right, left),
            _ => (operator, left, right),
        };
        let mut left = self.operand(left);
        // To test a remainder by a power of two, the low bits are enough, with the sign unless it is for 0.
        if let (Equal | NotEqual, Operand::Constant(expected @ 0..)) = (operator, right)
            && let Some(&(dividend, divisor)) = self.remainders.get(&left)
        {
            let sign = if expected == 0 { 0 } else { i64::MIN };
            left = self.builder.ins().band_imm_s(dividend, sign | (divisor - 1));
        }
        let right = self.operand(right);
        self.builder.ins().icmp(condition_code(operator), left, right)
    }

    pub(super) fn plus(&mut self, value: Value, term: i64) -> Value {
        if term == 0 { value } else { self.builder.ins().iadd_imm_s(value, term) }
    }

    pub(super) fn times(&mut self, value: Value, factor: i64) -> Value {
        match factor {
            1 => value,
            -1 => self.builder.ins().ineg(value),
            2.. if factor.count_ones() == 1 => {
                self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()))
            }
            3 | 5 | 9 => {
                let rest = self.times(value, factor - 1);
                self.builder.ins().iadd(value, rest)
            }
            _ => self.builder.ins().imul_imm_s(value, factor),
        }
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

    fn remainder_by(&mut self, dividend: Value, divisor: i64) -> Value {
        if divisor.count_ones() == 1 {
            let biased = self.biased(dividend, divisor);
            let multiple = self.builder.ins().band_imm_s(biased, -divisor);
            let remainder = self.builder.ins().isub(dividend, multiple);
            self.remainders.insert(remainder, (dividend, divisor));
            return remainder;
        }
        let quotient = self.quotient_by(dividend, divisor);
        let multiple = self.times(quotient, divisor);
        self.builder.ins().isub(dividend, multiple)
    }

    /// Divides by a value that may be anything.
    fn divide(&mut self, operator: BinaryOperator, dividend: Value, divisor: Value) -> Value {
        let [small, large, usual, done] = [(); 4].map(|()| self.builder.create_block());
        let (special, negating) = (self.cold_block(), self.cold_block());
        let result = self.builder.append_block_param(done, I64);
        let finish = |this: &mut Self, value: Value| _ = this.builder.ins().jump(done, &[value.into()]);

        // Many processors divide 32-bit numbers several times as fast. One test also rules out 0 and -1.
        let below = self.plus(divisor, -1);
        let either = self.builder.ins().bor(dividend, below);
        let is_small =
            self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, either, i64::from(i32::MAX));
        self.builder.ins().brif(is_small, small, &[], large, &[]);
        self.switch_to(small);
        let (left, right) =
            (self.builder.ins().ireduce(I32, dividend), self.builder.ins().ireduce(I32, divisor));
        let ins = self.builder.ins();
        let narrow = if operator == Divide { ins.udiv(left, right) } else { ins.urem(left, right) };
        let value = self.builder.ins().uextend(I64, narrow);
        finish(self, value);

        self.switch_to(large);
        let above = self.plus(divisor, 1);
        let is_usual = self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, above, 1);
        self.builder.ins().brif(is_usual, usual, &[], special, &[]);
        self.switch_to(usual);
        let ins = self.builder.ins();
        let value =
            if operator == Divide { ins.sdiv(dividend, divisor) } else { ins.srem(dividend, divisor) };
        finish(self, value);

        // The processor would fault on `MIN / -1`.
        self.switch_to(special);
        self.check(divisor, [dividend, divisor]);
        self.builder.ins().jump(negating, &[]);
        self.switch_to(negating);
        let value = self.times(dividend, if operator == Divide { -1 } else { 0 });
        finish(self, value);
        self.switch_to(done);
        result
    }
}
