//! Assignment before use, a result on every path, and unreachable code.
//!
//! All three come from one forward walk that carries the variables assigned on every path so far.
//! It needs no fixed point: going round a loop only assigns more, so the first time is the worst.

use cranelift_entity::SecondaryMap;

use super::{
    local_set::LocalSet,
    unassigned::{Skip, Way, missing_return, unassigned_use},
};
use crate::{
    Diagnostic, Diagnostics, Severity, Span,
    syntax::ast::{
        Arm, BlockId, ExpressionId, Function, FunctionId, LocalId, Program, Statement, StatementKind, Type,
    },
};

pub(super) fn check(
    program: &Program,
    id: FunctionId,
    result: Option<Type>,
    unassigned: Severity,
    diagnostics: &mut Diagnostics,
) {
    let function = &program.functions[id];
    let mut walk = Walk::new(program, None);
    let reaches_end = walk.function(function);
    for (local, span, _) in walk.unassigned {
        diagnostics.report_with(unassigned, || {
            // Only an error needs to know why, so a second walk watches that one variable.
            let mut witness = Walk::new(program, Some(local));
            witness.function(function);
            let skip = witness.unassigned.iter().find(|found| found.0 == local).and_then(|found| found.2);
            unassigned_use(program, function, local, span, skip)
        });
    }
    if let (Some(result), true) = (result, reaches_end) {
        diagnostics.report_with(Severity::Error, || missing_return(program, function, result));
    }
    for (statement, cause) in walk.unreachable {
        diagnostics.report_with(Severity::Warning, || {
            let why = match cause.kind {
                StatementKind::While { .. } => "this loop has no `break`, so nothing after it runs",
                StatementKind::If { .. } => "no branch of this `if` gets to its end",
                _ => "nothing after this runs",
            };
            Diagnostic::warning("unreachable code").at(statement, "this never runs").at(cause.span, why)
        });
    }
}

/// What holds at a point that can be reached.
#[derive(Clone)]
struct Facts {
    assigned: LocalSet,
    /// A branch on the way here that went past an assignment of the watched variable.
    skip: Option<Skip>,
}

/// `None` where no path leads.
type State = Option<Facts>;

struct Walk<'a> {
    program: &'a Program,
    watched: Option<LocalId>,
    /// The last assignment of the watched variable that the walk has seen.
    last_assignment: Option<Span>,
    /// For each loop around this point, what holds on all its `break`s so far.
    breaks: Vec<State>,
    /// The first use of each variable at which it may have no value.
    unassigned: Vec<(LocalId, Span, Option<Skip>)>,
    is_listed: SecondaryMap<LocalId, bool>,
    /// Statements that cannot be reached, each with the one before it.
    unreachable: Vec<(Span, &'a Statement)>,
}

impl<'a> Walk<'a> {
    fn new(program: &'a Program, watched: Option<LocalId>) -> Self {
        let (breaks, unassigned, is_listed, unreachable) = Default::default();
        Self { program, watched, last_assignment: None, breaks, unassigned, is_listed, unreachable }
    }

    /// Tells whether the end of the body can be reached.
    fn function(&mut self, function: &Function) -> bool {
        let mut assigned = LocalSet::new(function.locals.len());
        function.parameters.iter().for_each(|parameter| assigned.insert(parameter.local));
        self.block(function.body, Facts { assigned, skip: None }).is_some()
    }

    fn block(&mut self, block: BlockId, mut facts: Facts) -> State {
        self.program.with_stack(|| {
            let mut statements = self.program[block].statements.iter();
            while let Some(statement) = statements.next() {
                let Some(after) = self.statement(statement, facts) else {
                    self.unreachable.extend(statements.next().map(|next| (next.span, statement)));
                    return None;
                };
                facts = after;
            }
            Some(facts)
        })
    }

    fn statement(&mut self, statement: &Statement, mut facts: Facts) -> State {
        statement.kind.operands().for_each(|operand| self.read(operand, &facts));
        match statement.kind {
            StatementKind::Assign { target, .. } => {
                facts.assigned.insert(target);
                if self.watched == Some(target) {
                    (self.last_assignment, facts.skip) = (Some(statement.span), None);
                }
                Some(facts)
            }
            StatementKind::If { ref arms, otherwise } => {
                self.conditional(arms, otherwise, statement.span, facts)
            }
            StatementKind::While { condition, body } => {
                self.while_loop(condition, body, statement.span, facts)
            }
            StatementKind::Break => {
                let earlier = self.breaks.pop()?;
                self.breaks.push(self.meet(earlier, self.taking(Way::Break(statement.span), Some(facts))));
                None
            }
            StatementKind::Continue | StatementKind::Return(_) => None,
            _ => Some(facts),
        }
    }

    fn conditional(&mut self, arms: &[Arm], otherwise: Option<BlockId>, span: Span, before: Facts) -> State {
        let mut after = None;
        let mut last_condition = span;
        for arm in arms {
            self.read(arm.condition, &before);
            last_condition = self.program[arm.condition].span;
            let end = self.block(arm.body, before.clone());
            after = self.meet(after, self.taking(Way::True(last_condition), end));
        }
        let end = match otherwise {
            Some(otherwise) => self.block(otherwise, before),
            None => Some(before),
        };
        self.leaving(span, self.meet(after, self.taking(Way::False(last_condition), end)))
    }

    fn while_loop(&mut self, condition: ExpressionId, body: BlockId, span: Span, before: Facts) -> State {
        self.read(condition, &before);
        self.breaks.push(None);
        self.block(body, before.clone());
        let at_breaks = self.breaks.pop().flatten();
        if self.program.is_literal_true(condition) {
            return self.leaving(span, at_breaks);
        }
        self.leaving(span, self.taking(Way::NoIteration(self.program[condition].span), Some(before)))
    }

    fn read(&mut self, expression: ExpressionId, facts: &Facts) {
        for (mention, local) in self.program.reads(expression) {
            if !facts.assigned.contains(local) && !std::mem::replace(&mut self.is_listed[local], true) {
                self.unassigned.push((local, self.program[mention].span, facts.skip));
            }
        }
    }

    /// What holds where two paths join.
    fn meet(&self, first: State, second: State) -> State {
        match (first, second) {
            (Some(mut first), Some(second)) => {
                first.assigned.intersect(&second.assigned);
                Some(Facts { skip: first.skip.or(second.skip), ..first })
            }
            (first, second) => first.or(second),
        }
    }

    /// Suspects `way` of skipping the watched variable's assignment, unless there is a better suspect.
    fn taking(&self, way: Way, state: State) -> State {
        let mut facts = state?;
        if self.watched.is_some_and(|watched| !facts.assigned.contains(watched)) {
            facts.skip.get_or_insert(Skip { way, assignment: None });
        }
        Some(facts)
    }

    /// Confirms the suspect if the statement at `span` has an assignment to skip, and otherwise clears it.
    fn leaving(&self, span: Span, state: State) -> State {
        let mut facts = state?;
        if let Some(Skip { way, assignment: None }) = facts.skip {
            let inside = self.last_assignment.filter(|assignment| assignment.start >= span.start);
            facts.skip = inside.map(|assignment| Skip { way, assignment: Some(assignment) });
        }
        Some(facts)
    }
}
