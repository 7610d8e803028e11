//! No processor divides vectors, so a kernel multiplies (Granlund and Montgomery 1994).
//!
//! Vectors multiply 32 bits by 32 in one instruction. That is enough for a *small* dividend, from 0 to 2^31 - 1.
//! Any other takes four such products.

use crate::analysis::{Graph, Node, Operator::*};

/// The bits that a small number does not have.
pub(super) const LARGE: i64 = -1 << 31;
/// How many words [`parts`] gives.
pub(super) const PARTS: usize = 5;

/// For a divisor above 1: the multiplier and the shift for a small dividend, then the low and high halves of
/// the multiplier for any, and its shift.
pub(super) fn parts(divisor: i64) -> [i64; PARTS] {
    let bits = (divisor - 1).ilog2() + 1;
    let reciprocal = ((1_u128 << (63 + bits)) / divisor as u128) as u64;
    let (small, large, bits) = ((reciprocal >> 32) + 1, reciprocal + 1, u64::from(bits));
    [small, (31 + bits).min(63), large & 0xffff_ffff, large >> 32, bits - 1].map(u64::cast_signed)
}

/// The quotient, if both the dividend and the divisor are small.
pub(super) fn small_quotient(
    graph: &mut Graph,
    dividend: Node,
    [multiplier, shift, ..]: [Node; PARTS],
) -> Node {
    let product = graph.binary(MultiplyHalves, dividend, multiplier);
    graph.binary(ShiftRight, product, shift)
}

/// The quotient of a `size` of at most 2^63: the high word of its product with the multiplier, shifted.
pub(super) fn natural_quotient(graph: &mut Graph, size: Node, [.., low, high, shift]: [Node; PARTS]) -> Node {
    let upper = graph.with(ShiftRight, size, 32);
    let [low_low, upper_low, low_high, upper_high] = [(size, low), (upper, low), (size, high), (upper, high)]
        .map(|(a, b)| graph.binary(MultiplyHalves, a, b));
    let add_carry = |graph: &mut Graph, sum, from| {
        let carry = graph.with(ShiftRight, from, 32);
        graph.binary(Add, sum, carry)
    };
    let first = add_carry(graph, upper_low, low_low);
    let rest = graph.with(And, first, 0xffff_ffff);
    let second = graph.binary(Add, low_high, rest);
    let product = [first, second].into_iter().fold(upper_high, |sum, from| add_carry(graph, sum, from));
    graph.binary(ShiftRight, product, shift)
}

/// `number` where `signs` is 0, and its negation where that is all ones.
pub(super) fn with_signs(graph: &mut Graph, number: Node, signs: Node) -> Node {
    let flipped = graph.binary(Xor, number, signs);
    graph.binary(Subtract, flipped, signs)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A graph folds constants, so it computes what a kernel would.
    #[test]
    fn it_divides_as_the_processor_does() {
        let round = (1..63).map(|bits| 1_i64 << bits).chain([7, 10, 641, 977, 1_000_000_007, i64::MAX - 2]);
        let edges: Vec<_> = round.flat_map(|it| [it - 1, it, it + 2]).collect();
        for &divisor in edges.iter().filter(|&&divisor| divisor > 1) {
            let graph = &mut Graph::default();
            let parts = parts(divisor).map(|part| graph.constant(part));
            let sizes = edges
                .iter()
                .step_by(2)
                .flat_map(|&it| [it, it / divisor * divisor, (it / divisor * divisor - 1).max(0)]);
            for size in sizes.chain([i64::MAX, i64::MIN, !LARGE]) {
                let (node, expected) = (graph.constant(size), (size.cast_unsigned() / divisor as u64) as i64);
                let [small, natural] =
                    [small_quotient, natural_quotient].map(|divide| divide(graph, node, parts));
                assert_eq!(graph.as_constant(natural), Some(expected), "{size} by {divisor}");
                assert!((size | divisor) & LARGE != 0 || small == natural, "{size} by {divisor}");
            }
        }
    }
}
