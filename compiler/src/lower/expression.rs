//! The rules for expressions.
//!
//! A destination is written only once every operand has been read, so it may be one of them.

use cranelift_entity::EntityRef;
use simp_runtime::BinaryOperator;

use super::{
    Lowering, Munch,
    emitter::{Jumps, variable},
};
use crate::{
    ir::{FunctionId, Operand, Operation, Variable},
    syntax::ast::{Callee, ExpressionId, ExpressionKind, Infix},
};

const ZERO: Operand = Operand::Constant(0);

impl Lowering<'_> {
    /// The operand that holds the value of `expression`, after any code that computes it.
    pub(super) fn operand(&mut self, expression: ExpressionId) -> Operand {
        match self.atom(expression) {
            Some(atom) if self.munch != Munch::V1 => atom,
            _ => self.compute(expression, None).into(),
        }
    }

    /// A literal or a variable, which needs no code.
    pub(super) fn atom(&self, expression: ExpressionId) -> Option<Operand> {
        match self.program[expression].kind {
            ExpressionKind::Int(number) => Some(Operand::Constant(number)),
            ExpressionKind::Bool(truth) => Some(Operand::Constant(truth.into())),
            ExpressionKind::Local(local) => Some(variable(local).into()),
            _ => None,
        }
    }

    /// Computes `expression` into `destination`, or else into a new temporary.
    pub(super) fn compute(&mut self, expression: ExpressionId, destination: Option<Variable>) -> Variable {
        self.program.with_stack(|| {
            let destination = destination.or_else(|| self.early_temporary());
            if let ExpressionKind::Infix { operator: operator @ (Infix::And | Infix::Or), .. } =
                self.program[expression].kind
            {
                return self.short_circuit(expression, operator == Infix::Or, destination);
            }
            let operation = self.operation(expression);
            self.emit(destination, operation, expression)
        })
    }

    /// `v1` names a result before its operands, from the top down; the others name it after them.
    fn early_temporary(&mut self) -> Option<Variable> {
        (self.munch == Munch::V1).then(|| self.code.temporary())
    }

    fn emit(
        &mut self,
        destination: Option<Variable>,
        operation: Operation,
        origin: ExpressionId,
    ) -> Variable {
        let destination = destination.unwrap_or_else(|| self.code.temporary());
        self.code.instruction(Some(destination), operation, self.program[origin].span);
        destination
    }

    /// The outermost operation of `expression`, after the code for its operands.
    pub(super) fn operation(&mut self, expression: ExpressionId) -> Operation {
        match self.program[expression].kind {
            ExpressionKind::Int(_) | ExpressionKind::Bool(_) | ExpressionKind::Local(_) => {
                Operation::Copy { source: self.atom(expression).expect("these are the atoms") }
            }
            ExpressionKind::Negate(operand) => Operation::Binary {
                operator: BinaryOperator::Subtract,
                left: ZERO,
                right: self.operand(operand),
            },
            ExpressionKind::Not(operand) => Operation::Binary {
                operator: BinaryOperator::Equal,
                left: self.operand(operand),
                right: ZERO,
            },
            ExpressionKind::Infix { operator, left, right } => {
                let left = self.left_operand(left);
                self.binary(operator, left, right)
            }
            ExpressionKind::Index { array, index } => {
                Operation::Load { array: self.operand(array), index: self.operand(index) }
            }
            ExpressionKind::NewArray { length, .. } => Operation::Allocate { length: self.operand(length) },
            ExpressionKind::Call { name, ref arguments } => {
                self.call(self.program.callee(name).expect("a checked call has a callee"), arguments)
            }
        }
    }

    fn binary(&mut self, operator: Infix, left: Operand, right: ExpressionId) -> Operation {
        let Infix::Strict(operator) = operator else { unreachable!("`&&` and `||` become jumps") };
        Operation::Binary { operator, left, right: self.operand(right) }
    }

    /// The same as [`Self::operand`], but a loop where the left operand is a long chain itself.
    fn left_operand(&mut self, expression: ExpressionId) -> Operand {
        if !matches!(self.program[expression].kind, ExpressionKind::Infix { operator: Infix::Strict(_), .. })
        {
            return self.operand(expression);
        }
        let (first, links) = self.program.chain(expression);
        let mut early: Vec<Variable> = links.iter().map_while(|_| self.early_temporary()).collect();
        let mut left = self.operand(first);
        for link in links {
            let operation = self.binary(link.operator, left, link.right);
            left = self.emit(early.pop(), operation, link.whole).into();
        }
        left
    }

    fn call(&mut self, callee: Callee, arguments: &[ExpressionId]) -> Operation {
        let operands: Box<[Operand]> = arguments.iter().map(|&argument| self.operand(argument)).collect();
        match callee {
            Callee::Function(id) => {
                Operation::Call { callee: FunctionId::new(id.index()), arguments: operands }
            }
            Callee::Length => Operation::Length { array: operands[0] },
            Callee::Print => {
                let styles = arguments.iter().map(|&argument| self.types.of(argument).style()).collect();
                Operation::Print { values: operands, styles }
            }
        }
    }

    /// The value of `a && b`, which `false` decides early, or of `a || b`, which `true` does.
    ///
    /// ```text
    ///          ifn a goto decided
    ///          destination <- b
    ///          goto end
    /// decided: destination <- 0
    /// end:
    /// ```
    fn short_circuit(
        &mut self,
        chain: ExpressionId,
        decisive: bool,
        destination: Option<Variable>,
    ) -> Variable {
        let (mut decided, mut to_end) = (Jumps::default(), Jumps::default());
        let last = self.all_but_last(chain, decisive, &mut decided);
        let destination = self.compute(last, destination);
        self.code.goto(&mut to_end, self.program[chain].span);
        self.code.land(decided);
        self.emit(Some(destination), Operation::Copy { source: Operand::Constant(decisive.into()) }, chain);
        self.code.land(to_end);
        destination
    }

    /// Jumps if `condition` comes out as `truth`, and otherwise goes on. `!`, `&&` and `||` need no value.
    pub(super) fn jump_when(&mut self, truth: bool, condition: ExpressionId, jumps: &mut Jumps) {
        self.program.with_stack(|| match self.program[condition].kind {
            ExpressionKind::Not(operand) => self.jump_when(!truth, operand, jumps),
            ExpressionKind::Infix { operator: operator @ (Infix::And | Infix::Or), .. } => {
                let (decisive, mut past) = (operator == Infix::Or, Jumps::default());
                let last =
                    self.all_but_last(condition, decisive, if decisive == truth { jumps } else { &mut past });
                self.jump_when(truth, last, jumps);
                self.code.land(past);
            }
            _ => self.jump_on_value(truth, condition, jumps),
        })
    }

    pub(super) fn jump_on_value(&mut self, truth: bool, condition: ExpressionId, jumps: &mut Jumps) {
        let (value, span) = (self.operand(condition), self.program[condition].span);
        if !truth {
            return self.code.if_not(value, jumps, span);
        }
        // PA can only jump on false, so it jumps over a `goto`.
        let mut past = Jumps::default();
        self.code.if_not(value, &mut past, span);
        self.code.goto(jumps, span);
        self.code.land(past);
    }

    /// Jumps as soon as an operand of `chain` is `decisive`, and gives back the last one, untested.
    fn all_but_last(&mut self, chain: ExpressionId, decisive: bool, decided: &mut Jumps) -> ExpressionId {
        let (mut operand, links) = self.program.chain(chain);
        for link in links {
            self.jump_when(decisive, operand, decided);
            operand = link.right;
        }
        operand
    }
}
