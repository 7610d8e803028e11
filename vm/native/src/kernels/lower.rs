//! From a plan's expressions to those that an instruction set has one instruction for.

use cranelift_entity::SecondaryMap;

use super::{
    division::{self, LARGE},
    sets::InstructionSet,
    words,
};
use crate::analysis::{
    Expression::{self, *},
    Graph, Node,
    Operator::{self, *},
    Slot, Stream, VectorPlan, Work,
};

/// What a kernel does for each vector.
pub(super) struct Body {
    pub(super) graph: Graph,
    /// If this has any bit in any lane, the kernel stops, and does nothing more.
    pub(super) stops: Node,
    pub(super) stores: Vec<(Access, Node)>,
    /// The first and the next value of each [`Carried`] vector. A next value may be a later one of them.
    pub(super) carried: Vec<(Node, Node)>,
    /// What each reduction has gathered in the end, in terms of those.
    pub(super) totals: Vec<Node>,
    /// How each stream that moves is reached.
    pub(super) accesses: Vec<Access>,
    /// Whether it stops at a dividend that is not small.
    pub(super) speculates: bool,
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
fn is_flipped(plan: &VectorPlan) -> bool {
    plan.streams.iter().all(|stream| stream.stride <= 0)
}

impl Access {
    fn of(plan: &VectorPlan, stream: &Stream, packing: usize, set: InstructionSet) -> Self {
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
        let displacement = i32::from(distance) * size + stride.min(0) * (set.lanes() as i32 - 1);
        Self {
            address: words::of_stream(first),
            stride,
            displacement,
            is_reversed: (stride < 0) != is_flipped(plan),
        }
    }
}

struct Lowerer<'a> {
    plan: &'a VectorPlan,
    work: &'a Work,
    set: InstructionSet,
    graph: Graph,
    done: SecondaryMap<Node, Option<Node>>,
    /// If dividends are taken to be small: the bits of all of them, and those of all that need only be natural.
    dividends: Option<[Node; 2]>,
    carried: Vec<(Node, Node)>,
}

impl Body {
    /// A lane of `work` has `packing` rounds.
    pub(super) fn of(
        plan: &VectorPlan,
        work: &Work,
        packing: usize,
        set: InstructionSet,
        speculates: bool,
    ) -> Self {
        let mut graph = Graph::default();
        let never = graph.constant(0);
        let dividends = speculates.then_some([never; 2]);
        let mut it =
            Lowerer { plan, work, set, graph, done: SecondaryMap::new(), dividends, carried: Vec::new() };
        let accesses: Vec<_> =
            plan.streams.iter().map(|stream| Access::of(plan, stream, packing, set)).collect();
        let stores = work.stores.iter().map(|&(stream, value)| (accesses[stream], it.lower(value))).collect();
        let totals = work.reductions.iter().map(|&(_, operator, term)| it.gather(operator, term)).collect();
        let stops = [work.leaves, work.changes].map(|mask| it.lower(mask));
        let Lowerer { mut graph, dividends, carried, .. } = it;
        let [small, natural] = dividends.unwrap_or([never; 2]);
        let too_large = [graph.with(And, small, LARGE), graph.with(And, natural, i64::MIN)];
        let stops = stops.into_iter().chain(too_large).fold(never, |all, it| graph.binary(Or, all, it));
        Self { graph, stops, stores, carried, totals, accesses, speculates: too_large != [never; 2] }
    }

    /// How often each node is needed for a vector.
    pub(super) fn uses(&self) -> SecondaryMap<Node, usize> {
        let results = self.stores.iter().map(|it| it.1).chain(self.carried.iter().map(|it| it.1));
        self.graph.uses(results.chain(self.stop()))
    }

    /// [`Self::stops`], unless it never does.
    pub(super) fn stop(&self) -> Option<Node> {
        (self.graph.as_constant(self.stops) != Some(0)).then_some(self.stops)
    }
}

impl Lowerer<'_> {
    fn lower(&mut self, node: Node) -> Node {
        if let Some(done) = self.done[node] {
            return done;
        }
        let lowered = match self.work.graph.nodes[node] {
            RoundNumber => {
                let lanes = LaneNumbers { is_reversed: is_flipped(self.plan) };
                let [lanes, first, rounds] = [lanes, Input(words::FIRST_ROUND), Carried(self.carried.len())]
                    .map(|it| self.graph.node(it));
                let next = self.graph.with(Add, rounds, self.set.lanes() as i64);
                self.carried.push((self.graph.binary(Add, lanes, first), next));
                rounds
            }
            Load(stream) if self.plan.streams[stream].stride == 0 => {
                self.graph.node(Input(words::of_stream(stream)))
            }
            Binary(operator, left, right) => {
                let (left, right) = (self.lower(left), self.lower(right));
                self.binary(operator, left, right)
            }
            Select(mask, if_set, if_clear) => {
                let select = Select(self.lower(mask), self.lower(if_set), self.lower(if_clear));
                self.graph.node(select)
            }
            leaf => self.graph.node(leaf),
        };
        *self.done[node].insert(lowered)
    }

    /// Gives the total. Two vectors take turns to gather the terms, so that neither waits for its last one.
    fn gather(&mut self, operator: Operator, term: Node) -> Node {
        let term = self.lower(term);
        let nothing = self.graph.constant(operator.identity().expect("the operator of a reduction has one"));
        let [due, resting] = [0, 1].map(|it| self.graph.node(Carried(self.carried.len() + it)));
        let gathered = self.binary(operator, due, term);
        if self.work.reductions.len() > 2 || gathered == due {
            self.carried.push((nothing, gathered));
            return due;
        }
        self.carried.extend([(nothing, resting), (nothing, gathered)]);
        self.binary(operator, due, resting)
    }

    fn binary(&mut self, operator: Operator, left: Node, right: Node) -> Node {
        match operator {
            Divide | Remainder => self.divide(operator, left, right),
            Multiply if self.graph.as_constant(left).is_some() => self.multiply(right, left),
            Multiply => self.multiply(left, right),
            _ if self.set == InstructionSet::Avx512 => self.graph.binary(operator, left, right),
            Least | Greatest => {
                let (is_less, [if_less, otherwise]) = (
                    self.graph.binary(Less, left, right),
                    if operator == Least { [left, right] } else { [right, left] },
                );
                self.graph.node(Select(is_less, if_less, otherwise))
            }
            LessOrEqual | NotEqual => {
                let opposite =
                    self.graph.binary(if operator == NotEqual { Equal } else { Less }, right, left);
                self.graph.with(Xor, opposite, -1)
            }
            _ => self.graph.binary(operator, left, right),
        }
    }

    fn multiply(&mut self, left: Node, right: Node) -> Node {
        let graph = &mut self.graph;
        if let Some(factor @ 1..) = graph.as_constant(right)
            && factor.count_ones() == 1
        {
            return graph.with(ShiftLeft, left, factor.ilog2().into());
        }
        if self.set != InstructionSet::Avx2 {
            return graph.binary(Multiply, left, right);
        }
        let [first, second] = [(left, right), (right, left)].map(|(one, other)| {
            let upper = graph.with(ShiftRight, one, 32);
            graph.binary(MultiplyHalves, other, upper)
        });
        let (middle, low) = (graph.binary(Add, first, second), graph.binary(MultiplyHalves, left, right));
        let middle = graph.with(ShiftLeft, middle, 32);
        graph.binary(Add, low, middle)
    }

    fn divide(&mut self, operator: Operator, dividend: Node, divisor: Node) -> Node {
        let (constant, graph) = (self.graph.as_constant(divisor), &mut self.graph);
        let shift = constant.filter(|it| it.count_ones() == 1).map(|it| i64::from(it.ilog2()));
        let parts = match graph.nodes[divisor] {
            Input(slot) => {
                let known = self.plan.divisors.iter().position(|&it| it == slot).expect("the plan lists it");
                std::array::from_fn(|part| Input(words::of_divisor(known) + part))
            }
            _ => division::parts(constant.expect("a divisor is an input or a constant")).map(Constant),
        };
        let parts = parts.map(|part: Expression| graph.node(part));
        let quotient = match (&mut self.dividends, shift) {
            (Some([_, natural]), Some(shift)) => {
                *natural = graph.binary(Or, *natural, dividend);
                let (operator, right) =
                    if operator == Divide { (ShiftRight, shift) } else { (And, (1 << shift) - 1) };
                return graph.with(operator, dividend, right);
            }
            (Some([small, _]), None) if constant.is_none_or(|it| it & LARGE == 0) => {
                let operands =
                    if constant.is_some() { dividend } else { graph.binary(Or, dividend, divisor) };
                *small = graph.binary(Or, *small, operands);
                let quotient = division::small_quotient(graph, dividend, parts);
                let multiple = graph.binary(MultiplyHalves, quotient, divisor);
                return if operator == Divide {
                    quotient
                } else {
                    graph.binary(Subtract, dividend, multiple)
                };
            }
            _ => {
                let signs = graph.with(Less, dividend, 0);
                let size = division::with_signs(graph, dividend, signs);
                let size = match shift {
                    Some(shift) => graph.with(ShiftRight, size, shift),
                    None => division::natural_quotient(graph, size, parts),
                };
                division::with_signs(graph, size, signs)
            }
        };
        if operator == Divide {
            return quotient;
        }
        let multiple = self.multiply(quotient, divisor);
        self.graph.binary(Subtract, dividend, multiple)
    }
}
