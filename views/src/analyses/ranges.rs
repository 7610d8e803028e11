//! `ranges`: the interval that the optimizer finds for each name of SSA form.

use std::{collections::HashSet, rc::Rc};

use serde_json::json;
use simp_compiler::{
    analysis::{Dominators, Interval, Ranges},
    ir::{Block, BlockId, Function, Name, Nodes, Operand, Operation, Statement, Variable},
};

use super::{
    sheet::{Column, Json, Sheet},
    view::View,
};

/// What is found of one name.
struct Row {
    variable: Variable,
    /// The node that assigns it, and how. A parameter has none, and `rret` may have several.
    assignment: Option<(BlockId, String)>,
    /// The ranges that it had on the way, of which the last is the answer.
    history: Vec<Interval>,
    /// If an operator makes it, the ranges of the two operands there.
    operands: Option<(Interval, Interval)>,
}

/// Picks the ranges of one cell: none, one, or those of two operands.
type RangesOf = dyn Fn(&Row) -> Vec<Interval>;

pub(super) fn sheet<'v>(view: &'v View<'_>) -> Sheet<'v> {
    let rows = Rc::new(rows(view));
    let column = |heading: &str, cell: fn(&View<'_>, &Row) -> Json| {
        let rows = rows.clone();
        Column::new(heading, move |row| cell(view, &rows[row]))
    };
    let ranges = |heading: &str, range: Rc<RangesOf>| {
        let [shown, stored] = [in_words, as_data].map(|form| {
            let (rows, range) = (rows.clone(), range.clone());
            move |row: usize| form(&range(&rows[row]))
        });
        Column::new(heading, shown).stored_as(stored)
    };
    let after = |steps: usize| {
        Rc::new(move |row: &Row| Vec::from_iter(row.history.iter().take(steps).next_back().copied()))
    };
    let steps =
        rows.iter().map(|row| row.history.len()).max().filter(|_| view.request.iterations).unwrap_or(0);

    let place = if view.nodes == Nodes::Blocks { "block" } else { "label" };
    Sheet::new("SSA name", rows.iter().map(|row| view.printer.names()[row.variable].to_owned()))
        .with(column(place, |view, row| view.label(row.assignment.as_ref().map(|it| it.0))).keyed("label"))
        .with(column("assignment", |_, row| row.assignment.as_ref().map(|it| &*it.1).into()))
        .with(ranges("range", after(usize::MAX)).keyed("range"))
        .with(ranges("operands there", Rc::new(|row| row.operands.map_or(Vec::new(), |(left, right)| vec![left, right]))).keyed("operands"))
        .with_rounds((1..=steps).map(|step| ranges(&format!("I{step}"), after(step))))
        .with_remark(Some("min and max are the ends of the 64-bit numbers. A name with no range is never assigned in a run."))
        .with_remark((steps > 0).then_some("I1, I2, … are the ranges that a name has in turn, until it stops growing."))
}

/// The parameters, the other names in the order of their assignments, and `rret`.
fn rows(view: &View<'_>) -> Vec<Row> {
    let (mut function, results) = with_versions_of_result(view);
    let cfg = function.reachable_graph();
    take_unassigned_as_parameters(&mut function);
    let (ranges, history) = Ranges::with_history(&function, &cfg, &Dominators::new(&function, &cfg));
    let row = |variable, assignment| Row {
        variable,
        assignment,
        history: history[variable].clone(),
        operands: None,
    };

    let View { graph, printer, .. } = view;
    let mut rows: Vec<_> = graph.listed.signature.parameters.iter().map(|&it| row(it, None)).collect();
    for &node in graph.nodes() {
        for line in graph.lines(node) {
            let phis = line.phis.iter().filter(|phi| Some(phi.destination) != graph.listed.result);
            rows.extend(phis.map(|phi| row(phi.destination, Some((node, printer.phi(phi).to_string())))));
            if let Statement::Instruction { destination: Some(variable), ref operation } = line.statement
                && Some(variable) != graph.listed.result
            {
                let operands =
                    ranges.of_operands(variable).filter(|_| matches!(operation, Operation::Binary { .. }));
                rows.push(Row {
                    operands,
                    ..row(variable, Some((node, printer.statement(&line.statement).to_string())))
                });
            }
        }
    }
    rows.extend(graph.listed.result.map(|variable| {
        let all = results.iter().filter_map(|&version| ranges.of(version)).reduce(Interval::union);
        Row { history: Vec::from_iter(all), ..row(variable, None) }
    }));
    rows
}

/// A listing hides the versions of `rret`. This gives each assignment its own again, and lists them.
fn with_versions_of_result(view: &View<'_>) -> (Function, Vec<Variable>) {
    let listed = view.graph.listed;
    let (mut function, mut versions) = (Function::from_listed(listed.clone(), Nodes::Blocks).0, Vec::new());
    for block in function.blocks.values_mut() {
        let by_phis = block.phis.iter_mut().map(|phi| &mut phi.destination);
        let by_instructions = block.instructions.iter_mut().flat_map(|each| &mut each.destination);
        for destination in by_phis.chain(by_instructions).filter(|it| Some(**it) == listed.result) {
            *destination = function.variables.add_version(Name::Result);
            versions.push(*destination);
        }
    }
    (function, versions)
}

/// What is read and never assigned may be anything: `rret` itself, and a φ's operand with no value.
fn take_unassigned_as_parameters(function: &mut Function) {
    let blocks = || function.laid_out().map(|(_, block)| block);
    let mut known: HashSet<_> =
        blocks().flat_map(Block::definitions).chain(function.signature.parameters.clone()).collect();
    let read = blocks().flat_map(Block::operands).filter_map(Operand::variable);
    let unassigned: Vec<_> = read.filter(|&variable| known.insert(variable)).collect();
    function.signature.parameters.extend(unassigned);
}

/// Such as `[0, max - 1]`, or `[-9, 9] without 0`.
fn in_words(ranges: &[Interval]) -> Json {
    let bound = |number: i64| match (number.abs_diff(i64::MIN), number.abs_diff(i64::MAX)) {
        (0, _) => "min".to_owned(),
        (_, 0) => "max".to_owned(),
        (above @ ..1000, _) => format!("min + {above}"),
        (_, below @ ..1000) => format!("max - {below}"),
        _ => number.to_string(),
    };
    let words = ranges.iter().map(|range| {
        let (low, high) = range.bounds();
        let hole = if low < 0 && 0 < high && !range.has_zero() { " without 0" } else { "" };
        format!("[{}, {}]{hole}", bound(low), bound(high))
    });
    words.reduce(|left, right| format!("{left} and {right}")).into()
}

/// Null, one range, or a list of them.
fn as_data(ranges: &[Interval]) -> Json {
    let data = |range: &Interval| json!({ "low": range.bounds().0, "high": range.bounds().1, "zero": range.has_zero() });
    match ranges {
        [] => Json::Null,
        [only] => data(only),
        _ => ranges.iter().map(data).collect(),
    }
}
