//! Explains a use that some path reaches without passing an assignment.

use std::collections::VecDeque;

use hashbrown::HashSet;

use super::{parse::Dialect, subject::Subject};
use crate::{
    Diagnostic, Diagnostics, Severity, Span,
    ir::{Label, Line, Statement, Variable},
    source::{nearest_name, stem},
    ssa::UnassignedUse,
};

/// A read of a variable that may have no value.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) variable: Variable,
    /// The instruction or the φ that reads it.
    pub(super) span: Span,
    /// For a φ, the label of the operand: it is read at the end of that line.
    pub(super) edge: Option<Label>,
}

impl From<&UnassignedUse> for Use {
    fn from(found: &UnassignedUse) -> Self {
        Self { variable: found.variable, span: found.span, edge: None }
    }
}

/// Reports the first of `uses` for each variable.
pub(super) fn report(subject: &Subject<'_>, mut uses: Vec<Use>, diagnostics: &mut Diagnostics) {
    uses.sort_by_key(|faulty| faulty.span);
    let mut reported = HashSet::new();
    for faulty in uses.into_iter().filter(|faulty| reported.insert(faulty.variable)) {
        diagnostics.report_with(Severity::Error, || explain(subject, faulty));
    }
}

fn explain(subject: &Subject<'_>, faulty: Use) -> Diagnostic {
    let (function, name) = (subject.function, subject.name(faulty.variable));
    let assignment = |line: &Line| {
        line.definitions().find(|&(variable, _)| variable == faulty.variable).map(|(_, origin)| origin.span)
    };
    let assignments: Vec<Option<Span>> = function.lines.iter().map(assignment).collect();
    let place = subject.place(faulty.span, faulty.variable.into(), faulty.edge);
    let position = match faulty.edge {
        Some(label) => function.position(label),
        None => Some(function.lines.partition_point(|line| line.origin.span < faulty.span)),
    };
    let Some(&first_assignment) = assignments.iter().flatten().next() else {
        return never_assigned(subject, name, place);
    };

    let is_result = function.variables.is_result(faulty.variable);
    let at_return =
        faulty.edge.is_none() && position.is_some_and(|at| function.lines[at].statement == Statement::Return);
    let error = if is_result && at_return {
        Diagnostic::error("`rret` is not assigned on every path to this `ret`")
            .at(place, "")
            .note("a function has a result at every `ret`, or at none")
    } else if subject.dialect == Dialect::Ssa && !is_result {
        let error = Diagnostic::error(format!("the definition of `{name}` does not dominate this use"));
        match faulty.edge {
            Some(label) => (error.at(place, format!("read on the way from label {}", subject.label(label))))
                .note("a φ's operand must be assigned on every path to the end of the label that it names"),
            None => (error.at(place, "some path gets here without passing the definition"))
                .help("assign a version on every path, and merge the versions with a φ"),
        }
    } else {
        Diagnostic::error(format!("`{name}` may be used before it is assigned"))
            .at(place, "used here")
            .help(format!("assign `{name}` on every path to this use"))
    };
    match position.and_then(|position| skipping_branch(subject, &assignments, position)) {
        Some(Skip { branch, towards, assignment }) => error
            .at(branch, format!("going from here to label {} skips the assignment", subject.label(towards)))
            .at(assignment, format!("`{name}` is assigned here")),
        None => error.at(first_assignment, format!("`{name}` is assigned here, but not before the use")),
    }
}

fn never_assigned(subject: &Subject<'_>, name: &str, place: Span) -> Diagnostic {
    let function = subject.function;
    let error = Diagnostic::error(format!("`{name}` is never assigned")).at(place, "used here");
    let assigned = function.lines.iter().flat_map(Line::definitions).map(|(variable, _)| variable);
    let known = function.signature.parameters.iter().copied().chain(assigned);
    let known: Vec<_> = known.map(|variable| subject.name(variable)).collect();
    let versions: Vec<_> =
        known.iter().filter(|other| stem(other) == stem(name)).map(|other| format!("`{other}`")).collect();
    match (name, nearest_name(name, known)) {
        _ if ["true", "false"].iter().any(|literal| literal.eq_ignore_ascii_case(name)) => {
            error.help("PA has only numbers: `false` is 0 and `true` is 1")
        }
        ("rret", _) => error.help("each call has its own `rret`; take a result with `d <- call f s1 s2 …`"),
        ("input", _) => error.help("`input` belongs to the main program; pass it as an argument"),
        ("alloc" | "ref" | "len" | "call", _) => {
            error.help(format!("the instruction `{name}` needs its operands"))
        }
        ("undef" | "⊥", _) => error.note("only the operand of a φ may have no value"),
        // Which of them is meant depends on the path, so none is suggested.
        _ if subject.dialect == Dialect::Ssa && (1..=8).contains(&versions.len()) => {
            error.note(format!("the versions of `{}` that exist: {}", stem(name), versions.join(", ")))
        }
        (_, Some(near)) => error.help(format!("did you mean `{near}`?")),
        (_, None) => error,
    }
}

/// An `ifn` with one way that leads to the use unassigned, and one that leads to an assignment.
struct Skip {
    branch: Span,
    towards: Label,
    assignment: Span,
}

/// The last such `ifn` on a shortest unassigned path to the line at `goal`.
fn skipping_branch(subject: &Subject<'_>, assignments: &[Option<Span>], goal: usize) -> Option<Skip> {
    let (function, count) = (subject.function, assignments.len());
    let predecessors = function.predecessors();
    let onward = |line: usize| function.successors(line).filter(move |_| assignments[line].is_none());
    let backward = |line: usize| predecessors[line].iter().copied();

    let unassigned_path = search(count, [0], onward);
    // An assignment counts if it comes before the use, and not only by going through the use first.
    let leads_to_use = search(count, [goal], backward);
    let useful = (0..count)
        .filter(|&line| line != goal && assignments[line].is_some() && leads_to_use[line].is_some());
    let leads_to_assignment = search(count, useful, |line| backward(line).filter(|&before| before != goal));

    let mut line = goal;
    while line != 0 {
        let before = unassigned_path[line]?;
        if let Some(mut other) =
            function.successors(before).find(|&way| way != line && leads_to_assignment[way].is_some())
        {
            while assignments[other].is_none() {
                other = leads_to_assignment[other]?;
            }
            let (branch, towards) = (function.lines[before].origin.span, function.lines[line].label);
            return Some(Skip { branch, towards, assignment: assignments[other]? });
        }
        line = before;
    }
    None
}

/// A breadth-first search: for each line that is reached, the line from which it was. A start is its own.
pub(super) fn search<Next: Iterator<Item = usize>>(
    count: usize,
    starts: impl IntoIterator<Item = usize>,
    next: impl Fn(usize) -> Next,
) -> Vec<Option<usize>> {
    let mut reached_from = vec![None; count];
    let mut queue: VecDeque<_> = starts.into_iter().map(|start| (start, start)).collect();
    while let Some((line, from)) = queue.pop_front() {
        if reached_from[line].is_none() {
            reached_from[line] = Some(from);
            queue.extend(next(line).map(|following| (following, line)));
        }
    }
    reached_from
}
