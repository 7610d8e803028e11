//! Intervals of 64-bit integers, and what each operator does to them. A result that may wrap is anything.

use std::cmp::Ordering;

use simp_runtime::BinaryOperator::{self, *};

/// A set of numbers that is not empty: those from `low` to `high`, perhaps without 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    low: i64,
    high: i64,
    has_zero: bool,
}

/// Where a bound that keeps moving is sent next. `MAX - 1` lets a counter step once more without wrapping.
const THRESHOLDS: [i64; 5] = [i64::MIN, 0, 1, i64::MAX - 1, i64::MAX];

impl Interval {
    /// Every number.
    pub const FULL: Self = Self::new(i64::MIN, i64::MAX);

    /// The numbers from `low` to `high`.
    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high, has_zero: low <= 0 && 0 <= high }
    }

    /// The least member and the greatest.
    pub fn bounds(self) -> (i64, i64) {
        (self.low, self.high)
    }

    /// The only member, if there is only one.
    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// Whether 0 is a member.
    pub fn has_zero(self) -> bool {
        self.has_zero
    }

    /// Whether every member is nearer to 0 than every member of `other`.
    pub fn is_smaller_than(self, other: Self) -> bool {
        let nearest = if other.low > 0 { other.low } else { other.high.min(0) };
        self.magnitude() < i128::from(nearest).abs()
    }

    /// The least interval that has the members of both.
    pub fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            has_zero: self.has_zero || other.has_zero,
        }
    }

    /// `grown`, with each bound that moved sent on to a threshold, so that it moves only a few times.
    pub(crate) fn widened(self, grown: Self) -> Self {
        self.widened_to(&THRESHOLDS, grown)
    }

    /// The same with other `thresholds`, which must ascend from the least number to the greatest.
    pub fn widened_to(self, thresholds: &[i64], grown: Self) -> Self {
        let below = || thresholds[thresholds.partition_point(|&threshold| threshold <= grown.low) - 1];
        let above = || thresholds[thresholds.partition_point(|&threshold| threshold < grown.high)];
        let low = if grown.low < self.low { below() } else { grown.low };
        let high = if grown.high > self.high { above() } else { grown.high };
        Self { low, high, has_zero: grown.has_zero || low == 0 || high == 0 }
    }

    /// The members that stand in the relation `comparison` to some member of `bound`, if any do.
    pub fn satisfying(self, comparison: BinaryOperator, bound: Self) -> Option<Self> {
        let (mut low, mut high, mut has_zero) = (self.low, self.high, self.has_zero);
        match (comparison, bound.constant()) {
            (Less, _) => high = high.min(bound.high.checked_sub(1)?),
            (LessOrEqual, _) => high = high.min(bound.high),
            (Greater, _) => low = low.max(bound.low.checked_add(1)?),
            (GreaterOrEqual, _) => low = low.max(bound.low),
            (Equal, _) => {
                (low, high, has_zero) = (low.max(bound.low), high.min(bound.high), has_zero && bound.has_zero)
            }
            (NotEqual, Some(0)) => has_zero = false,
            (NotEqual, Some(excluded)) if excluded == low => low = low.checked_add(1)?,
            (NotEqual, Some(excluded)) if excluded == high => high = high.checked_sub(1)?,
            _ => {}
        }
        if !has_zero {
            (low, high) = (low + i64::from(low == 0), high - i64::from(high == 0));
        }
        (low <= high).then_some(Self { low, high, has_zero: has_zero && low <= 0 && 0 <= high })
    }

    /// An interval that has every result of `self operator right` that does not trap.
    pub fn apply(self, operator: BinaryOperator, right: Self) -> Self {
        let wide = i128::from;
        let at_corners = |apply: fn(i128, i128) -> i128| {
            let [first, second, third, fourth] = [
                (self.low, right.low),
                (self.low, right.high),
                (self.high, right.low),
                (self.high, right.high),
            ]
            .map(|(left, right)| apply(left.into(), right.into()));
            Self::fitting(first.min(second).min(third).min(fourth), first.max(second).max(third).max(fourth))
        };
        match operator {
            Add => Self::fitting(wide(self.low) + wide(right.low), wide(self.high) + wide(right.high)),
            Subtract => Self::fitting(wide(self.low) - wide(right.high), wide(self.high) - wide(right.low)),
            Multiply => at_corners(|left, right| left * right),
            Divide if right.low > 0 || right.high < 0 => at_corners(|left, right| left / right),
            Divide => Self::fitting(-self.magnitude(), self.magnitude()),
            Remainder => {
                let most = (right.magnitude() - 1).max(0);
                Self::fitting(i128::from(self.low).clamp(-most, 0), i128::from(self.high).clamp(0, most))
            }
            _ => {
                let may_hold = |comparison| self.satisfying(comparison, right).is_some();
                let may_fail = operator.negated().is_some_and(may_hold);
                match may_hold(operator).cmp(&may_fail) {
                    Ordering::Greater => Self::new(1, 1),
                    Ordering::Less => Self::new(0, 0),
                    Ordering::Equal => Self::new(0, 1),
                }
            }
        }
    }

    fn magnitude(self) -> i128 {
        i128::from(self.low).abs().max(i128::from(self.high).abs())
    }

    fn fitting(low: i128, high: i128) -> Self {
        match (low.try_into(), high.try_into()) {
            (Ok(low), Ok(high)) => Self::new(low, high),
            _ => Self::FULL,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINTS: [i64; 9] = [i64::MIN, i64::MIN + 1, -3, -1, 0, 1, 3, i64::MAX - 1, i64::MAX];

    fn has(interval: Interval, number: i64) -> bool {
        (interval.low..=interval.high).contains(&number) && (number != 0 || interval.has_zero)
    }

    /// Every interval between two of the points, with 0 and without, paired with each point in it.
    fn samples() -> Vec<(Interval, i64)> {
        let bounds = POINTS.into_iter().flat_map(|low| POINTS.map(|high| (low, high)));
        let plain = bounds.filter(|(low, high)| low <= high).map(|(low, high)| Interval::new(low, high));
        let all =
            plain.flat_map(|each| [Some(each), each.satisfying(NotEqual, Interval::new(0, 0))]).flatten();
        all.flat_map(|each| POINTS.map(|point| (each, point)))
            .filter(|&(each, point)| has(each, point))
            .collect()
    }

    #[test]
    fn no_operation_loses_a_value() {
        let samples = samples();
        for &(left, x) in &samples {
            for &(right, y) in &samples {
                assert!(has(left.widened(left.union(right)), y), "{left:?} widened by {right:?}");
                for operator in BinaryOperator::ALL {
                    let Ok(result) = operator.apply(x, y) else { continue };
                    assert!(has(left.apply(operator, right), result), "{left:?} {operator} {right:?}");
                    if operator.is_comparison() && result == 1 {
                        assert!(left.satisfying(operator, right).is_some_and(|kept| has(kept, x)));
                    }
                }
                assert!(!left.is_smaller_than(right) || Remainder.apply(x, y) == Ok(x));
            }
        }
    }
}
