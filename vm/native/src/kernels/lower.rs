//! From a plan's expressions to those that an instruction set has one instruction for.

use cranelift_entity::SecondaryMap;

use super::{
    body::{Access, Body, Pass, is_flipped},
    division::{self, LARGE},
    sets::InstructionSet,
    words,
};
use crate::analysis::{
    Expression::{self, *},
    Graph, Node,
    Operator::{self, *},
    VectorPlan, Work,
};

/// A pass of several vectors at a time is worth having while it has at most this many nodes.
const UNROLLED_SIZE: usize = 40;

struct Lowerer<'a> {
    plan: &'a VectorPlan,
    work: &'a Work,
    set: InstructionSet,
    graph: Graph,
    /// Which vector of a pass is being lowered, and the nodes that it has so far.
    vector: usize,
    done: SecondaryMap<Node, Option<Node>>,
    /// If dividends are taken to be small: the bits of all of them, and those of all that need only be natural.
    dividends: Option<[Node; 2]>,
    /// The carried vector that has the number of each round, if that is needed.
    rounds: Option<Node>,
    accesses: Vec<Access>,
}

/// A lane of `work` has `packing` rounds.
pub(super) fn lower(
    plan: &VectorPlan,
    work: &Work,
    packing: usize,
    set: InstructionSet,
    speculates: bool,
) -> Body {
    let mut graph = Graph::default();
    let dividends = speculates.then_some([graph.constant(0); 2]);
    let accesses = (0..4).flat_map(|later| {
        plan.streams.iter().map(move |it| Access::of(plan, it, packing, set.lanes(), later))
    });
    let (done, accesses) = (SecondaryMap::new(), accesses.collect());
    let mut it = Lowerer { plan, work, set, graph, vector: 0, done, dividends, rounds: None, accesses };
    let single = it.pass(1);
    let size = it.graph.uses(single.results()).values().filter(|&&uses| uses > 0).count();
    let unrolled =
        [4, 2].into_iter().find(|vectors| vectors * size <= UNROLLED_SIZE).map(|vectors| it.pass(vectors));
    let identities =
        work.reductions.iter().map(|it| it.1.identity().expect("the operator of a reduction has one"));
    let mut carried: Vec<_> = identities.map(|identity| it.graph.constant(identity)).collect();
    if it.rounds.is_some() {
        let lanes = LaneNumbers { is_reversed: is_flipped(plan) };
        let [lanes, first] = [lanes, Input(words::FIRST_ROUND)].map(|leaf| it.graph.node(leaf));
        carried.push(it.graph.binary(Add, lanes, first));
    }
    let (passes, speculates) = (unrolled.into_iter().chain([single]).collect(), it.dividends != dividends);
    Body {
        graph: it.graph,
        carried,
        reductions: work.reductions.len(),
        passes,
        accesses: it.accesses,
        speculates,
    }
}

impl Lowerer<'_> {
    fn pass(&mut self, vectors: usize) -> Pass {
        let (work, never, lanes) = (self.work, self.graph.constant(0), vectors * self.set.lanes());
        self.dividends = self.dividends.map(|_| [never; 2]);
        let (mut stops, mut stores, mut terms) = (Vec::new(), Vec::new(), vec![None; work.reductions.len()]);
        for vector in 0..vectors {
            (self.vector, self.done) = (vector, SecondaryMap::new());
            stops.extend([work.leaves, work.changes].map(|mask| self.lower(mask)));
            for &(stream, value) in &work.stores {
                stores.push((self.accesses[self.access(stream)], self.lower(value)));
            }
            // The terms meet first, so that the next time round has only one operation to wait for.
            for (so_far, &(_, operator, term)) in terms.iter_mut().zip(&work.reductions) {
                let term = self.lower(term);
                *so_far = Some(so_far.map_or(term, |so_far| self.binary(operator, so_far, term)));
            }
        }
        let mut next = Vec::new();
        for (terms, &(_, operator, _)) in terms.into_iter().flatten().zip(&work.reductions) {
            let before = self.graph.node(Carried(next.len()));
            next.push(self.binary(operator, before, terms));
        }
        next.extend(self.rounds.map(|rounds| self.graph.with(Add, rounds, lanes as i64)));
        let [small, natural] = self.dividends.unwrap_or([never; 2]);
        stops.extend([self.graph.with(And, small, LARGE), self.graph.with(And, natural, i64::MIN)]);
        stops.retain(|&stop| stop != never);
        Pass { lanes, stops, stores, next }
    }

    fn access(&self, stream: usize) -> usize {
        self.vector * self.plan.streams.len() + stream
    }

    fn lower(&mut self, node: Node) -> Node {
        if let Some(done) = self.done[node] {
            return done;
        }
        let lowered = match self.work.graph.nodes[node] {
            RoundNumber => {
                let rounds = *self.rounds.insert(self.graph.node(Carried(self.work.reductions.len())));
                self.graph.with(Add, rounds, (self.vector * self.set.lanes()) as i64)
            }
            Load(stream) if self.plan.streams[stream].stride == 0 => {
                self.graph.node(Input(words::of_stream(stream)))
            }
            Load(stream) => self.graph.node(Load(self.access(stream))),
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
