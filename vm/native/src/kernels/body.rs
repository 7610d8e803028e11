//! A kernel as both back ends are given it.

use super::words;
use crate::analysis::{Expression, Graph, Node, Slot, Stream, VectorPlan};

/// What a kernel does.
pub(super) struct Body {
    pub(super) graph: Graph,
    /// The first value of each carried vector. The reductions come first.
    pub(super) carried: Vec<Node>,
    pub(super) reductions: usize,
    /// Its loops, of which each takes over where the one before stops. The last has one vector at a time.
    pub(super) passes: Vec<Pass>,
    /// What the number of a load stands for.
    pub(super) accesses: Vec<Access>,
    /// Whether it stops at a dividend that is not small.
    pub(super) speculates: bool,
}

/// A loop of a kernel. It goes on while that many lanes are left.
pub(super) struct Pass {
    /// How many lanes it runs at a time.
    pub(super) lanes: usize,
    /// If one of these has any bit in any lane, it stops, and does nothing more.
    pub(super) stops: Vec<Node>,
    /// All these values are computed before any is stored.
    pub(super) stores: Vec<(Access, Node)>,
    /// The next value of each carried vector.
    pub(super) next: Vec<Node>,
}

impl Pass {
    pub(super) fn results(&self) -> impl Iterator<Item = Node> {
        self.stops.iter().chain(&self.next).copied().chain(self.stores.iter().map(|&(_, value)| value))
    }
}

impl Body {
    /// The constants and the inputs that its loops need.
    pub(super) fn numbers(&self) -> Vec<Node> {
        let uses = self.graph.uses(self.passes.iter().flat_map(Pass::results));
        let numbers = self
            .graph
            .nodes
            .iter()
            .filter(|(_, it)| matches!(it, Expression::Constant(_) | Expression::Input(_)));
        numbers.map(|(node, _)| node).filter(|&node| uses[node] > 0).collect()
    }
}

/// The vector that starts with lane `n` of the loop is in memory from `address + n * stride + displacement` up.
#[derive(Clone, Copy)]
pub(super) struct Access {
    /// The word that has the address.
    pub(super) address: Slot,
    /// In bytes: 1 or 8, or their negations. It is the size of a lane in memory too.
    pub(super) stride: i32,
    pub(super) displacement: i32,
    /// Whether the first lane has the highest address.
    pub(super) is_reversed: bool,
}

/// The order of the lanes is free. So if no stream goes up, the first lane has the last round, and none is reversed.
pub(super) fn is_flipped(plan: &VectorPlan) -> bool {
    plan.streams.iter().all(|stream| stream.stride <= 0)
}

impl Access {
    /// For the vector that comes so many `later` than the one with lane `n`.
    pub(super) fn of(plan: &VectorPlan, stream: &Stream, packing: usize, lanes: usize, later: usize) -> Self {
        // Neighbours in one array share an address, and so a register.
        let mut neighbours = plan.streams.iter().enumerate().filter_map(|(position, other)| {
            let are_alike =
                (other.array, other.start, other.stride) == (stream.array, stream.start, stream.stride);
            Some((position, i16::try_from(stream.offset.checked_sub(other.offset)?).ok()?))
                .filter(|_| are_alike)
        });
        let (first, distance) = neighbours.next().expect("it is its own neighbour");
        let size = if stream.holds_bytes { 1 } else { 8 };
        let stride = stream.stride as i32 * packing as i32 * size;
        let displacement =
            i32::from(distance) * size + stride * (later * lanes) as i32 + stride.min(0) * (lanes as i32 - 1);
        Self {
            address: words::of_stream(first),
            stride,
            displacement,
            is_reversed: (stride < 0) != is_flipped(plan),
        }
    }
}
