//! The source tree.
//!
//! Expressions and blocks live in two arenas and name each other by id, so a tree of any shape is
//! dropped without recursion. A walk may recurse on nesting, through [`Program::with_stack`], but must
//! loop over what is merely long: `else if` arms are a list, and [`Program::chain`] unrolls `a + b + …`.

use std::{fmt, ops::Index, sync::Arc};

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use simp_runtime::BinaryOperator;

use crate::{Span, Symbol, Symbols};

/// A function of one program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

/// A parameter or variable of one function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(u32);
entity_impl!(LocalId, "local");

/// A block of one program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(u32);
entity_impl!(BlockId, "block");

/// An expression of one program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExpressionId(u32);
entity_impl!(ExpressionId, "expression");

/// A whole program. Index it with the id of an expression or a block, or with a symbol.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The functions in source order, then the main program.
    pub functions: PrimaryMap<FunctionId, Function>,
    /// The names of its functions and variables.
    pub symbols: Arc<Symbols>,
    /// In post-order: an expression comes straight after its operands.
    pub(crate) expressions: PrimaryMap<ExpressionId, Expression>,
    pub(crate) blocks: PrimaryMap<BlockId, Block>,
    pub(crate) callees: SecondaryMap<Symbol, Option<Callee>>,
    /// The deepest nesting of blocks, brackets and prefix operators.
    pub(crate) nesting: usize,
    /// Whether text was skipped after a syntax error, so that checking the rest would mislead.
    pub(crate) has_gaps: bool,
}

/// A function, or the main program.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name. The main program has none.
    pub name: Option<Identifier>,
    /// Its parameters, which are its first locals. The main program has one, `input`.
    pub parameters: Vec<Parameter>,
    /// The declared result, unless that is `unit`. The main program's is inferred instead.
    pub result: Option<(Type, Span)>,
    /// Its parameters and variables, each with its first mention.
    pub locals: PrimaryMap<LocalId, Identifier>,
    /// Its statements.
    pub body: BlockId,
    /// From `func` to the result type.
    pub heading: Span,
}

/// A name, and where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identifier {
    /// The name.
    pub symbol: Symbol,
    /// The place.
    pub span: Span,
}

/// `name: type`.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// The variable that holds it.
    pub local: LocalId,
    /// Its type.
    pub declared: Type,
    /// The name and the type. It is empty for `input`.
    pub span: Span,
}

/// The type of a value: a scalar inside any number of brackets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Type {
    /// What is innermost.
    pub scalar: Scalar,
    /// 0 for `int`, 1 for `[int]`, and so on.
    pub dimensions: u32,
}

/// A type that is not an array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scalar {
    /// `int`
    #[default]
    Int,
    /// `bool`
    Bool,
}

impl Type {
    /// `int`
    pub const INT: Self = Self { scalar: Scalar::Int, dimensions: 0 };
    /// `bool`
    pub const BOOL: Self = Self { scalar: Scalar::Bool, dimensions: 0 };
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dimensions = self.dimensions as usize;
        let scalar = if self.scalar == Scalar::Int { "int" } else { "bool" };
        write!(formatter, "{}{scalar}{}", "[".repeat(dimensions), "]".repeat(dimensions))
    }
}

/// `{ statements }`, or the main program.
#[derive(Clone, Debug)]
pub struct Block {
    /// The statements, in order.
    pub statements: Vec<Statement>,
    /// The closing brace, or the last token of the main program.
    pub end: Span,
}

/// A statement, and where it is written.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What it is.
    pub kind: StatementKind,
    /// The place, without the closing `;`.
    pub span: Span,
}

/// The kinds of statement.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "each variant shows its fields in the syntax of SIMP")]
pub enum StatementKind {
    /// `target = value;`
    Assign { target: LocalId, value: ExpressionId },
    /// `array[index] = value;`, where `element` is the place of `array[index]`
    Store { array: ExpressionId, index: ExpressionId, value: ExpressionId, element: Span },
    /// `call;`, an [`ExpressionKind::Call`] whose result is dropped
    Call(ExpressionId),
    /// `if arms[0] else if arms[1] … [else otherwise]`
    If { arms: Vec<Arm>, otherwise: Option<BlockId> },
    /// `while condition body`
    While { condition: ExpressionId, body: BlockId },
    /// `break;`
    Break,
    /// `continue;`
    Continue,
    /// `return [value];`
    Return(Option<ExpressionId>),
    /// `free array;`
    Free(ExpressionId),
    /// `nop;`
    Nop,
}

/// One `if condition body` of an `else if` chain.
#[derive(Clone, Copy, Debug)]
pub struct Arm {
    /// What is tested.
    pub condition: ExpressionId,
    /// What runs if it is true.
    pub body: BlockId,
}

/// An expression, and where it is written.
#[derive(Clone, Debug)]
pub struct Expression {
    /// What it is.
    pub kind: ExpressionKind,
    /// The place, without any parentheses around the whole.
    pub span: Span,
}

/// The kinds of expression.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "each variant shows its fields in the syntax of SIMP")]
pub enum ExpressionKind {
    /// `42`, or `-42`
    Int(i64),
    /// `true` or `false`
    Bool(bool),
    /// `x`
    Local(LocalId),
    /// `-operand`
    Negate(ExpressionId),
    /// `!operand`
    Not(ExpressionId),
    /// `left operator right`
    Infix { operator: Infix, left: ExpressionId, right: ExpressionId },
    /// `array[index]`
    Index { array: ExpressionId, index: ExpressionId },
    /// `element[length]`, as in `int[n]`
    NewArray { element: Type, length: ExpressionId },
    /// `name(arguments…)`; see [`Program::callee`]
    Call { name: Identifier, arguments: Box<[ExpressionId]> },
}

/// An operator between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    /// Arithmetic or a comparison, which evaluates both operands.
    Strict(BinaryOperator),
    /// `&&`
    And,
    /// `||`
    Or,
}

impl Infix {
    /// How tightly it binds, from 1 for `||` to 6 for `*`.
    pub fn precedence(self) -> u8 {
        use BinaryOperator::*;
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Strict(Equal | NotEqual) => 3,
            Self::Strict(Less | LessOrEqual | Greater | GreaterOrEqual) => 4,
            Self::Strict(Add | Subtract) => 5,
            Self::Strict(Multiply | Divide | Remainder) => 6,
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Strict(operator) => operator.symbol(),
            Self::And => "&&",
            Self::Or => "||",
        }
    }
}

/// One `operator right` of a chain such as `a + b - c`.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The operator.
    pub operator: Infix,
    /// Its right operand.
    pub right: ExpressionId,
    /// The chain up to and including this link.
    pub whole: ExpressionId,
}

/// What a call runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// A function of the program.
    Function(FunctionId),
    /// The built-in `print`.
    Print,
    /// The built-in `len`.
    Length,
}

impl Program {
    /// The main program.
    pub fn main(&self) -> FunctionId {
        FunctionId::new(self.functions.len() - 1)
    }

    /// The name of a function; the main program has none.
    pub fn function_name(&self, function: FunctionId) -> Option<&str> {
        self.functions[function].name.map(|name| &self[name.symbol])
    }

    /// What a call of `name` runs. In a checked program every call has a callee.
    pub fn callee(&self, name: Identifier) -> Option<Callee> {
        self.callees[name.symbol]
    }

    /// Whether `condition` is the literal `true`, which makes a loop endless but for `break`.
    pub fn is_literal_true(&self, condition: ExpressionId) -> bool {
        matches!(self[condition].kind, ExpressionKind::Bool(true))
    }

    /// Unrolls `a + b - c` into `a` and the links `+ b` and `- c`, as far as operators of one
    /// precedence go. Any other expression is a chain with no links.
    pub fn chain(&self, mut first: ExpressionId) -> (ExpressionId, Vec<Link>) {
        let mut links = Vec::<Link>::new();
        while let ExpressionKind::Infix { operator, left, right } = self[first].kind
            && links.last().is_none_or(|link| link.operator.precedence() == operator.precedence())
        {
            links.push(Link { operator, right, whole: first });
            first = left;
        }
        links.reverse();
        (first, links)
    }

    /// Every part of `root` in the order of evaluation: operands first, and `root` itself last.
    pub fn parts(&self, root: ExpressionId) -> impl Iterator<Item = ExpressionId> + use<> {
        let mut first = root;
        while let Some(operand) = self[first].kind.first_operand() {
            first = operand;
        }
        (first.index()..root.index() + 1).map(ExpressionId::new)
    }

    /// The variables that `root` reads, from left to right, each with the part that names it.
    pub fn reads(&self, root: ExpressionId) -> impl Iterator<Item = (ExpressionId, LocalId)> {
        self.parts(root).filter_map(|part| match self[part].kind {
            ExpressionKind::Local(local) => Some((part, local)),
            _ => None,
        })
    }

    /// Calls `visit` on every statement within `block`, in source order. It recurses on nesting.
    pub fn visit_statements(&self, block: BlockId, visit: &mut impl FnMut(&Statement)) {
        self.with_stack(|| {
            for statement in &self[block].statements {
                visit(statement);
                match statement.kind {
                    StatementKind::If { ref arms, otherwise } => {
                        let bodies = arms.iter().map(|arm| arm.body).chain(otherwise);
                        bodies.for_each(|body| self.visit_statements(body, visit));
                    }
                    StatementKind::While { body, .. } => self.visit_statements(body, visit),
                    _ => {}
                }
            }
        })
    }

    /// How many expressions and blocks there are.
    pub fn size(&self) -> usize {
        self.expressions.len() + self.blocks.len()
    }

    /// Runs `walk` with stack for one level of nesting. A walk that recurses calls this at each level.
    pub fn with_stack<T>(&self, walk: impl FnOnce() -> T) -> T {
        super::nesting::with_stack(self.nesting, walk)
    }
}

impl ExpressionKind {
    fn first_operand(&self) -> Option<ExpressionId> {
        match *self {
            Self::Int(_) | Self::Bool(_) | Self::Local(_) => None,
            Self::Negate(first)
            | Self::Not(first)
            | Self::Infix { left: first, .. }
            | Self::Index { array: first, .. }
            | Self::NewArray { length: first, .. } => Some(first),
            Self::Call { ref arguments, .. } => arguments.first().copied(),
        }
    }
}

impl StatementKind {
    /// The expressions of a statement that has no blocks, in the order of evaluation.
    pub fn operands(&self) -> impl Iterator<Item = ExpressionId> + use<> {
        let (operands, count) = match *self {
            Self::Assign { value: only, .. }
            | Self::Call(only)
            | Self::Free(only)
            | Self::Return(Some(only)) => ([only; 3], 1),
            Self::Store { array, index, value, .. } => ([array, index, value], 3),
            _ => ([ExpressionId::new(0); 3], 0),
        };
        operands.into_iter().take(count)
    }
}

impl Index<ExpressionId> for Program {
    type Output = Expression;

    fn index(&self, expression: ExpressionId) -> &Expression {
        &self.expressions[expression]
    }
}

impl Index<BlockId> for Program {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block]
    }
}

impl Index<Symbol> for Program {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol]
    }
}
