//! SIMP's arithmetic in WebAssembly's, which differs only in how division fails.

use simp_runtime::BinaryOperator::{self, *};
use wasm_encoder::{BlockType, ValType};

use super::{runtime::TrapKind, writer::Writer};
use crate::bytecode::{Comparison, Operand};

impl Writer<'_> {
    /// Pushes `left operator right`.
    pub(super) fn binary(&mut self, operator: BinaryOperator, left: Operand, right: Operand) {
        if operator.is_division() {
            return self.division(operator, left, right);
        }
        self.apply(operator, left, right);
        if operator.is_comparison() {
            self.code().i64_extend_i32_u();
        }
    }

    /// Pushes an `i32` that tells whether the comparison holds.
    pub(super) fn condition(&mut self, Comparison { operator, left, right }: Comparison) {
        self.apply(operator, left, right);
    }

    /// WebAssembly's own trap on a divisor of 0 would leave no line, and `MIN / -1` must not trap at all.
    fn division(&mut self, operator: BinaryOperator, left: Operand, right: Operand) {
        let may_be = |number| !matches!(right, Operand::Constant(divisor) if divisor != number);
        if may_be(0) {
            self.push(right).i64_eqz();
            self.trap_if(
                if operator == Divide { TrapKind::DivisionByZero } else { TrapKind::RemainderByZero },
                left,
            );
        }
        if operator == Divide && may_be(-1) {
            self.push(right).i64_const(-1).i64_ne().if_(BlockType::Result(ValType::I64));
            self.apply(Divide, left, right);
            self.code().else_();
            self.apply(Subtract, Operand::Constant(0), left);
            self.code().end();
        } else {
            self.apply(operator, left, right);
        }
    }

    fn apply(&mut self, operator: BinaryOperator, left: Operand, right: Operand) {
        self.push(left);
        let mut code = self.push(right);
        match operator {
            Add => code.i64_add(),
            Subtract => code.i64_sub(),
            Multiply => code.i64_mul(),
            Divide => code.i64_div_s(),
            Remainder => code.i64_rem_s(),
            Less => code.i64_lt_s(),
            LessOrEqual => code.i64_le_s(),
            Greater => code.i64_gt_s(),
            GreaterOrEqual => code.i64_ge_s(),
            Equal => code.i64_eq(),
            NotEqual => code.i64_ne(),
        };
    }
}
