//! Expressions that are computed for many rounds at once. They have no branch, and cannot trap.
//!
//! A comparison gives a *mask*: all ones where it holds, and 0 where it does not.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use hashbrown::HashMap;
use simp_runtime::BinaryOperator;

use Expression::*;
use Operator::*;

/// An expression of a [`Graph`]. Its operands have lower numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(u32);
entity_impl!(Node, "node");

/// The position of a word that machine code passes to a vector loop. An input's is below 64.
pub(crate) type Slot = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Expression {
    Constant(i64),
    Input(Slot),
    /// The number of the round, counting from 0.
    RoundNumber,
    /// What the element of this stream holds when the round starts.
    Load(usize),
    Binary(Operator, Node, Node),
    /// The second where the first, a mask, is set, and else the third.
    Select(Node, Node, Node),
    /// In a kernel: a vector that is handed on from one time round to the next.
    Carried(usize),
    /// In a kernel: 0, 1, 2 and so on in the lanes, or the same from the last lane back.
    LaneNumbers {
        is_reversed: bool,
    },
}

/// The right operand of a division is a constant or an input, and is at least 2.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    /// The product of the low 32 bits of each operand.
    MultiplyHalves,
    Divide,
    Remainder,
    Least,
    Greatest,
    And,
    Or,
    Xor,
    /// By a constant or an input below 64. Both shifts bring in zeros.
    ShiftLeft,
    ShiftRight,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
}

impl Operator {
    /// What it does in one round.
    #[inline(always)]
    fn apply(self, left: i64, right: i64) -> i64 {
        match self {
            Add => left.wrapping_add(right),
            Subtract => left.wrapping_sub(right),
            Multiply => left.wrapping_mul(right),
            MultiplyHalves => (u64::from(left as u32) * u64::from(right as u32)) as i64,
            Divide => left / right,
            Remainder => left % right,
            Least => left.min(right),
            Greatest => left.max(right),
            And => left & right,
            Or => left | right,
            Xor => left ^ right,
            ShiftLeft => left << right,
            ShiftRight => (left.cast_unsigned() >> right).cast_signed(),
            Less => -i64::from(left < right),
            LessOrEqual => -i64::from(left <= right),
            Equal => -i64::from(left == right),
            NotEqual => -i64::from(left != right),
        }
    }

    /// `first`, combined with each of `others` in turn.
    pub(crate) fn reduce(self, first: i64, others: &[i64]) -> i64 {
        match self {
            // A loop of its own is much quicker, and most reductions are sums.
            Add => others.iter().fold(first, |total, &other| Add.apply(total, other)),
            _ => others.iter().fold(first, |total, &other| self.apply(total, other)),
        }
    }

    /// The operand that leaves the other as it is, for an operator whose operands can be regrouped at will.
    pub(crate) fn identity(self) -> Option<i64> {
        match self {
            Add | Or | Xor => Some(0),
            Multiply => Some(1),
            Least => Some(i64::MAX),
            Greatest => Some(i64::MIN),
            And => Some(-1),
            _ => None,
        }
    }
}

impl Expression {
    pub(crate) fn operands(self) -> impl Iterator<Item = Node> {
        let operands = match self {
            Binary(_, left, right) => [Some(left), Some(right), None],
            Select(mask, if_set, if_clear) => [mask, if_set, if_clear].map(Some),
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }
}

/// Expressions, each of which is made only once.
#[derive(Clone, Default)]
pub(crate) struct Graph {
    pub(crate) nodes: PrimaryMap<Node, Expression>,
    /// For each node, a bit for each input that it depends on.
    inputs: PrimaryMap<Node, u64>,
    known: HashMap<Expression, Node>,
}

impl Graph {
    pub(crate) fn node(&mut self, expression: Expression) -> Node {
        *self.known.entry(expression).or_insert_with(|| {
            let own = if let Input(slot) = expression { 1_u64.unbounded_shl(slot as u32) } else { 0 };
            self.inputs.push(expression.operands().fold(own, |all, operand| all | self.inputs[operand]));
            self.nodes.push(expression)
        })
    }

    /// How often the `results` need each node.
    pub(crate) fn uses(&self, results: impl IntoIterator<Item = Node>) -> SecondaryMap<Node, usize> {
        let mut uses = SecondaryMap::new();
        results.into_iter().for_each(|result| uses[result] += 1);
        for (node, expression) in self.nodes.iter().rev() {
            if uses[node] > 0 {
                expression.operands().for_each(|operand| uses[operand] += 1);
            }
        }
        uses
    }

    pub(crate) fn with(&mut self, operator: Operator, left: Node, right: i64) -> Node {
        let right = self.constant(right);
        self.binary(operator, left, right)
    }

    pub(crate) fn constant(&mut self, number: i64) -> Node {
        self.node(Constant(number))
    }

    pub(crate) fn as_constant(&self, node: Node) -> Option<i64> {
        if let Constant(number) = self.nodes[node] { Some(number) } else { None }
    }

    pub(crate) fn depends_on(&self, node: Node, slot: Slot) -> bool {
        self.inputs[node] >> slot & 1 == 1
    }

    pub(crate) fn binary(&mut self, operator: Operator, left: Node, right: Node) -> Node {
        match (operator, self.nodes[left], self.nodes[right]) {
            (_, Constant(left), Constant(right)) => self.constant(operator.apply(left, right)),
            (_, Constant(number), _) if Some(number) == operator.identity() => right,
            (_, _, Constant(number)) if Some(number) == operator.identity() => left,
            (And | Or, ..) if left == right => left,
            (MultiplyHalves, _, Constant(0)) => right,
            // Whether a power of two divides a number shows in the low bits.
            (Equal | NotEqual, Binary(Remainder, dividend, divisor), Constant(0))
                if let Some(divisor) = self.as_constant(divisor).filter(|it| it.count_ones() == 1) =>
            {
                let low = self.with(And, dividend, divisor - 1);
                self.binary(operator, low, right)
            }
            _ => self.node(Binary(operator, left, right)),
        }
    }

    /// What the bytecode's `operator` gives, except that a comparison gives a mask.
    pub(crate) fn operation(&mut self, operator: BinaryOperator, left: Node, right: Node) -> Node {
        match operator {
            BinaryOperator::Add => self.binary(Add, left, right),
            BinaryOperator::Subtract => self.binary(Subtract, left, right),
            BinaryOperator::Multiply => self.binary(Multiply, left, right),
            BinaryOperator::Divide => self.binary(Divide, left, right),
            BinaryOperator::Remainder => self.binary(Remainder, left, right),
            BinaryOperator::Less => self.binary(Less, left, right),
            BinaryOperator::LessOrEqual => self.binary(LessOrEqual, left, right),
            BinaryOperator::Greater => self.binary(Less, right, left),
            BinaryOperator::GreaterOrEqual => self.binary(LessOrEqual, right, left),
            BinaryOperator::Equal => self.binary(Equal, left, right),
            BinaryOperator::NotEqual => self.binary(NotEqual, left, right),
        }
    }

    fn not(&mut self, mask: Node) -> Node {
        match self.nodes[mask] {
            Binary(Less, left, right) => self.binary(LessOrEqual, right, left),
            Binary(LessOrEqual, left, right) => self.binary(Less, right, left),
            Binary(Equal, left, right) => self.binary(NotEqual, left, right),
            Binary(NotEqual, left, right) => self.binary(Equal, left, right),
            _ => self.with(Xor, mask, -1),
        }
    }

    /// A selection, in a form that reductions can still be recognized in.
    pub(crate) fn select(&mut self, mask: Node, if_set: Node, if_clear: Node) -> Node {
        match self.nodes[mask] {
            _ if if_set == if_clear => if_set,
            Constant(0) => if_clear,
            Constant(_) => if_set,
            Binary(Less | LessOrEqual, a, b) if [a, b] == [if_set, if_clear] => self.binary(Least, a, b),
            Binary(Less | LessOrEqual, a, b) if [b, a] == [if_set, if_clear] => self.binary(Greatest, a, b),
            _ => self.node(Select(mask, if_set, if_clear)),
        }
    }

    /// A selection, in its cheapest form.
    pub(crate) fn blend(&mut self, mask: Node, if_set: Node, if_clear: Node) -> Node {
        match (self.as_constant(if_set), self.as_constant(if_clear)) {
            _ if if_set == if_clear => if_set,
            (_, Some(0)) => self.binary(And, mask, if_set),
            (Some(-1), _) => self.binary(Or, mask, if_clear),
            (Some(0), _) | (_, Some(-1)) => {
                let opposite = self.not(mask);
                self.blend(opposite, if_clear, if_set)
            }
            _ => self.select(mask, if_set, if_clear),
        }
    }
}
