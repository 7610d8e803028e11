//! The text of structured SSA: SIMP, with versions and `join` clauses. Unreachable code is left out.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::{EntityRef, SecondaryMap};

use super::rename::{Renaming, Side, Version};
use crate::{
    ir::{Name, Names, Variable, Variables},
    syntax::{
        ast::{BlockId, ExpressionId, ExpressionKind, Function, Program, StatementKind},
        indentation,
    },
};

/// Above the precedence of every infix operator.
const PREFIX: u8 = u8::MAX;

pub(super) fn print(program: &Program, function: &Function, renaming: &Renaming) -> String {
    // Versions are named as in unstructured SSA, so the two forms can be read side by side.
    let (mut all, mut variables) = (Variables::default(), SecondaryMap::new());
    for (version, &local) in
        renaming.versions.iter().filter(|&(version, _)| renaming.replaced[version].is_none())
    {
        let name = Name::Written(function.locals[local].symbol);
        let is_parameter = version.index() < function.parameters.len();
        variables[version] = Some(if is_parameter { all.add(name) } else { all.add_version(name) });
    }
    let printer = Printer { program, renaming, variables, names: Names::new(&all, &program.symbols) };
    fmt::from_fn(|out| printer.function(out, function)).to_string()
}

struct Printer<'a> {
    program: &'a Program,
    renaming: &'a Renaming,
    variables: SecondaryMap<Version, Option<Variable>>,
    names: Names,
}

impl Printer<'_> {
    fn function(&self, out: &mut Formatter<'_>, function: &Function) -> fmt::Result {
        let Some(name) = function.name else { return self.statements(out, function.body, 0) };
        let parameters = function.parameters.iter().zip(self.renaming.versions.keys());
        let parameters =
            parameters.map(|(parameter, version)| format!("{}: {}", self.name(version), parameter.declared));
        write!(out, "func {}({})", &self.program[name.symbol], commas(parameters))?;
        function.result.iter().try_for_each(|(result, _)| write!(out, " {result}"))?;
        self.block(out, function.body, 0)?;
        writeln!(out)
    }

    fn block(&self, out: &mut Formatter<'_>, block: BlockId, depth: usize) -> fmt::Result {
        writeln!(out, " {{")?;
        self.statements(out, block, depth + 1)?;
        write!(out, "{}}}", indentation(depth, 4))
    }

    fn statements(&self, out: &mut Formatter<'_>, block: BlockId, depth: usize) -> fmt::Result {
        self.program.with_stack(|| {
            let reachable = self.renaming.reachable.get(&block).copied().unwrap_or(usize::MAX);
            for statement in self.program[block].statements.iter().take(reachable) {
                indentation(depth, 4).fmt(out)?;
                self.statement(out, &statement.kind, depth)?;
                writeln!(out)?;
            }
            Ok(())
        })
    }

    fn statement(&self, out: &mut Formatter<'_>, statement: &StatementKind, depth: usize) -> fmt::Result {
        let show = |expression| self.expression(expression, 0);
        match *statement {
            StatementKind::If { ref arms, otherwise } => {
                for (position, arm) in arms.iter().enumerate() {
                    write!(out, "{}if {}", if position == 0 { "" } else { " else " }, show(arm.condition))?;
                    self.block(out, arm.body, depth)?;
                }
                if let Some(otherwise) = otherwise {
                    out.write_str(" else")?;
                    self.block(out, otherwise, depth)?;
                }
                self.join(out, arms[0].condition, Side::After, depth)
            }
            StatementKind::While { condition, body } => {
                self.join(out, condition, Side::Before, depth)?;
                write!(out, "while {}", show(condition))?;
                self.block(out, body, depth)?;
                self.join(out, condition, Side::After, depth)
            }
            StatementKind::Assign { value, .. } => {
                write!(out, "{} = {};", self.name(self.renaming.writes[&value]), show(value))
            }
            StatementKind::Store { array, index, value, .. } => {
                write!(out, "{}[{}] = {};", show(array), show(index), show(value))
            }
            StatementKind::Call(call) => write!(out, "{};", show(call)),
            StatementKind::Free(array) => write!(out, "free {};", show(array)),
            StatementKind::Return(Some(value)) => write!(out, "return {};", show(value)),
            StatementKind::Return(None) => out.write_str("return;"),
            StatementKind::Break => out.write_str("break;"),
            StatementKind::Continue => out.write_str("continue;"),
            StatementKind::Nop => out.write_str("nop;"),
        }
    }

    /// Writes the clause on one side of a statement, unless it has no φs.
    fn join(
        &self,
        out: &mut Formatter<'_>,
        condition: ExpressionId,
        side: Side,
        depth: usize,
    ) -> fmt::Result {
        let phis = &self.renaming.joins[&(condition, side)];
        if phis.is_empty() {
            return Ok(());
        }
        out.write_str(if side == Side::After { " join {" } else { "join {" })?;
        for phi in phis {
            let operands = commas(phi.operands.iter().map(|&operand| self.name(operand)));
            write!(out, " {} = phi({operands});", self.name(phi.destination))?;
        }
        if side == Side::After { out.write_str(" }") } else { write!(out, " }}\n{}", indentation(depth, 4)) }
    }

    /// `expression`, in parentheses if it binds more loosely than `least`.
    fn expression(&self, expression: ExpressionId, least: u8) -> impl Display {
        fmt::from_fn(move |out| self.program.with_stack(|| self.write_expression(out, expression, least)))
    }

    fn write_expression(&self, out: &mut Formatter<'_>, expression: ExpressionId, least: u8) -> fmt::Result {
        let show = |expression| self.expression(expression, 0);
        match self.program[expression].kind {
            ExpressionKind::Int(number) => number.fmt(out),
            ExpressionKind::Bool(truth) => truth.fmt(out),
            ExpressionKind::Local(_) => out.write_str(self.name(self.renaming.reads[&expression])),
            ExpressionKind::Negate(operand) => write!(out, "-{}", self.expression(operand, PREFIX)),
            ExpressionKind::Not(operand) => write!(out, "!{}", self.expression(operand, PREFIX)),
            ExpressionKind::Index { array, index } => write!(out, "{}[{}]", show(array), show(index)),
            ExpressionKind::NewArray { element, length } => write!(out, "{element}[{}]", show(length)),
            ExpressionKind::Call { name, ref arguments } => {
                write!(out, "{}(", &self.program[name.symbol])?;
                for (position, &argument) in arguments.iter().enumerate() {
                    write!(out, "{}{}", if position == 0 { "" } else { ", " }, show(argument))?;
                }
                out.write_str(")")
            }
            ExpressionKind::Infix { operator, .. } if operator.precedence() < least => {
                write!(out, "({})", show(expression))
            }
            ExpressionKind::Infix { operator, .. } => {
                let (first, links) = self.program.chain(expression);
                self.expression(first, operator.precedence()).fmt(out)?;
                links.iter().try_for_each(|link| {
                    write!(
                        out,
                        " {} {}",
                        link.operator.symbol(),
                        self.expression(link.right, operator.precedence() + 1)
                    )
                })
            }
        }
    }

    fn name(&self, version: Version) -> &str {
        &self.names[self.variables[self.renaming.resolve(version)].expect("what is not replaced is named")]
    }
}

fn commas(items: impl Iterator<Item = impl Display>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
