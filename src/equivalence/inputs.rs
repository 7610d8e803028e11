//! The inputs on which two programs are most likely to differ.

use std::{collections::BTreeSet, ops::RangeInclusive};

use simp_compiler::bytecode::Verified;

/// Every input up to this size is tried, with both signs.
const SMALL: i64 = 32;

/// Larger inputs that are round, prime, or at the edge of a machine word.
const LANDMARKS: [i64; 14] =
    [50, 64, 97, 100, 255, 1000, 1024, 9973, 65_536, 1_000_000, 1 << 31, 1 << 32, 1 << 62, i64::MAX];

/// How many of each program's constants are tried, the smallest first.
const MAX_CONSTANTS: usize = 5_000;

/// The default inputs, from 0 outward, so that a difference is shown on the simplest one.
pub(super) fn worth_trying(programs: [&Verified; 2]) -> Vec<RangeInclusive<i64>> {
    let [first, second] = programs.map(|program| program.constants().collect::<BTreeSet<_>>());
    // A constant that only one program has is the likeliest place for them to part.
    let unshared = smallest(first.symmetric_difference(&second));
    let shared = smallest(first.intersection(&second));
    let centres = LANDMARKS.into_iter().chain(unshared).chain(shared);
    let near_centres = centres.flat_map(|centre| [-1, 0, 1].map(|offset| centre.wrapping_add(offset)));
    let mut inputs: Vec<i64> =
        (0..=SMALL).chain(near_centres).flat_map(|input| [input, input.wrapping_neg()]).collect();
    inputs.sort_unstable_by_key(|&input| simplicity(input));
    inputs.dedup();
    inputs.into_iter().map(|input| input..=input).collect()
}

fn smallest<'a>(constants: impl Iterator<Item = &'a i64>) -> Vec<i64> {
    let mut constants: Vec<_> = constants.copied().collect();
    constants.sort_unstable_by_key(|&constant| simplicity(constant));
    constants.truncate(MAX_CONSTANTS);
    constants
}

/// Orders numbers as 0, 1, -1, 2, -2, …
pub(super) fn simplicity(number: i64) -> impl Ord {
    (number.unsigned_abs(), number < 0)
}
