//! Checks the φs of written SSA: that each names its ways in, and that each is needed.

use cranelift_entity::SecondaryMap;
use hashbrown::HashSet;

use super::{parse::place_of_label, subject::Subject};
use crate::{
    Diagnostic, Diagnostics,
    analysis::redundant_phis,
    ir::{Function, Label, ListedPhi, Name, Operand, Variable},
};

/// How many labels a message lists.
const LISTED: usize = 8;

/// Checks that each φ has one operand for each line that can run just before it, and says whether all do.
/// An operand for a line that is unreachable may be left out.
pub(super) fn check_labels(subject: &Subject<'_>, diagnostics: &mut Diagnostics) -> bool {
    let (function, mut are_sound) = (subject.function, true);
    for (position, (line, predecessors)) in function.lines.iter().zip(function.predecessors()).enumerate() {
        if line.phis.is_empty() {
            continue;
        }
        let way_in = (position == 0).then_some((function.begin, true));
        let others = predecessors.iter().map(|&from| (function.lines[from].label, subject.reachable[from]));
        let ways: Vec<(Label, bool)> = way_in.into_iter().chain(others).collect();
        let needed: Vec<Label> =
            ways.iter().filter(|(_, can_run)| *can_run).map(|&(label, _)| label).collect();
        let allowed: Vec<Label> = ways.iter().map(|&(label, _)| label).collect();
        for error in
            line.phis.iter().filter_map(|phi| label_error(subject, line.label, phi, &allowed, &needed))
        {
            are_sound = false;
            let error = error.note(ways_in(subject, line.label, &allowed));
            diagnostics.report(match way_in {
                Some((begin, _)) => error.note(format!(
                    "at the first instruction, {} stands for the way in",
                    subject.label(begin)
                )),
                None => error,
            });
        }
    }
    are_sound
}

fn label_error(
    subject: &Subject<'_>,
    at: Label,
    phi: &ListedPhi,
    allowed: &[Label],
    needed: &[Label],
) -> Option<Diagnostic> {
    let (name, span, at) = (subject.name(phi.destination), phi.origin.span, subject.label(at));
    let mut named = HashSet::new();
    for &(from, _) in &phi.operands {
        let label = subject.label(from);
        let place = || place_of_label(subject.source, span, &label).unwrap_or(span);
        if from == Label::NONE {
            let message = format!("the φ of `{name}` has more operands than label {at} has predecessors");
            return Some(Diagnostic::error(message).at(span, ""));
        }
        if allowed.binary_search(&from).is_err() {
            let error = Diagnostic::error(format!(
                "the φ of `{name}` names label {label}, which is not a predecessor of label {at}"
            ));
            let error = error.at(place(), format!("control never goes from {label} to {at}"));
            return Some(with_cause(error, subject, from, phi));
        }
        if !named.insert(from) {
            let error = Diagnostic::error(format!("the φ of `{name}` names label {label} twice"));
            return Some(error.at(place(), "named again here"));
        }
    }
    let &missing = needed.iter().find(|&label| !named.contains(label))?;
    let message = format!("the φ of `{name}` has no operand for label {}", subject.label(missing));
    let error = Diagnostic::error(message).at(span, "");
    Some(match subject.function.position(missing) {
        Some(from) => error
            .at(subject.function.lines[from].origin.span, format!("control goes from here to label {at}")),
        None => error,
    })
}

/// Adds the likely reason why `phi` names the label `from`, which does not lead to it.
fn with_cause(error: Diagnostic, subject: &Subject<'_>, from: Label, phi: &ListedPhi) -> Diagnostic {
    let Some(line) = subject.function.position(from).map(|position| &subject.function.lines[position]) else {
        return error;
    };
    match line.statement.target() {
        Some(target) => error.at(line.origin.span, format!("it jumps to {} instead", subject.label(target))),
        None if line.definitions().any(|(assigned, _)| phi.operands.contains(&(from, assigned.into()))) => {
            error.help("an operand names the instruction that runs just before, not the one that assigns it")
        }
        None => error.help("an operand names the instruction that runs just before the φ"),
    }
}

fn ways_in(subject: &Subject<'_>, at: Label, ways: &[Label]) -> String {
    let at = subject.label(at);
    let listed: Vec<String> = ways.iter().take(LISTED).map(|&way| subject.label(way).to_string()).collect();
    match &listed[..] {
        [] => format!("nothing leads to label {at}"),
        [only] => format!("label {at} is entered only from {only}"),
        _ if ways.len() > LISTED => {
            format!("label {at} is entered from {} and {} more", listed.join(", "), ways.len() - LISTED)
        }
        [others @ .., last] => format!("label {at} is entered from {} and {last}", others.join(", ")),
    }
}

/// Warns of the φs that only one value can reach. Minimal SSA has none of them.
pub(super) fn warn_of_needless(subject: &Subject<'_>, function: &Function, diagnostics: &mut Diagnostics) {
    let mut only_value = SecondaryMap::<Variable, Option<Operand>>::new();
    for (variable, value) in redundant_phis(function, |operand| operand) {
        only_value[variable] = Some(value.variable().and_then(|other| only_value[other]).unwrap_or(value));
    }
    for phi in subject.reachable_lines().flat_map(|(_, line)| &line.phis) {
        let value = match only_value[phi.destination] {
            None => continue,
            // A φ cannot be replaced by `rret`, which may be assigned again.
            Some(Operand::Variable(variable))
                if !matches!(function.variables.name(variable), Name::Written(_)) =>
            {
                continue;
            }
            Some(Operand::Variable(variable)) => subject.name(variable).to_owned(),
            Some(Operand::Constant(constant)) => constant.to_string(),
        };
        let name = subject.name(phi.destination);
        let reason = match phi.operands.len() {
            1 => "there is only one way in".to_owned(),
            _ => format!("every way in brings the value of `{value}`"),
        };
        diagnostics.report(
            Diagnostic::warning(format!("needless φ: `{name}` is always `{value}`"))
                .at(phi.origin.span, reason)
                .help(format!("minimal SSA has no φ here; use `{value}` in place of `{name}`")),
        );
    }
}
