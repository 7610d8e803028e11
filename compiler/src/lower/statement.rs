//! The rules for statements.

use super::{
    Lowering, Munch,
    emitter::{Jumps, variable},
};
use crate::{
    Span,
    ir::{self, Operation, Variable},
    syntax::ast::{Arm, BlockId, ExpressionId, Statement, StatementKind},
};

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: BlockId) {
        self.program.with_stack(|| {
            for statement in &self.program[block].statements {
                self.statement(statement);
            }
        })
    }

    fn statement(&mut self, &Statement { ref kind, span }: &Statement) {
        match *kind {
            StatementKind::Assign { target, value } => self.assign(variable(target), value, span),
            StatementKind::Store { array, index, value, element } => {
                let [array, index, value] = [array, index, value].map(|operand| self.operand(operand));
                self.code.instruction(None, Operation::Store { array, index, value }, element);
            }
            StatementKind::Call(call) => {
                let operation = self.operation(call);
                let destination =
                    matches!(operation, Operation::Length { .. }).then(|| self.code.temporary());
                self.code.instruction(destination, operation, self.program[call].span);
            }
            StatementKind::Free(array) => {
                let array = self.operand(array);
                self.code.instruction(None, Operation::Free { array }, span);
            }
            StatementKind::If { ref arms, otherwise } => self.conditional(arms, otherwise),
            StatementKind::While { condition, body } => self.while_loop(condition, body),
            StatementKind::Break => {
                let (_, exits) = self.loops.last_mut().expect("the parser keeps `break` inside loops");
                self.code.goto(exits, span);
            }
            StatementKind::Continue => {
                let &(head, _) = self.loops.last().expect("the parser keeps `continue` inside loops");
                self.code.push(ir::Statement::Goto(head), span);
            }
            StatementKind::Return(value) => {
                if let Some((result, value)) = self.code.result().zip(value) {
                    self.assign(result, value, span);
                }
                self.code.push(ir::Statement::Return, span);
            }
            StatementKind::Nop => {}
        }
    }

    fn assign(&mut self, destination: Variable, value: ExpressionId, span: Span) {
        if self.munch == Munch::V2 || self.atom(value).is_some() && self.munch == Munch::Direct {
            let source = self.operand(value);
            self.code.instruction(Some(destination), Operation::Copy { source }, span);
        } else {
            self.compute(value, Some(destination));
        }
    }

    /// ```text
    ///       ifn condition goto next
    ///       body
    ///       goto end
    /// next: the other arms, then the `else` branch
    /// end:
    /// ```
    fn conditional(&mut self, arms: &[Arm], otherwise: Option<BlockId>) {
        let mut to_end = Jumps::default();
        for (position, arm) in arms.iter().enumerate() {
            let mut to_next = Jumps::default();
            self.test(arm.condition, &mut to_next);
            self.branch(arm.body, otherwise.is_none() && position == arms.len() - 1, &mut to_end);
            self.code.land(to_next);
        }
        if let Some(otherwise) = otherwise {
            self.branch(otherwise, true, &mut to_end);
        }
        self.code.land(to_end);
    }

    /// The course's rules end every branch with a `goto`; the direct one only where it is needed.
    fn branch(&mut self, body: BlockId, is_last: bool, to_end: &mut Jumps) {
        self.block(body);
        if self.munch != Munch::Direct || !is_last && self.code.is_open() {
            self.code.goto(to_end, self.program[body].end);
        }
    }

    /// ```text
    /// head: ifn condition goto end
    ///       body
    ///       goto head
    /// end:
    /// ```
    fn while_loop(&mut self, condition: ExpressionId, body: BlockId) {
        let (head, mut exits) = (self.code.next_label(), Jumps::default());
        if !self.program.is_literal_true(condition) {
            self.test(condition, &mut exits);
        }
        self.loops.push((head, exits));
        self.block(body);
        if self.munch != Munch::Direct || self.code.is_open() || self.code.next_label() == head {
            self.code.push(ir::Statement::Goto(head), self.program[body].end);
        }
        if let Some((_, exits)) = self.loops.pop() {
            self.code.land(exits);
        }
    }

    /// Goes on if `condition` holds, and otherwise jumps. The course's rules always compute its value.
    fn test(&mut self, condition: ExpressionId, if_false: &mut Jumps) {
        if self.munch == Munch::Direct {
            self.jump_when(false, condition, if_false);
        } else {
            self.jump_on_value(false, condition, if_false);
        }
    }
}
