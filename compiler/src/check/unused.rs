//! Warnings for values that nothing reads, from liveness on the source tree.
//!
//! Two backward walks take the place of a fixed point. The first ignores the way back round each
//! loop, and so learns what a loop's next iteration may read. The second puts that in, and reports.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::local_set::LocalSet;
use crate::{
    Diagnostic, Diagnostics, Severity, Span,
    syntax::ast::{
        BlockId, Callee, ExpressionId, ExpressionKind, Function, LocalId, Program, Statement, StatementKind,
    },
};

/// Warns of a program that does nothing, as an empty file does, or one that expects `main` to be called.
pub(super) fn check_main(program: &Program, diagnostics: &mut Diagnostics) {
    if !program[program.functions[program.main()].body].statements.is_empty() {
        return;
    }
    let warning = Diagnostic::warning("the main program has no statements, so it does nothing");
    diagnostics.report(
        match program.functions.iter().find(|&(id, _)| program.function_name(id) == Some("main")) {
            Some((_, function)) => warning
                .at(function.heading, "this is an ordinary function, and nothing calls it")
                .help("call it from outside any function"),
            None => {
                warning.at(Span::default(), "").note("the statements outside functions are the main program")
            }
        },
    );
}

pub(super) fn check(program: &Program, function: &Function, diagnostics: &mut Diagnostics) {
    let (heads, loops, dead) = Default::default();
    let is_read = function.locals.keys().map(|_| false).collect();
    let nothing = LocalSet::new(function.locals.len());
    let mut walk = Liveness { program, nothing, heads, next_head: None, loops, dead, is_read };
    walk.block(function.body, walk.nothing.clone());
    if !walk.heads.is_empty() && !walk.dead.is_empty() {
        (walk.next_head, walk.dead) = (Some(0), Vec::new());
        walk.block(function.body, walk.nothing.clone());
    }

    walk.dead.sort_unstable();
    let mut is_reported = SecondaryMap::<LocalId, bool>::new();
    for (span, local) in walk.dead {
        let Some(local) = local else {
            diagnostics.report(Diagnostic::warning("the result of `len` is not used").at(span, ""));
            continue;
        };
        let name = &program[function.locals[local].symbol];
        if name.starts_with('_') || is_reported[local] {
            continue;
        }
        is_reported[local] = !walk.is_read[local];
        diagnostics.report_with(Severity::Warning, || {
            if walk.is_read[local] {
                Diagnostic::warning(format!("the value assigned to `{name}` is never used"))
                    .at(span, "no path reads it before it is replaced or lost")
            } else {
                Diagnostic::warning(format!("`{name}` is assigned but never used"))
                    .at(span, "")
                    .help(format!("if that is intended, call it `_{name}`"))
            }
        });
    }
}

struct Liveness<'a> {
    program: &'a Program,
    nothing: LocalSet,
    /// What the first walk found live at the head of each loop, in the order in which it met them.
    heads: Vec<LocalSet>,
    /// In the second walk, the next of `heads`.
    next_head: Option<usize>,
    /// For each loop around this point, what is live where `continue` and where `break` go.
    loops: Vec<(LocalSet, LocalSet)>,
    /// The statements whose values are not read, with the variables that they assign.
    dead: Vec<(Span, Option<LocalId>)>,
    is_read: PrimaryMap<LocalId, bool>,
}

impl Liveness<'_> {
    /// From what is `live` after `block`, what is live before it.
    fn block(&mut self, block: BlockId, live: LocalSet) -> LocalSet {
        self.program.with_stack(|| {
            self.program[block]
                .statements
                .iter()
                .rfold(live, |live, statement| self.statement(statement, live))
        })
    }

    fn statement(&mut self, statement: &Statement, mut live: LocalSet) -> LocalSet {
        match (&statement.kind, self.loops.last()) {
            (&StatementKind::Assign { target, .. }, _) => {
                let is_used = live.remove(target);
                self.dead.extend((!is_used).then_some((statement.span, Some(target))));
            }
            (&StatementKind::Call(call), _) if self.is_length(call) => self.dead.push((statement.span, None)),
            (StatementKind::If { arms, otherwise }, _) => {
                let after = live.clone();
                live = otherwise.iter().fold(live, |live, &otherwise| self.block(otherwise, live));
                for arm in arms.iter().rev() {
                    live.unite(&self.block(arm.body, after.clone()));
                    self.read(arm.condition, &mut live);
                }
            }
            (&StatementKind::While { condition, body }, _) => return self.while_loop(condition, body, live),
            (StatementKind::Continue, Some((target, _))) | (StatementKind::Break, Some((_, target))) => {
                live = target.clone();
            }
            (StatementKind::Return(_), _) => live = self.nothing.clone(),
            _ => {}
        }
        statement.kind.operands().for_each(|operand| self.read(operand, &mut live));
        live
    }

    fn while_loop(&mut self, condition: ExpressionId, body: BlockId, after: LocalSet) -> LocalSet {
        let mut head = after.clone();
        self.read(condition, &mut head);
        let number = self.heads.len();
        match &mut self.next_head {
            None => self.heads.push(self.nothing.clone()),
            Some(next) => {
                head.unite(&self.heads[*next]);
                *next += 1;
            }
        }
        self.loops.push((head.clone(), after));
        let mut before = self.block(body, head.clone());
        self.loops.pop();
        if !self.program.is_literal_true(condition) {
            before.unite(&head);
        }
        if self.next_head.is_none() {
            self.heads[number] = before.clone();
        }
        before
    }

    fn read(&mut self, expression: ExpressionId, live: &mut LocalSet) {
        for (_, local) in self.program.reads(expression) {
            live.insert(local);
            self.is_read[local] = true;
        }
    }

    fn is_length(&self, call: ExpressionId) -> bool {
        matches!(self.program[call].kind, ExpressionKind::Call { name, .. } if self.program.callee(name) == Some(Callee::Length))
    }
}
