//! `renaming`: the walk down the dominator tree that gives variables their versions, with its stacks.
//!
//! The table is read off the SSA that construction built, in the order in which construction walks.
//! So it shows the versions that `--emit ssa` prints, and none of a φ that was dropped.

use std::{collections::HashMap, iter, rc::Rc};

use simp_compiler::{
    analysis::Dominators,
    ir::{BlockId, Line, Listing, Name, Nodes, Operand, Printer, Statement, Variable},
};

use super::{
    sheet::{Column, Json, Sheet},
    view::View,
};

/// The sheet of the function that `view` shows in SSA form, given the `pa` that it was built from.
pub(super) fn sheet<'v>(view: &'v View<'_>, pa: &'v Listing) -> Sheet<'v> {
    let walk = Rc::new(Walk::new(view, pa));
    let column = |heading: &str, cell: fn(&Walk<'v>, &Visit) -> Json| {
        let walk = walk.clone();
        Column::new(heading, move |row| cell(&walk, &walk.visits[row]))
    };
    let labels = walk.visits.iter().map(|visit| view.node_name(visit.node));
    let sheet = match view.nodes {
        Nodes::Blocks => Sheet::new("block", labels),
        Nodes::Instructions => Sheet::new("label", labels)
            .with(column("before", Walk::before).keyed("before"))
            .with(column("after", Walk::after).keyed("after")),
    };
    sheet
        .with(column("pushes", Walk::pushes).keyed("pushes"))
        .with(column("φ operands", Walk::operands).keyed("operands"))
        .with(column("stacks", Walk::stacks).keyed("stacks"))
        .with_remark(Some(
            "Rows are in the order of the walk. What a node pushes is popped after its subtree.",
        ))
}

struct Walk<'v> {
    view: &'v View<'v>,
    pa: Printer<'v>,
    /// The variable of PA that has each name.
    stems: HashMap<Name, Variable>,
    /// Every version that is ever pushed, with the position here of the one pushed before it on the
    /// path from the root. All the stacks of all the visits share this one list.
    pushed: Vec<(Variable, Option<usize>)>,
    visits: Vec<Visit>,
}

struct Visit {
    node: BlockId,
    /// The position in `pushed` of the last push, once the node is renamed.
    top: Option<usize>,
}

impl<'v> Walk<'v> {
    fn new(view: &'v View<'v>, pa: &'v Listing) -> Self {
        let (graph, written) = (&view.graph, &pa.functions[view.id].variables);
        let stems = written.keys().map(|variable| (written.name(variable), variable)).collect();
        let (pa, pushed, visits) = (Printer::new(pa, view.id), Vec::new(), Vec::new());
        let mut walk = Self { view, pa, stems, pushed, visits };

        let dominators = Dominators::new(&graph.function, &graph.cfg);
        let parameters = graph.function.signature.parameters.iter().copied();
        let mut path = vec![walk.push_all(None, parameters)];
        for &node in dominators.preorder() {
            path.truncate(dominators.depth(node) + 1);
            let top = walk.push_all(path[path.len() - 1], versions(view, node));
            path.push(top);
            walk.visits.extend(graph.is_listed(node).then_some(Visit { node, top }));
        }
        walk
    }

    fn push_all(&mut self, top: Option<usize>, versions: impl Iterator<Item = Variable>) -> Option<usize> {
        versions.fold(top, |below, version| {
            self.pushed.push((version, below));
            Some(self.pushed.len() - 1)
        })
    }

    fn stem(&self, version: Variable) -> Variable {
        self.stems[&self.view.graph.listed.variables.name(version)]
    }

    fn name(&self, version: Variable) -> Json {
        self.view.printer.names()[version].into()
    }

    /// The line with its φs placed, and nothing renamed yet.
    fn before(&self, visit: &Visit) -> Json {
        let unversion = |operand: &mut Operand| {
            *operand = operand.variable().map_or(*operand, |version| self.stem(version).into());
        };
        let mut line = self.view.graph.lines(visit.node)[0].clone();
        for phi in &mut line.phis {
            phi.destination = self.stem(phi.destination);
            phi.operands.iter_mut().for_each(|(_, operand)| unversion(operand));
        }
        line.statement.operands_mut().for_each(unversion);
        if let Statement::Instruction { destination, .. } = &mut line.statement {
            *destination = destination.map(|version| self.stem(version));
        }
        in_one_row(&self.pa, &line)
    }

    fn after(&self, visit: &Visit) -> Json {
        in_one_row(&self.view.printer, &self.view.graph.lines(visit.node)[0])
    }

    fn pushes(&self, visit: &Visit) -> Json {
        versions(self.view, visit.node).map(|version| self.name(version)).collect()
    }

    /// For each φ of a successor, the operand that this node gives it.
    fn operands(&self, visit: &Visit) -> Json {
        let View { graph, printer, .. } = self.view;
        let blocks = &graph.function.blocks;
        let phis = blocks[visit.node].terminator.successors().flat_map(|successor| &blocks[successor].phis);
        phis.filter_map(|phi| {
            let version = phi.operands.get(&visit.node)?.variable()?;
            Some((&printer.names()[phi.destination], self.name(version)))
        })
        .collect()
    }

    /// The stacks that are not empty, each from the bottom up.
    fn stacks(&self, visit: &Visit) -> Json {
        let positions: Vec<_> = iter::successors(visit.top, |&position| self.pushed[position].1).collect();
        let mut stacks = serde_json::Map::new();
        for version in positions.into_iter().rev().map(|position| self.pushed[position].0) {
            let stack = stacks.entry(&self.pa.names()[self.stem(version)]).or_insert(Json::Array(Vec::new()));
            stack.as_array_mut().expect("a stack is an array").push(self.name(version));
        }
        stacks.into()
    }
}

/// The versions that `node` assigns, in order. `rret` has none.
fn versions(view: &View<'_>, node: BlockId) -> impl Iterator<Item = Variable> {
    let function = &view.graph.function;
    function.blocks[node].definitions().filter(|&variable| !function.variables.is_result(variable))
}

fn in_one_row(printer: &Printer<'_>, line: &Line) -> Json {
    let phis = line.phis.iter().map(|phi| format!("{}; ", printer.phi(phi)));
    phis.chain([printer.statement(&line.statement).to_string()]).collect::<String>().into()
}
