//! φ operands with no value: `undef`, or any name that nothing assigns.
//!
//! The textbook's minimal SSA has one wherever a variable is unassigned on some way into a join. That is
//! fine as long as the missing value reaches only other φs, and all those φs can then be dropped.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::{
    single_assignment::{Definition, Definitions},
    subject::Subject,
    unassigned::search,
};
use crate::{
    Diagnostic, Diagnostics, Severity, Span,
    ir::{Label, ListedPhi, Variable},
};

/// How many φs on the way an error shows, and how many labels of the path.
const SHOWN_PHIS: usize = 6;
const SHOWN_LABELS: usize = 16;

/// An operand of a φ.
#[derive(Clone, Copy)]
pub(super) struct Link<'a> {
    phi: &'a ListedPhi,
    /// The position of the φ's line.
    position: usize,
    from: Label,
    source: Variable,
}

/// The φs that may give no value, each with the operand through which it can be missing.
pub(super) type Hollow<'a> = HashMap<Variable, Link<'a>>;

/// Finds those φs, and reports each that something other than a φ reads.
pub(super) fn hollow_phis<'a>(
    subject: &Subject<'a>,
    definitions: &Definitions,
    diagnostics: &mut Diagnostics,
) -> Hollow<'a> {
    let (mut readers, mut pending) = (HashMap::<Variable, Vec<Link<'a>>>::new(), VecDeque::new());
    let is_result = |variable| subject.function.variables.is_result(variable);
    for (position, line) in subject.reachable_lines() {
        for (phi, &(from, operand)) in
            line.phis.iter().flat_map(|phi| phi.operands.iter().map(move |each| (phi, each)))
        {
            let Some(source) = operand.variable().filter(|_| subject.can_come_from(from, position)) else {
                continue;
            };
            let link = Link { phi, position, from, source };
            match definitions[source] {
                Definition::Missing if !is_result(source) => pending.push_back(link),
                _ => readers.entry(source).or_default().push(link),
            }
        }
    }
    let mut hollow = Hollow::new();
    while let Some(link) = pending.pop_front() {
        if hollow.try_insert(link.phi.destination, link).is_ok() {
            pending.extend(readers.remove(&link.phi.destination).into_iter().flatten());
        }
    }

    let mut unreported = hollow.clone();
    for (position, line) in subject.reachable_lines() {
        // `ret` reads `rret` without naming it, so a φ of `rret` counts as a use.
        let of_result = line.phis.iter().filter(|phi| is_result(phi.destination));
        let read =
            line.statement.operands().filter_map(|operand| Some((operand.variable()?, line.origin.span)));
        for (variable, span) in of_result.map(|phi| (phi.destination, phi.origin.span)).chain(read) {
            if unreported.remove(&variable).is_some() {
                diagnostics
                    .report_with(Severity::Error, || explain(subject, &hollow, variable, position, span));
            }
        }
    }
    hollow
}

fn explain(
    subject: &Subject<'_>,
    hollow: &Hollow<'_>,
    read: Variable,
    position: usize,
    span: Span,
) -> Diagnostic {
    let mut chain: Vec<&Link<'_>> =
        std::iter::successors(hollow.get(&read), |link| hollow.get(&link.source)).collect();
    chain.reverse();
    let (name, missing) = (subject.name(read), subject.name(chain[0].source));
    let mut error =
        Diagnostic::error(format!("`{name}` may have no value here, because `{missing}` is never assigned"))
            .at(subject.place(span, read.into(), None), "used here");
    for (index, link) in chain.iter().enumerate().take(SHOWN_PHIS) {
        let (from, phi) = (subject.label(link.from), subject.name(link.phi.destination));
        let remark = if index == 0 { "gets no value" } else { "still has none" };
        let place = subject.place(link.phi.origin.span, link.source.into(), Some(link.from));
        error = error.at(place, format!("coming from {from}, `{phi}` {remark}"));
    }
    if let Some(path) = (chain.len() <= SHOWN_PHIS).then(|| path(subject, &chain, position)).flatten() {
        error = error.note(format!("the path is {path}"));
    }
    error.note("a φ's operand may lack a value only if nothing but other φs reads the result")
}

/// The labels from the first line, over the edge of each link, to the line at `goal`.
fn path(subject: &Subject<'_>, chain: &[&Link<'_>], goal: usize) -> Option<String> {
    let (function, mut lines) = (subject.function, Vec::new());
    let starts = [0].into_iter().chain(chain.iter().map(|link| link.position));
    let ends = chain.iter().map(|link| function.position(link.from)).chain([Some(goal)]);
    // An operand for the way in has no lines before it.
    for (start, end) in starts.zip(ends).filter_map(|(start, end)| Some((start, end?))) {
        let reached_from = search(function.lines.len(), [start], |line| function.successors(line));
        let mut leg = vec![end];
        while leg[leg.len() - 1] != start {
            leg.push(reached_from[leg[leg.len() - 1]]?);
        }
        lines.extend(leg.into_iter().rev());
    }
    let mut labels: Vec<_> =
        lines.iter().map(|&line| subject.label(function.lines[line].label).to_string()).collect();
    if labels.len() > SHOWN_LABELS {
        labels.splice(SHOWN_LABELS / 2..labels.len() - SHOWN_LABELS / 2, ["…".to_owned()]);
    }
    Some(labels.join(" → "))
}
