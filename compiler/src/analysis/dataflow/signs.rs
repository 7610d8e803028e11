//! Sign analysis: at each node, a state that maps every variable to a member of this lattice.
//!
//! ```text
//!     ⊤
//!   / | \       in(n)  = ⨆ out(p), over the predecessors p of n
//!  −  0  +      out(n) = in(n) with d ↦ the sign of e, for each `d <- e` of n in turn
//!   \ | /
//!     ⊥
//! ```
//!
//! Like the textbooks it takes numbers to be unbounded, so the optimizer must never rely on it.

use std::{cmp::Ordering, fmt};

use cranelift_entity::SecondaryMap;
use simp_runtime::BinaryOperator;

use super::fixed_point::{Direction, Equations, FixedPoint, Flow, Rounds, TooLarge};
use crate::{
    analysis::FlowGraph,
    ir::{BlockId, Operand, Operation, Variable},
};

/// What is known of the sign of a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sign {
    /// ⊥: there is no value.
    #[default]
    Bottom,
    /// Below 0.
    Negative,
    /// 0, or `false`.
    Zero,
    /// Above 0, or `true`.
    Positive,
    /// ⊤: it may have several signs.
    Top,
}

impl Sign {
    fn of(number: i64) -> Self {
        match number.cmp(&0) {
            Ordering::Less => Self::Negative,
            Ordering::Equal => Self::Zero,
            Ordering::Greater => Self::Positive,
        }
    }

    /// The least upper bound.
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Bottom, only) | (only, Self::Bottom) => only,
            _ if self == other => self,
            _ => Self::Top,
        }
    }

    /// The rule of signs for `self operator right`. It is found by trying: two numbers of each sign
    /// are enough to give every sign that a result can have. A division by zero gives none.
    fn apply(self, operator: BinaryOperator, right: Self) -> Self {
        let pairs = self.examples().iter().flat_map(|&x| right.examples().iter().map(move |&y| (x, y)));
        pairs.filter_map(|(x, y)| operator.apply(x, y).ok()).map(Self::of).fold(Self::Bottom, Self::join)
    }

    fn examples(self) -> &'static [i64] {
        match self {
            Self::Bottom => &[],
            Self::Negative => &[-2, -1],
            Self::Zero => &[0],
            Self::Positive => &[1, 2],
            Self::Top => &[-2, -1, 0, 1, 2],
        }
    }
}

impl fmt::Display for Sign {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["⊥", "−", "0", "+", "⊤"][*self as usize])
    }
}

/// The sign of each variable at one point.
pub type State = SecondaryMap<Variable, Sign>;

/// The least solution of the equations of one function.
#[derive(Clone, Debug)]
pub struct Signs(FixedPoint<State>);

impl Signs {
    /// Analyses `graph`, which may be in SSA form or not.
    pub fn new(graph: &FlowGraph<'_>, rounds: Rounds) -> Result<Self, TooLarge> {
        let equations = SignEquations(Flow { graph, direction: Direction::Forward });
        equations.check_size(0)?;
        let mut states = FixedPoint::start(&equations, rounds, |node| equations.given(node));
        states.iterate(&equations, &equations.flow().order(rounds))?;
        Ok(Self(states))
    }

    /// The state at the top of `node`, before its φs.
    pub fn before(&self, node: BlockId) -> &State {
        &self.0.before[node]
    }

    /// The state at the bottom of `node`.
    pub fn after(&self, node: BlockId) -> &State {
        &self.0.after[node]
    }

    /// The state before each node at the start, and after each round that changed something.
    pub fn rounds(&self) -> &[SecondaryMap<BlockId, State>] {
        &self.0.rounds
    }
}

struct SignEquations<'a>(Flow<'a>);

impl SignEquations<'_> {
    /// What holds whatever flows to `node`: on entry, the parameters may be anything.
    fn given(&self, node: BlockId) -> State {
        let (function, mut state) = (&self.0.graph.function, State::new());
        if node == function.entry() {
            function.signature.parameters.iter().for_each(|&parameter| state[parameter] = Sign::Top);
        }
        state
    }
}

impl Equations for SignEquations<'_> {
    type Value = State;

    fn flow(&self) -> Flow<'_> {
        self.0
    }

    fn check_size(&self, kept_rounds: usize) -> Result<(), TooLarge> {
        let function = &self.0.graph.function;
        let state = size_of::<State>() + function.variables.count();
        TooLarge::check(function.layout.len().saturating_mul(4 + kept_rounds), state)
    }

    fn before(&self, node: BlockId, after: &SecondaryMap<BlockId, State>) -> State {
        let mut state = self.given(node);
        for (variable, &sign) in self.0.sources(node).flat_map(|source| after[source].iter()) {
            state[variable] = state[variable].join(sign);
        }
        state
    }

    fn after(&self, node: BlockId, before: &State) -> State {
        let (block, mut state) = (&self.0.graph.function.blocks[node], before.clone());
        for phi in &block.phis {
            let operands = self.0.sources(node).filter_map(|source| phi.operands.get(&source));
            state[phi.destination] =
                operands.map(|&operand| sign_of(operand, before)).fold(Sign::Bottom, Sign::join);
        }
        for instruction in &block.instructions {
            let Some(destination) = instruction.destination else { continue };
            state[destination] = match instruction.operation {
                Operation::Copy { source } => sign_of(source, &state),
                Operation::Binary { operator, left, right } => {
                    sign_of(left, &state).apply(operator, sign_of(right, &state))
                }
                _ => Sign::Top,
            };
        }
        state
    }
}

fn sign_of(operand: Operand, state: &State) -> Sign {
    match operand {
        Operand::Variable(variable) => state[variable],
        Operand::Constant(number) => Sign::of(number),
    }
}
