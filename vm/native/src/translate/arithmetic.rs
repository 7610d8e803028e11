//! Sums, products and comparisons.

use cranelift_codegen::ir::{InstBuilder, Opcode, Value, condcodes::IntCC, types::I64};
use simp_compiler::bytecode::{Comparison, Operand, Register};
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

impl Translator<'_> {
    pub(super) fn binary(
        &mut self,
        destination: Register,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
    ) -> Value {
        match (operator, left, right) {
            (Divide | Remainder, ..) => self.divide(operator, left, right),
            (Add, term, Operand::Constant(constant)) | (Add, Operand::Constant(constant), term) => {
                self.offset(destination, term, constant)
            }
            (Subtract, term, Operand::Constant(constant)) => {
                self.offset(destination, term, constant.wrapping_neg())
            }
            (Multiply, factor, Operand::Constant(constant))
            | (Multiply, Operand::Constant(constant), factor) => {
                let factor = self.operand(factor);
                self.times(factor, constant)
            }
            (Add | Subtract | Multiply, ..) => {
                let (left, right) = (self.operand(left), self.operand(right));
                match operator {
                    Add => self.builder.ins().iadd(left, right),
                    Subtract => self.builder.ins().isub(left, right),
                    _ => self.builder.ins().imul(left, right),
                }
            }
            _ => {
                let holds = self.compare(Comparison { operator, left, right });
                self.builder.ins().uextend(I64, holds)
            }
        }
    }

    /// Cranelift makes an address computation of any sum, and draws the sum before it in too. That keeps
    /// old values alive, and takes a long instruction to step a counter. A difference is left as it is.
    fn offset(&mut self, destination: Register, term: Operand, constant: i64) -> Value {
        let value = self.operand(term);
        let graph = &self.builder.func.dfg;
        let is_sum = graph.value_def(value).inst().is_some_and(|it| graph.insts[it].opcode() == Opcode::Iadd);
        if is_sum || term == Operand::Register(destination) {
            let negated = self.constant(constant.wrapping_neg());
            return self.builder.ins().isub(value, negated);
        }
        self.plus(value, constant)
    }

    pub(super) fn compare(&mut self, Comparison { operator, left, right }: Comparison) -> Value {
        let (operator, left, right) = match (left, operator.swapped()) {
            (Operand::Constant(_), Some(swapped)) => (swapped, right, left),
            _ => (operator, left, right),
        };
        let mut left = self.operand(left);
        // To test a remainder by a power of two, the low bits are enough, with the sign unless it is for 0.
        if let (Equal | NotEqual, Operand::Constant(expected @ 0..)) = (operator, right)
            && let Some(&(dividend, divisor)) = self.divisions.remainders.get(&left)
        {
            let sign = if expected == 0 { 0 } else { i64::MIN };
            left = self.builder.ins().band_imm_s(dividend, sign | (divisor - 1));
        }
        let right = self.operand(right);
        self.builder.ins().icmp(condition_code(operator), left, right)
    }

    pub(super) fn plus(&mut self, value: Value, term: i64) -> Value {
        match self.known(value) {
            _ if term == 0 => value,
            Some(known) => self.constant(known.wrapping_add(term)),
            None => self.builder.ins().iadd_imm_s(value, term),
        }
    }

    pub(super) fn sum(&mut self, left: Value, right: Value) -> Value {
        match (self.known(left), self.known(right)) {
            (_, Some(known)) => self.plus(left, known),
            (Some(known), _) => self.plus(right, known),
            _ => self.builder.ins().iadd(left, right),
        }
    }

    pub(super) fn times(&mut self, value: Value, factor: i64) -> Value {
        if let Some(known) = self.known(value).or((factor == 0).then_some(0)) {
            return self.constant(known.wrapping_mul(factor));
        }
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
}
