//! The words for a variable that may have no value, and for a path that returns none.

use cranelift_entity::SecondaryMap;

use crate::{
    Diagnostic, Span,
    source::nearest_name,
    syntax::ast::{BlockId, Function, LocalId, Program, StatementKind, Type},
};

/// One way through an `if` or a `while`.
#[derive(Clone, Copy)]
pub(super) enum Way {
    /// This condition of an `if` is true.
    True(Span),
    /// This condition of an `if` is false, and it is the last.
    False(Span),
    /// This condition of a `while` is false from the start.
    NoIteration(Span),
    /// This `break` is taken.
    Break(Span),
}

/// A way that leaves a variable without a value, and the assignment that it misses.
#[derive(Clone, Copy)]
pub(super) struct Skip {
    pub(super) way: Way,
    pub(super) assignment: Option<Span>,
}

impl Way {
    fn annotate(self, diagnostic: Diagnostic, outcome: &str) -> Diagnostic {
        match self {
            Self::True(span) => diagnostic.at(span, format!("if this condition is true, {outcome}")),
            Self::False(span) => diagnostic.at(span, format!("if this condition is false, {outcome}")),
            Self::NoIteration(span) => diagnostic.at(span, format!("if this loop runs no times, {outcome}")),
            Self::Break(span) => diagnostic.at(span, format!("if the loop is left here, {outcome}")),
        }
    }
}

pub(super) fn unassigned_use(
    program: &Program,
    function: &Function,
    local: LocalId,
    span: Span,
    skip: Option<Skip>,
) -> Diagnostic {
    let name = &program[function.locals[local].symbol];
    if let Some(Skip { way, assignment: Some(assignment) }) = skip {
        let error = Diagnostic::error(format!("`{name}` may be used before it is assigned"))
            .at(span, format!("`{name}` is used here"));
        return way
            .annotate(error, &format!("`{name}` is not assigned"))
            .at(assignment, "this assignment is skipped")
            .help(format!("assign `{name}` on every path, or give it a value before they part"));
    }

    let mut assignments = SecondaryMap::<LocalId, Option<Span>>::new();
    function.parameters.iter().for_each(|parameter| assignments[parameter.local] = Some(parameter.span));
    program.visit_statements(function.body, &mut |statement| {
        if let StatementKind::Assign { target, .. } = statement.kind {
            assignments[target].get_or_insert(statement.span);
        }
    });
    if let Some(assignment) = assignments[local] {
        let error = Diagnostic::error(format!("`{name}` is used before it is assigned"))
            .at(span, format!("`{name}` has no value yet"));
        let is_own_value = assignment.to(span) == assignment;
        let error =
            if is_own_value { error } else { error.at(assignment, "this assignment has not run by then") };
        return error.help(format!("give `{name}` a value earlier"));
    }
    let assigned = function.locals.iter().filter(|&(other, _)| assignments[other].is_some());
    let meant =
        nearest_name(name, assigned.map(|(_, other)| &program[other.symbol]).chain(["true", "false"]));
    never_assigned(program, function, local, span, meant)
}

fn never_assigned(
    program: &Program,
    function: &Function,
    local: LocalId,
    span: Span,
    meant: Option<&str>,
) -> Diagnostic {
    let identifier = function.locals[local];
    let name = &program[identifier.symbol];
    let error =
        Diagnostic::error(format!("`{name}` is used but never assigned")).at(span, "no such variable");
    let of_main =
        || program.functions[program.main()].locals.values().any(|other| other.symbol == identifier.symbol);
    match meant {
        Some(literal @ ("true" | "false")) if name.eq_ignore_ascii_case(literal) => {
            Diagnostic::error(format!("`{name}` is not a literal of SIMP"))
                .at(span, "this is read as a variable, and is never assigned")
                .help(format!("write `{literal}`, in lower case"))
        }
        _ if matches!(name, "null" | "NULL" | "None" | "nil") => error.note("SIMP has no null value"),
        _ if function.name.is_some() && of_main() => error
            .note(format!("`{name}` belongs to the main program, and a function sees only its own variables"))
            .help("pass it as a parameter"),
        _ if program.callee(identifier).is_some() => {
            error.help(format!("`{name}` is a function: call it with `{name}(...)`"))
        }
        Some(meant) => error.help(format!("did you mean `{meant}`?")),
        None => error,
    }
}

pub(super) fn missing_return(program: &Program, function: &Function, result: Type) -> Diagnostic {
    let owner =
        function.name.map_or("the main program".into(), |name| format!("`{}`", &program[name.symbol]));
    let mut error = Diagnostic::error(format!("{owner} does not return a value on every path"))
        .at(program[function.body].end, "the end can be reached without a `return`");
    let mut reason = function.result.map(|(_, span)| span);
    program.visit_statements(function.body, &mut |statement| {
        if matches!(statement.kind, StatementKind::Return(Some(_))) {
            reason.get_or_insert(statement.span);
        }
    });
    if let Some(way) = way_to_end(program, function.body) {
        error = way.annotate(error, "nothing is returned");
    }
    if let Some(reason) = reason {
        error = error.at(reason, format!("a result of type `{result}` is expected because of this"));
    }
    error.help("add a `return` with a value at the end")
}

/// A way through the last statement of `block` that is sure to come out at its end.
fn way_to_end(program: &Program, block: BlockId) -> Option<Way> {
    match program[block].statements.last()?.kind {
        StatementKind::If { ref arms, otherwise: None } => {
            Some(Way::False(program[arms.last()?.condition].span))
        }
        StatementKind::While { condition, .. } if !program.is_literal_true(condition) => {
            Some(Way::NoIteration(program[condition].span))
        }
        _ => None,
    }
}
