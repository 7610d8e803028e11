//! The two rules of SSA form: a variable is assigned once, and its definition dominates its uses.

use cranelift_entity::SecondaryMap;

use super::{subject::Subject, unassigned::Use};
use crate::{
    Diagnostic, Diagnostics, Span,
    analysis::{Cfg, Dominators},
    ir::{BlockLabels, Function, Label, Operand, Variable},
};

/// A moment in a function: a label, and how much of its line has run.
type Point = (Label, Progress);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Progress {
    Phis,
    Statement,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Definition {
    #[default]
    Missing,
    Parameter,
    At(Point, Span),
    /// It has been reported, and asking which assignment dominates a use would only add noise.
    Repeated(Span),
}

pub(super) type Definitions = SecondaryMap<Variable, Definition>;

/// Where each variable is assigned. Second assignments are reported; `rret` may have them, except by two φs at once.
pub(super) fn definitions(subject: &Subject<'_>, diagnostics: &mut Diagnostics) -> Definitions {
    let function = subject.function;
    let mut definitions = SecondaryMap::new();
    function
        .signature
        .parameters
        .iter()
        .for_each(|&parameter| definitions[parameter] = Definition::Parameter);
    for line in &function.lines {
        for (index, (variable, origin)) in line.definitions().enumerate() {
            let point =
                (line.label, if index < line.phis.len() { Progress::Phis } else { Progress::Statement });
            let name = subject.name(variable);
            let error = || {
                Diagnostic::error(format!("`{name}` is assigned a second time"))
                    .at(origin.span, "assigned again here")
            };
            let error = match definitions[variable] {
                Definition::At(earlier, _) if earlier != point && function.variables.is_result(variable) => {
                    None
                }
                Definition::Missing => None,
                Definition::Parameter if function.signature.name.is_none() => {
                    Some(error().note("`input` is assigned when the program starts"))
                }
                Definition::Parameter => {
                    Some(error().at(function.signature.span, "first assigned here, as a parameter"))
                }
                Definition::At(_, first) | Definition::Repeated(first) => {
                    definitions[variable] = Definition::Repeated(first);
                    Some(error().at(first, "first assigned here"))
                }
            };
            match error {
                Some(error) => {
                    diagnostics.report(error.help("in SSA form each assignment has a name of its own"))
                }
                None => definitions[variable] = Definition::At(point, origin.span),
            }
        }
    }
    definitions
}

/// The uses, in code that can run, that their definitions do not dominate. `rret` is left out.
pub(super) fn undominated_uses(
    subject: &Subject<'_>,
    definitions: &Definitions,
    function: &Function,
    labels: &BlockLabels,
) -> Vec<Use> {
    let dominators = Dominators::new(function, &Cfg::new(function));
    let block_of =
        |label| function.layout[function.layout.partition_point(|&block| labels[block] <= label) - 1];
    // `None` is the way in, which only parameters are assigned before.
    let is_dominated = |variable: Variable, point: Option<Point>| match (definitions[variable], point) {
        _ if function.variables.is_result(variable) => true,
        (Definition::Parameter | Definition::Repeated(_), _) => true,
        (Definition::At(defined, _), Some(point)) => match (block_of(defined.0), block_of(point.0)) {
            (home, block) if home == block => defined <= point,
            (home, block) => dominators.dominates(home, block),
        },
        (Definition::Missing, _) | (_, None) => false,
    };

    let mut uses = Vec::new();
    let mut check = |operand: Operand, point, span, edge| {
        let variable = operand.variable().filter(|&variable| !is_dominated(variable, point));
        uses.extend(variable.map(|variable| Use { variable, span, edge }));
    };
    for (position, line) in subject.reachable_lines() {
        for phi in &line.phis {
            // A φ reads its operand at the end of the line that the operand names.
            for &(label, operand) in
                phi.operands.iter().filter(|(from, _)| subject.can_come_from(*from, position))
            {
                // One that has no value is for `missing_values` to judge.
                if operand.variable().is_some_and(|read| !matches!(definitions[read], Definition::Missing)) {
                    let point = (label != subject.function.begin).then_some((label, Progress::Statement));
                    check(operand, point, phi.origin.span, Some(label));
                }
            }
        }
        for operand in line.statement.operands() {
            check(operand, Some((line.label, Progress::Phis)), line.origin.span, None);
        }
    }
    uses
}
