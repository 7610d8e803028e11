//! Loops over bools, with eight rounds in each word.
//!
//! Each byte of a word is a round. While every value stays from 0 to 127, arithmetic on words never carries
//! from one byte to the next. A mask is 1 or 0 here. A byte of an array could be any number, so the first
//! word that holds one above 1 counts as a break.

use cranelift_entity::SecondaryMap;
use simp_compiler::analysis::Interval;
use simp_runtime::BinaryOperator;

use super::{
    Work,
    graph::{
        Expression::*,
        Graph, Node,
        Operator::{self, *},
    },
    streams::Stream,
};

/// 1 in each byte.
const ONES: i64 = i64::from_ne_bytes([1; 8]);
/// The greatest value of a byte. A comparison needs one more bit.
const GREATEST: i64 = 127;
/// The greatest term of a sum, of which eight must fit in a byte.
const GREATEST_TERM: i64 = 31;

/// A node of the packed graph, and what each of its bytes may be. A mask has no range.
#[derive(Clone, Copy)]
struct Packed(Node, Option<Interval>);

struct Packer<'a> {
    unpacked: &'a Graph,
    streams: &'a [Stream],
    graph: Graph,
    done: SecondaryMap<Node, Option<Packed>>,
    /// The bits of all the bytes that are taken for bools.
    bools: Node,
}

/// The same `work` for eight rounds at a time, if it is all on bools and small numbers.
pub(super) fn pack(work: &Work, streams: &[Stream]) -> Option<Work> {
    let mut moving = streams.iter().filter(|stream| stream.stride != 0).peekable();
    (moving.peek().is_some() && moving.all(|stream| stream.holds_bytes && stream.stride == 1))
        .then_some(())?;
    let mut graph = Graph::default();
    let never = graph.constant(0);
    let mut packer =
        Packer { unpacked: &work.graph, streams, graph, done: SecondaryMap::new(), bools: never };
    let stores = work.stores.iter().map(|&(stream, value)| Some((stream, packer.number(value)?.0)));
    let stores = stores.collect::<Option<_>>()?;
    let sums = work.reductions.iter().map(|&(slot, operator, term)| {
        let (term, _) =
            packer.number(term).filter(|(_, range)| operator == Add && range.bounds().1 <= GREATEST_TERM)?;
        // The top byte of this product is the sum of all eight.
        let sum = [(Multiply, ONES), (ShiftRight, 56)];
        Some((
            slot,
            Add,
            sum.into_iter().fold(term, |node, (operator, word)| packer.graph.with(operator, node, word)),
        ))
    });
    let reductions = sums.collect::<Option<_>>()?;
    let [leaves, changes] = [packer.mask(work.leaves)?, packer.mask(work.changes)?];
    let too_great = packer.graph.with(And, packer.bools, !ONES);
    let leaves = [leaves, changes].into_iter().fold(too_great, |all, it| packer.graph.binary(Or, all, it));
    Some(Work { graph: packer.graph, leaves, stores, reductions, changes: never })
}

impl Packer<'_> {
    fn number(&mut self, node: Node) -> Option<(Node, Interval)> {
        let Packed(node, range) = self.packed(node)?;
        Some((node, range?))
    }

    fn mask(&mut self, node: Node) -> Option<Node> {
        let Packed(packed, range) = self.packed(node)?;
        (range.is_none() || self.unpacked.as_constant(node) == Some(0)).then_some(packed)
    }

    fn packed(&mut self, node: Node) -> Option<Packed> {
        if self.done[node].is_none() {
            let fits = |range: Interval| range.bounds().0 >= 0 && range.bounds().1 <= GREATEST;
            self.done[node] = self.translate(node).filter(|packed| packed.1.is_none_or(fits));
        }
        self.done[node]
    }

    fn translate(&mut self, node: Node) -> Option<Packed> {
        let a_bool = Some(Interval::new(0, 1));
        Some(match self.unpacked.nodes[node] {
            Constant(-1) => Packed(self.graph.constant(ONES), None),
            Constant(it) => Packed(self.graph.constant(it.wrapping_mul(ONES)), Some(Interval::new(it, it))),
            Load(stream) if self.streams[stream].stride != 0 => {
                let word = self.graph.node(Load(stream));
                self.bools = self.graph.binary(Or, self.bools, word);
                Packed(word, a_bool)
            }
            fixed @ (Load(_) | Input(_)) => {
                let number = self.graph.node(fixed);
                let is_no_bool = self.graph.with(And, number, !1);
                let is_no_bool = self.graph.with(NotEqual, is_no_bool, 0);
                self.bools = self.graph.binary(Or, self.bools, is_no_bool);
                Packed(self.graph.with(Multiply, number, ONES), a_bool)
            }
            RoundNumber | Carried(_) | LaneNumbers { .. } => return None,
            Binary(And, byte, bits) if self.unpacked.as_constant(bits) == Some(0xff) => {
                self.number(byte).map(|(node, range)| Packed(node, Some(range)))?
            }
            Binary(operator, left, right) => self.binary(operator, left, right)?,
            Select(mask, if_set, if_clear) => {
                let (mask, Packed(if_set, first), Packed(if_clear, second)) =
                    (self.mask(mask)?, self.packed(if_set)?, self.packed(if_clear)?);
                let range = if first.or(second).is_some() { Some(first?.union(second?)) } else { None };
                let mask = self.spread(mask, range);
                let difference = self.graph.binary(Xor, if_set, if_clear);
                let difference = self.graph.binary(And, difference, mask);
                Packed(self.graph.binary(Xor, if_clear, difference), range)
            }
        })
    }

    fn binary(&mut self, operator: Operator, left: Node, right: Node) -> Option<Packed> {
        let (Packed(a, first), Packed(b, second)) = (self.packed(left)?, self.packed(right)?);
        let are_bools = [first, second].iter().flatten().all(|range| range.bounds().1 <= 1);
        let arithmetic = |operator| Some(first?.apply(operator, second?));
        Some(match (operator, first, second) {
            (And | Or | Xor, None, None) => Packed(self.graph.binary(operator, a, b), None),
            (And, None, Some(range)) => self.masked(a, b, range),
            (And, Some(range), None) => self.masked(b, a, range),
            (_, None, _) | (_, _, None) => return None,
            (Add, ..) => Packed(self.graph.binary(Add, a, b), arithmetic(BinaryOperator::Add)),
            (Subtract, ..) => Packed(self.graph.binary(Subtract, a, b), arithmetic(BinaryOperator::Subtract)),
            (Multiply, ..) => {
                let constant = |node| self.unpacked.as_constant(node);
                let (other, factor) =
                    constant(right).map(|it| (a, it)).or(constant(left).map(|it| (b, it)))?;
                Packed(self.graph.with(Multiply, other, factor), arithmetic(BinaryOperator::Multiply))
            }
            (Less, ..) => Packed(self.less(a, b), None),
            (LessOrEqual, ..) => {
                let is_greater = self.less(b, a);
                Packed(self.graph.with(Xor, is_greater, ONES), None)
            }
            (Equal | NotEqual, ..) => {
                let (zero, difference) = (self.graph.constant(0), self.graph.binary(Xor, a, b));
                let differs = if are_bools { difference } else { self.less(zero, difference) };
                Packed(self.graph.with(Xor, differs, if operator == Equal { ONES } else { 0 }), None)
            }
            _ => return None,
        })
    }

    /// `mask` with all the bits that a value in `range` may have.
    fn spread(&mut self, mask: Node, range: Option<Interval>) -> Node {
        self.graph.with(
            Multiply,
            mask,
            if range.is_some_and(|range| range.bounds().1 > 1) { GREATEST } else { 1 },
        )
    }

    fn masked(&mut self, mask: Node, number: Node, range: Interval) -> Packed {
        let node = match range.constant() {
            Some(constant) => self.graph.with(Multiply, mask, constant),
            None => {
                let mask = self.spread(mask, Some(range));
                self.graph.binary(And, mask, number)
            }
        };
        Packed(node, Some(range.union(Interval::new(0, 0))))
    }

    /// `right + 127 - left` reaches 128 just where `left < right`.
    fn less(&mut self, left: Node, right: Node) -> Node {
        let raised = self.graph.with(Add, right, GREATEST * ONES);
        let difference = self.graph.binary(Subtract, raised, left);
        let bits = self.graph.with(And, difference, ONES << 7);
        self.graph.with(ShiftRight, bits, 7)
    }
}
