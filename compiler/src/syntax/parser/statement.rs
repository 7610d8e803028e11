//! Statements and blocks.

use std::mem;

use super::{Fault, Parsed, Parser};
use crate::{
    Diagnostic, Span,
    syntax::{
        ast::{Arm, Block, BlockId, ExpressionId, ExpressionKind, Statement, StatementKind},
        token::TokenKind,
    },
};

impl Parser<'_> {
    /// `block := "{" stmt* "}"`
    pub(super) fn block(&mut self) -> Parsed<BlockId> {
        self.require(TokenKind::OpenBrace, "`{`")?;
        let statements = self.bracketed(TokenKind::CloseBrace, |parser| {
            let mut statements = Vec::new();
            while !parser.at(TokenKind::CloseBrace) && !parser.at(TokenKind::End) {
                statements.extend(parser.recovering(Self::statement)?);
            }
            Ok(statements)
        })?;
        Ok(self.program.blocks.push(Block { statements, end: self.previous().span }))
    }

    pub(super) fn statement(&mut self) -> Parsed<Statement> {
        let first = self.peek();
        let kind = match first.kind {
            TokenKind::If => self.conditional(),
            TokenKind::While => self.while_loop(),
            _ => return self.simple_statement(),
        }?;
        Ok(Statement { kind, span: self.since(first) })
    }

    /// `if := "if" expr block ["else" (block | if)]`, with a loop in place of the recursion.
    fn conditional(&mut self) -> Parsed<StatementKind> {
        let mut arms = Vec::with_capacity(1);
        while self.eat(TokenKind::If) {
            arms.push(Arm { condition: self.condition()?, body: self.block()? });
            if !self.eat(TokenKind::Else) {
                return Ok(StatementKind::If { arms, otherwise: None });
            }
        }
        Ok(StatementKind::If { arms, otherwise: Some(self.block()?) })
    }

    /// `"while" expr block`
    fn while_loop(&mut self) -> Parsed<StatementKind> {
        self.advance();
        let condition = self.condition()?;
        let outer = mem::replace(&mut self.in_loop, true);
        let body = self.block();
        self.in_loop = outer;
        Ok(StatementKind::While { condition, body: body? })
    }

    fn condition(&mut self) -> Parsed<ExpressionId> {
        self.in_condition = true;
        let condition = self.expression();
        self.in_condition = false;
        condition
    }

    /// A statement that ends in `;`.
    fn simple_statement(&mut self) -> Parsed<Statement> {
        let first = self.peek();
        let kind = match first.kind {
            TokenKind::Name if self.next_is(TokenKind::Assign) => {
                let name = self.identifier("a variable")?;
                self.advance();
                StatementKind::Assign { target: self.scope.local(name), value: self.expression()? }
            }
            TokenKind::Return => {
                self.advance();
                let is_bare = self.at(TokenKind::Semicolon) || self.at(TokenKind::CloseBrace);
                StatementKind::Return(if is_bare { None } else { Some(self.expression()?) })
            }
            TokenKind::Free => {
                self.advance();
                StatementKind::Free(self.expression()?)
            }
            TokenKind::Nop => {
                self.advance();
                StatementKind::Nop
            }
            TokenKind::Break => self.loop_jump(StatementKind::Break),
            TokenKind::Continue => self.loop_jump(StatementKind::Continue),
            _ => self.store_or_call()?,
        };
        let span = self.since(first);
        self.semicolon()?;
        Ok(Statement { kind, span })
    }

    fn loop_jump(&mut self, jump: StatementKind) -> StatementKind {
        let span = self.advance().span;
        if self.in_loop {
            return jump;
        }
        self.program.has_gaps = true;
        self.error(|parser| {
            Diagnostic::error(format!("`{}` outside a loop", parser.spelling(span)))
                .at(span, "no `while` encloses this")
                .help("`return` leaves a function, or ends the main program")
        });
        StatementKind::Nop
    }

    /// `index "=" expr | call`. Both start like any expression.
    fn store_or_call(&mut self) -> Parsed<StatementKind> {
        let start = self.position;
        let expression = match self.expression() {
            Err(Fault::Expected(_)) if self.position == start => return Err(Fault::Expected("a statement")),
            parsed => parsed?,
        };
        let element = self.program[expression].span;
        match self.program[expression].kind {
            ExpressionKind::Call { .. } if !self.at(TokenKind::Assign) => Ok(StatementKind::Call(expression)),
            ExpressionKind::Index { array, index } if self.at(TokenKind::Assign) => {
                self.advance();
                Ok(StatementKind::Store { array, index, value: self.expression()?, element })
            }
            _ => Err(Fault::NotAStatement),
        }
    }

    /// Takes a `;`. One that was evidently forgotten is reported where it belongs, and parsing goes on.
    fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(TokenKind::Semicolon) {
            return Ok(());
        }
        let next = self.peek().kind;
        let was_forgotten = matches!(next, TokenKind::CloseBrace | TokenKind::End)
            || next.opens_statement()
            || next == TokenKind::Name && self.at_line_start();
        if !was_forgotten {
            return Err(Fault::Expected("`;`"));
        }
        let end = self.previous().span.end;
        self.error(|parser| {
            let error = Diagnostic::error("expected `;` at the end of the statement");
            parser.division_as_comment().unwrap_or_else(|| error.at(Span { start: end, end }, "add `;` here"))
        });
        Ok(())
    }
}
