//! The text of `--emit tokens` and `--emit ast`.

use std::fmt::{self, Display, Formatter, Write};

use super::{
    ast::{BlockId, ExpressionId, ExpressionKind, Function, Program, StatementKind},
    lexer::tokenize,
    parser::invalid_token,
    token::TokenKind,
};
use crate::{Diagnostics, Severity, Source};

/// A line for each token: its place, its class and its text. Only lexical errors are reported.
pub fn show_tokens(source: &Source, diagnostics: &mut Diagnostics) -> String {
    let text = source.text();
    let (mut shown, mut line, mut column, mut counted) = (String::new(), 1, 1, 0);
    for token in tokenize(text, diagnostics).iter().filter(|token| token.kind != TokenKind::End) {
        if token.kind == TokenKind::Invalid {
            diagnostics.report_with(Severity::Error, || invalid_token(text, token.span));
        }
        // Counting on from the last token keeps a huge line linear.
        for character in text[counted..token.span.start as usize].chars() {
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        counted = token.span.start as usize;
        let place = format!("{line}:{column}");
        _ = writeln!(shown, "{place:<7} {:<11} {}", token.kind.class(), &text[token.span.range()]);
    }
    shown
}

/// The tree as S-expressions, with a line for each statement.
pub fn show_tree(program: &Program) -> String {
    program.functions.values().map(|function| Tree { program, function }.to_string()).collect()
}

/// The margin of a line `depth` levels in. It stops growing where it would only bloat the output.
pub(crate) fn indentation(depth: usize, width: usize) -> impl Display {
    const DEEPEST: usize = 40;
    fmt::from_fn(move |formatter| write!(formatter, "{:1$}", "", depth.min(DEEPEST) * width))
}

#[derive(Clone, Copy)]
struct Tree<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Display for Tree<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self { program, function } = *self;
        match function.name {
            None => out.write_str("(main")?,
            Some(name) => {
                let parameters = function.parameters.iter().map(|parameter| {
                    format!("({} {})", &program[function.locals[parameter.local].symbol], parameter.declared)
                });
                let result = function.result.map_or("unit".to_owned(), |(result, _)| result.to_string());
                write!(
                    out,
                    "(func {} ({}) {result}",
                    &program[name.symbol],
                    parameters.collect::<Vec<_>>().join(" ")
                )?;
            }
        }
        self.close_with_block(out, function.body, 1)?;
        writeln!(out)
    }
}

impl Tree<'_> {
    /// Writes the statements of `block`, each on a new line, and the `)` of what owns them.
    fn close_with_block(self, out: &mut Formatter<'_>, block: BlockId, depth: usize) -> fmt::Result {
        self.program.with_stack(|| {
            for statement in &self.program[block].statements {
                write!(out, "\n{}", indentation(depth, 2))?;
                self.statement(out, &statement.kind, depth)?;
            }
            out.write_str(")")
        })
    }

    fn statement(self, out: &mut Formatter<'_>, statement: &StatementKind, depth: usize) -> fmt::Result {
        let head = match *statement {
            StatementKind::If { ref arms, otherwise } => {
                out.write_str("(if")?;
                for arm in arms {
                    write!(out, "\n{}(when {}", indentation(depth + 1, 2), self.expression(arm.condition))?;
                    self.close_with_block(out, arm.body, depth + 2)?;
                }
                if let Some(otherwise) = otherwise {
                    write!(out, "\n{}(else", indentation(depth + 1, 2))?;
                    self.close_with_block(out, otherwise, depth + 2)?;
                }
                return out.write_str(")");
            }
            StatementKind::While { condition, body } => {
                write!(out, "(while {}", self.expression(condition))?;
                return self.close_with_block(out, body, depth + 1);
            }
            StatementKind::Call(call) => return self.write_expression(out, call),
            StatementKind::Assign { target, .. } => {
                &format!("assign {}", &self.program[self.function.locals[target].symbol])
            }
            StatementKind::Store { .. } => "store",
            StatementKind::Break => "break",
            StatementKind::Continue => "continue",
            StatementKind::Return(_) => "return",
            StatementKind::Free(_) => "free",
            StatementKind::Nop => "nop",
        };
        self.node(out, head, statement.operands())
    }

    fn expression(self, expression: ExpressionId) -> impl Display {
        fmt::from_fn(move |out| self.program.with_stack(|| self.write_expression(out, expression)))
    }

    fn write_expression(self, out: &mut Formatter<'_>, expression: ExpressionId) -> fmt::Result {
        match self.program[expression].kind {
            ExpressionKind::Int(number) => number.fmt(out),
            ExpressionKind::Bool(truth) => truth.fmt(out),
            ExpressionKind::Local(local) => out.write_str(&self.program[self.function.locals[local].symbol]),
            ExpressionKind::Negate(operand) => self.node(out, "-", [operand]),
            ExpressionKind::Not(operand) => self.node(out, "!", [operand]),
            ExpressionKind::Index { array, index } => self.node(out, "index", [array, index]),
            ExpressionKind::NewArray { element, length } => {
                self.node(out, &format!("new {element}"), [length])
            }
            ExpressionKind::Call { name, ref arguments } => {
                self.node(out, &format!("call {}", &self.program[name.symbol]), arguments.iter().copied())
            }
            ExpressionKind::Infix { .. } => {
                let (first, links) = self.program.chain(expression);
                links.iter().rev().try_for_each(|link| write!(out, "({} ", link.operator.symbol()))?;
                self.expression(first).fmt(out)?;
                links.iter().try_for_each(|link| write!(out, " {})", self.expression(link.right)))
            }
        }
    }

    fn node(
        self,
        out: &mut Formatter<'_>,
        head: &str,
        operands: impl IntoIterator<Item = ExpressionId>,
    ) -> fmt::Result {
        write!(out, "({head}")?;
        for operand in operands {
            write!(out, " {}", self.expression(operand))?;
        }
        out.write_str(")")
    }
}
