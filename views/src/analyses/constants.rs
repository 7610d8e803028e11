//! `constants`: three analyses side by side, each of which finds all that the one before it does.

use std::{collections::HashMap, rc::Rc};

use simp_compiler::{
    analysis::{Constancy, FlowGraph, FlowInsensitive, Sccp},
    ir::{Name, Names, Nodes, Program, Variable},
};

use super::{
    sheet::{Column, Json, Sheet},
    view::View,
};

/// A name of SSA form, and the variable of PA that it is a version of.
struct Row {
    written: Variable,
    /// One variable, except for `rret`, whose versions share their name.
    versions: Vec<Variable>,
}

/// The sheet of the function that `view` shows in PA, given the program's SSA form.
pub(super) fn sheet<'v>(view: &'v View<'_>, ssa: &Program) -> Sheet<'v> {
    let function = &ssa.functions[view.id];
    let rows = Rc::new(rows(view, ssa));
    let on_pa = Rc::new(FlowInsensitive::new(&view.graph.function));
    let on_ssa = Rc::new(FlowInsensitive::new(function));
    let sccp = Sccp::new(function);
    let dead = dead_labels(view, &sccp);

    let column = |heading: &str, value: Box<dyn Fn(&Row) -> Json + 'v>| {
        let rows = rows.clone();
        Column::new(heading, move |row| value(&rows[row]))
    };
    let unconditional = |heading: &str, rounds| {
        let on_ssa = on_ssa.clone();
        column(heading, Box::new(move |row| row.over_versions(|version| on_ssa.value_after(rounds, version))))
    };
    let rounds = (0..=on_ssa.rounds()).filter(|_| view.request.iterations);
    let legend = "⊤: may have several values. ⊥: is never assigned when the program runs.";
    let names = Names::new(&function.variables, &ssa.symbols);
    Sheet::new("SSA name", rows.iter().map(|row| names[row.versions[0]].to_owned()))
        .with(column("variable", Box::new(|row| view.printer.names()[row.written].into())).keyed("variable"))
        .with(
            column("flow-insensitive", Box::new(move |row| cell(on_pa.value(row.written))))
                .keyed("flow_insensitive"),
        )
        .with(unconditional("unconditional", on_ssa.rounds()).keyed("unconditional"))
        .with(
            column("SCCP", Box::new(move |row| row.over_versions(|version| sccp.value(version))))
                .keyed("sccp"),
        )
        .with_rounds(rounds.map(|round| unconditional(&format!("I{round}"), round)))
        .with_total("dead blocks", dead)
        .with_remark(Some(legend))
        .with_remark(
            view.request.iterations.then_some("I0, I1, … are the rounds of the unconditional analysis."),
        )
}

impl Row {
    fn over_versions(&self, value: impl Fn(Variable) -> Constancy) -> Json {
        cell(self.versions.iter().map(|&version| value(version)).fold(Constancy::Unreached, Constancy::join))
    }
}

/// The names of SSA form, with the versions of a variable together.
fn rows(view: &View<'_>, ssa: &Program) -> Vec<Row> {
    let (written, function) = (&view.graph.listed.variables, &ssa.functions[view.id]);
    let by_name: HashMap<Name, Variable> =
        written.keys().map(|variable| (written.name(variable), variable)).collect();
    let assigned = function.laid_out().flat_map(|(_, block)| block.definitions());
    let (mut groups, mut positions) = (Vec::<(Variable, Vec<Variable>)>::new(), HashMap::new());
    for version in function.signature.parameters.iter().copied().chain(assigned) {
        let Some(&variable) = by_name.get(&function.variables.name(version)) else { continue };
        let position = *positions.entry(variable).or_insert_with(|| {
            groups.push((variable, Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(version);
    }
    let mut rows = Vec::new();
    for (variable, mut versions) in groups {
        versions.sort_unstable();
        let together = if written.is_result(variable) { versions.len() } else { 1 };
        rows.extend(
            versions.chunks(together).map(|versions| Row { written: variable, versions: versions.to_vec() }),
        );
    }
    rows
}

/// The nodes that SCCP finds no way to. SSA construction keeps the blocks of PA, and their ids.
fn dead_labels(view: &View<'_>, sccp: &Sccp) -> Json {
    let blocks = FlowGraph::new(view.graph.listed, Nodes::Blocks);
    let lines_named = if view.nodes == Nodes::Blocks { 1 } else { usize::MAX };
    let dead = blocks.nodes().iter().filter(|&&block| !sccp.is_executable(block));
    view.line_labels(
        dead.flat_map(|&block| blocks.lines(block).iter().take(lines_named)).map(|line| line.label),
    )
}

fn cell(value: Constancy) -> Json {
    match value {
        Constancy::Unreached => "⊥".into(),
        Constancy::Constant(constant) => constant.into(),
        Constancy::Varying => "⊤".into(),
    }
}
