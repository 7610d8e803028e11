//! `interference` and `colouring`: register allocation as it is done on paper.

use std::{collections::HashMap, rc::Rc};

use simp_compiler::{
    analysis::{Colouring, Interference, Removal},
    ir::Variable,
    pipeline::Stage,
};

use super::{
    request::{Analysis, ShowError},
    sheet::{Column, Json, Sheet, set},
    view::View,
};
use crate::{
    Cell,
    picture::ring::{Fill, Ring},
};

pub(super) fn interference<'v>(view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
    let (graph, names) = (Rc::new(graph_of(view)?), view.printer.names());
    let mut variables = graph.variables().to_vec();
    variables.sort_unstable_by_key(|&variable| &names[variable]);
    let sheet = Sheet::new("variable", variables.iter().map(|&variable| names[variable].to_owned()));
    let column = |heading, cell: fn(&View<'_>, Vec<Variable>) -> Json| {
        let (graph, variables) = (graph.clone(), variables.clone());
        Column::new(heading, move |row| cell(view, graph.neighbours(variables[row]).collect()))
    };
    let sheet = sheet
        .with(column("degree", |_, neighbours| neighbours.len().into()))
        .with(column("interferes with", named).keyed("neighbours"));
    let most = graph.most_live();
    let busiest = view.graph.nodes().iter().copied().filter(|&node| graph.pressure(node) == most);
    let remark = format!("most live at once: {most}, in {}", Cell::of(view.labels(busiest)));
    Ok(sheet.with_remark((most > 0).then_some(remark)))
}

pub(super) fn colouring<'v>(view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
    let graph = graph_of(view)?;
    let colouring = Rc::new(colouring_of(view, &graph));
    let column = |heading, cell: fn(&Colouring, Removal) -> Json| {
        let colouring = colouring.clone();
        Column::new(heading, move |row| cell(&colouring, colouring.removals[row]))
    };
    let order = || colouring.removals.iter().map(|removal| removal.variable);
    let spilled = order().filter(|&variable| colouring.colours[variable].is_none());
    let colour = column("colour", |all, it| all.colours[it.variable].map_or("spilled".into(), Json::from));
    let sheet = Sheet::new("variable", order().map(|variable| view.printer.names()[variable].to_owned()))
        .with(Column::new("step", |row| (row + 1).into()).keyed("step"))
        .with(column("neighbours left", |_, removal| removal.degree.into()).keyed("degree"))
        .with(column("cost", |all, removal| all.costs[removal.variable].into()).keyed("cost"))
        .with(
            column("removed as", |_, it| {
                if it.is_spill_candidate { "spill candidate" } else { "colourable" }.into()
            })
            .keyed("removed_as"),
        )
        .with(colour.keyed("colour").stored_as({
            let colouring = colouring.clone();
            move |row| colouring.colours[colouring.removals[row].variable].into()
        }))
        .with_total("colours used", colouring.count().into())
        .with_total("spilled variables", named(view, spilled.collect()));

    let is_ssa = matches!(view.request.stage, Some(Stage::Ssa | Stage::Opt));
    let sheet = sheet
        .with_total("most live at once", graph.most_live().into())
        .with_remark(Some("Rows are in the order of simplifying. Colours are chosen from the last row up."))
        .with_remark(is_ssa.then_some("SSA form needs no more colours than it has values live at once."));
    Ok(match view.request.iterations {
        true => sheet
            .with_rounds(degrees(&graph, order().collect()))
            .with_remark(Some("I0, I1, … are the degrees of the nodes that are left after that many steps.")),
        false => sheet,
    })
}

/// The graph as it is drawn: with its colours, if the analysis is `colouring`.
pub(super) fn ring(view: &View<'_>) -> Result<Ring, ShowError> {
    let graph = graph_of(view)?;
    let colouring = (view.request.analysis == Analysis::Colouring).then(|| colouring_of(view, &graph));
    // In the order of their first assignments, variables that interfere tend to be near each other.
    let assigned = view.graph.function.laid_out().flat_map(|(_, block)| block.definitions());
    let mut first = HashMap::new();
    assigned.zip(1..).for_each(|(variable, position)| _ = first.entry(variable).or_insert(position));
    let mut variables = graph.variables().to_vec();
    variables.sort_by_key(|variable| first.get(variable));

    let positions = positions(&variables);
    let edges = variables.iter().enumerate().flat_map(|(position, &variable)| {
        let others = graph.neighbours(variable).map(|neighbour| positions[&neighbour]);
        others.filter(move |&other| position < other).map(move |other| (position, other))
    });
    let fill = |variable: Variable| match &colouring {
        None => Fill::Plain,
        Some(colouring) => colouring.colours[variable].map_or(Fill::Spilled, Fill::Colour),
    };
    let nodes = variables.iter().map(|&variable| (view.printer.names()[variable].to_owned(), fill(variable)));
    Ok(Ring { nodes: nodes.collect(), edges: edges.collect() })
}

pub(super) fn graph_of(view: &View<'_>) -> Result<Interference, ShowError> {
    Interference::new(&view.graph).map_err(|error| view.too_large(error))
}

fn colouring_of(view: &View<'_>, graph: &Interference) -> Colouring {
    Colouring::new(&view.graph, graph, view.printer.names(), view.request.registers)
}

fn named(view: &View<'_>, variables: Vec<Variable>) -> Json {
    set(variables.into_iter().map(|variable| &view.printer.names()[variable]))
}

fn positions(variables: &[Variable]) -> HashMap<Variable, usize> {
    variables.iter().copied().zip(0..).collect()
}

/// For each number of steps, the degrees of the nodes that they leave, given the `order` of removal.
fn degrees<'v>(graph: &Interference, order: Vec<Variable>) -> impl Iterator<Item = Column<'v>> + use<'v> {
    let rows = positions(&order);
    let neighbours = order.iter().map(|&variable| {
        let mut neighbours: Vec<_> = graph.neighbours(variable).map(|neighbour| rows[&neighbour]).collect();
        neighbours.sort_unstable();
        neighbours
    });
    let neighbours: Rc<[Vec<usize>]> = neighbours.collect();
    (0..order.len()).map(move |steps| {
        let neighbours = neighbours.clone();
        Column::new(format!("I{steps}"), move |row| {
            let gone = neighbours[row].partition_point(|&other| other < steps);
            (row >= steps).then_some(neighbours[row].len() - gone).into()
        })
    })
}
