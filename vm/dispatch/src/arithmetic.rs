//! Expressions on numbers.

use std::{hint, marker::PhantomData};

use simp_runtime::BinaryOperator;

use crate::{
    context::{Fault, FaultKind},
    handler::State,
    jumps::keep_branch,
    operands::Expression,
};

/// Defines expressions of two operands, each by what it does with their values.
macro_rules! binary_expressions {
    ($($name:ident => $compute:expr;)*) => {$(
        pub(crate) struct $name<Left, Right>(PhantomData<(Left, Right)>);

        impl<Left: Expression, Right: Expression> Expression for $name<Left, Right> {
            #[inline(always)]
            unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
                // SAFETY: the caller's contract.
                let (left, right) = unsafe { (Left::evaluate(state)?, Right::evaluate(state)?) };
                $compute(state, left, right)
            }
        }
    )*};
}

/// Applies an operator of the one arithmetic.
macro_rules! apply {
    ($operator:ident) => {
        |state: &mut State, left, right| apply(BinaryOperator::$operator, state, left, right)
    };
}

binary_expressions! {
    Add => apply!(Add);
    Subtract => apply!(Subtract);
    Multiply => apply!(Multiply);
    Divide => apply!(Divide);
    Remainder => apply!(Remainder);
    Less => apply!(Less);
    LessOrEqual => apply!(LessOrEqual);
    Greater => apply!(Greater);
    GreaterOrEqual => apply!(GreaterOrEqual);
    Equal => apply!(Equal);
    NotEqual => apply!(NotEqual);
    Minimum => |_, left, right| Ok(i64::min(left, right));
    Maximum => |_, left, right| Ok(i64::max(left, right));
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn apply(operator: BinaryOperator, state: &mut State, left: i64, right: i64) -> Result<i64, Fault> {
    let value = operator.apply(left, right).map_err(|_| Fault {
        kind: FaultKind::Operator(operator),
        left,
        right,
    })?;
    state.checks_passed += usize::from(operator.is_division());
    Ok(value)
}

/// One of two values, chosen without a branch. All three operands are evaluated.
pub(crate) struct Select<Condition, IfTrue, IfFalse>(PhantomData<(Condition, IfTrue, IfFalse)>);

impl<Condition: Expression, IfTrue: Expression, IfFalse: Expression> Expression
    for Select<Condition, IfTrue, IfFalse>
{
    #[inline(always)]
    unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
        // SAFETY: the caller's contract.
        unsafe {
            let holds = Condition::evaluate(state)? != 0;
            Ok(hint::select_unpredictable(holds, IfTrue::evaluate(state)?, IfFalse::evaluate(state)?))
        }
    }
}

/// Defines divisions by a constant of 2 or more, each by what it does to a magnitude.
///
/// Truncating division is symmetric in the sign of the dividend. Dividends are seldom negative, so
/// testing the sign is a branch that predicts well, and costs less than correcting for it.
macro_rules! constant_divisions {
    ($($(#[$documentation:meta])* $name:ident($($word:ident),*) => |$magnitude:ident| $compute:expr;)*) => {$(
        $(#[$documentation])*
        pub(crate) struct $name<Dividend>(PhantomData<Dividend>);

        impl<Dividend: Expression> Expression for $name<Dividend> {
            #[inline(always)]
            unsafe fn evaluate(state: &mut State) -> Result<i64, Fault> {
                // SAFETY: Operands.
                let (dividend, $($word,)*) = unsafe { (Dividend::evaluate(state)?, $({ let $word = state.operand(); $word as u64 },)*) };
                let compute = |$magnitude: u64| $compute as i64;
                if dividend < 0 {
                    hint::cold_path();
                    keep_branch();
                    return Ok(compute(dividend.unsigned_abs()).wrapping_neg());
                }
                Ok(compute(dividend as u64))
            }
        }
    )*};
}

constant_divisions! {
    /// Words: the exponent.
    DivideByPowerOfTwo(exponent) => |magnitude| magnitude.wrapping_shr(exponent as u32);
    /// Words: the divisor less one.
    RemainderByPowerOfTwo(mask) => |magnitude| magnitude & mask;
    /// Words: the divisor's [`Reciprocal`].
    DivideByConstant(multiplier, shift) => |magnitude| Reciprocal { multiplier, shift }.divide(magnitude);
    /// Words: the divisor's [`Reciprocal`], then the divisor.
    RemainderByConstant(multiplier, shift, divisor) =>
        |magnitude| magnitude.wrapping_sub(Reciprocal { multiplier, shift }.divide(magnitude).wrapping_mul(divisor));
}

/// Division by a constant as a multiplication (Granlund and Montgomery, 1994).
///
/// For a divisor d with 2^s < d ≤ 2^(s+1), the multiplier m = ⌈2^(64+s) / d⌉ fits in 64 bits, and
/// m·d exceeds 2^(64+s) by e < d. The quotient ⌊m·n / 2^(64+s)⌋ is exact while e·n < 2^(64+s), which
/// holds for every n ≤ 2^63: the magnitude of any `i64`.
#[derive(Clone, Copy)]
pub struct Reciprocal {
    /// m
    pub multiplier: u64,
    /// s
    pub shift: u64,
}

impl Reciprocal {
    /// The reciprocal of `divisor`, which is at least 2.
    pub fn of(divisor: u64) -> Self {
        let shift = (divisor - 1).ilog2();
        Self { multiplier: (1_u128 << (64 + shift)).div_ceil(divisor.into()) as u64, shift: shift.into() }
    }

    #[inline(always)]
    fn divide(self, magnitude: u64) -> u64 {
        (((u128::from(magnitude) * u128::from(self.multiplier)) >> 64) as u64).wrapping_shr(self.shift as u32)
    }
}
