//! `liveness`, `available`, `anticipable` and `reaching`: the sets of the data-flow solver.

use std::rc::Rc;

use simp_compiler::{
    analysis::dataflow::{self, Definition, Problem, Set, Solution},
    ir::{BlockId, Operation, Variable},
};

use super::{
    request::ShowError,
    sheet::{Column, Json, Sheet, set},
    view::View,
};

pub(super) fn liveness<'v>(view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
    let solved = Solved::new(view, &dataflow::liveness(&view.graph), |_, variables: Vec<&Variable>| {
        set(variables.into_iter().map(|&variable| &view.printer.names()[variable]))
    })?;
    let local = [
        solved.column("UEVar", Set::Generated).keyed("uevar"),
        solved.column("VarKill", Set::Killed).keyed("varkill"),
    ];
    Ok(solved.sheet(local, "LiveIn", "LiveOut", "LiveOut"))
}

pub(super) fn available<'v>(view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
    let solved = expressions(view, &dataflow::available(&view.graph))?;
    let local = [solved.column("DEExpr", Set::Generated), solved.column("ExprKill", Set::Killed)];
    Ok(solved.sheet(local, "AvailIn", "AvailOut", "AvailIn"))
}

pub(super) fn anticipable<'v>(view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
    let solved = expressions(view, &dataflow::anticipable(&view.graph))?;
    let local = [solved.column("UEExpr", Set::Generated), solved.column("ExprKill", Set::Killed)];
    Ok(solved.sheet(local, "AntIn", "AntOut", "AntOut"))
}

pub(super) fn reaching<'v>(view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
    let solved = Solved::new(view, &dataflow::reaching(&view.graph), |_, definitions: Vec<&Definition>| {
        view.line_labels(definitions.into_iter().map(|&(label, _)| label))
    })?;
    let local = [solved.column("DEDef", Set::Generated), solved.column("DefKill", Set::Lost)];
    Ok(solved.sheet(local, "ReachIn", "ReachOut", "ReachIn"))
}

fn expressions<'v>(
    view: &'v View<'_>,
    problem: &Problem<'_, &'v Operation>,
) -> Result<Solved<'v, &'v Operation>, ShowError> {
    Solved::new(view, problem, |_, expressions| {
        set(expressions.into_iter().map(|expression| view.printer.operation(expression).to_string()))
    })
}

/// Says how to read the rounds, if any were kept.
pub(super) fn remark_on_rounds(unknown: &str, rounds: usize) -> Option<String> {
    let last = rounds.checked_sub(1)?;
    Some(format!(
        "I0 is {unknown} at the start. A round visits the labels in order, and the one after I{last} changes nothing."
    ))
}

/// Makes the cell for one set of facts at a node.
type Show<'v, Fact> = dyn Fn(BlockId, Vec<&Fact>) -> Json + 'v;

/// A solution, and how its facts are shown.
pub(super) struct Solved<'v, Fact> {
    view: &'v View<'v>,
    solution: Rc<Solution<Fact>>,
    show: Rc<Show<'v, Fact>>,
}

impl<'v, Fact: Clone + 'v> Solved<'v, Fact> {
    pub(super) fn new(
        view: &'v View<'v>,
        problem: &Problem<'_, Fact>,
        show: impl Fn(BlockId, Vec<&Fact>) -> Json + 'v,
    ) -> Result<Self, ShowError> {
        let solution = problem.solve(view.rounds()).map_err(|error| view.too_large(error))?;
        Ok(Self { view, solution: Rc::new(solution), show: Rc::new(show) })
    }

    /// Adds the rounds that were kept, which are those of the set called `unknown`.
    pub(super) fn add_rounds(&self, sheet: Sheet<'v>, unknown: &str) -> Sheet<'v> {
        let rounds = self.solution.rounds();
        sheet
            .with_rounds((0..rounds).map(|round| self.column(format!("I{round}"), Set::Round(round))))
            .with_remark(remark_on_rounds(unknown, rounds))
    }

    fn sheet(
        &self,
        [generated, killed]: [Column<'v>; 2],
        top: &str,
        bottom: &str,
        unknown: &str,
    ) -> Sheet<'v> {
        let (top, bottom) =
            (self.column(top, Set::In).keyed("in"), self.column(bottom, Set::Out).keyed("out"));
        self.add_rounds(self.view.sheet().with(generated).with(killed).with(top).with(bottom), unknown)
    }

    fn column(&self, heading: impl Into<String>, which: Set) -> Column<'v> {
        let (solution, show) = (self.solution.clone(), self.show.clone());
        self.view.column(heading, move |node| show(node, solution.set(which, node).collect()))
    }
}
