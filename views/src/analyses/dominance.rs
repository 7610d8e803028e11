//! `cfg`, `dom` and `df`: the shape of the flow graph.

use std::{iter, rc::Rc};

use simp_compiler::{
    analysis::{Dominators, Frontiers, dataflow},
    ir::Nodes,
};

use super::{
    dataflow::Solved,
    request::ShowError,
    sheet::{Column, Sheet},
    view::View,
};

/// The full sets of dominators grow with the square of the program. Past this many members they are left out.
const MOST_DOMINATORS: usize = 4_000_000;

pub(super) fn edges<'v>(view: &'v View<'_>) -> Sheet<'v> {
    let (graph, mut sheet) = (&view.graph, view.sheet());
    if view.nodes == Nodes::Blocks && !graph.is_bare() {
        sheet = sheet.with(view.column("last label", |node| {
            graph.lines(node).last().map(|line| view.line_label(line.last_label())).into()
        }));
    }
    sheet
        .with(view.column("predecessors", |node| view.labels(graph.cfg.predecessors(node).iter().copied())))
        .with(successors(view).keyed("successors"))
        .with_remark(unreachable(view))
        .with_remark(faults(view))
}

pub(super) fn dominators<'v>(view: &'v View<'_>) -> Result<Sheet<'v>, ShowError> {
    let graph = &view.graph;
    let tree = Rc::new(Dominators::new(&graph.function, &graph.cfg));
    let mut sheet = view.sheet().with(immediate(view, &tree).keyed("idom")).with(children(view, &tree));
    if graph.nodes().iter().map(|&node| tree.depth(node)).sum::<usize>() <= MOST_DOMINATORS {
        sheet = sheet.with(view.column("dominators", move |node| {
            let itself = graph.cfg.is_reachable(node).then_some(node);
            view.labels(iter::successors(itself, |&below| tree.immediate(below)))
        }));
    } else {
        sheet = sheet.with_remark(Some(
            "The full sets are too large to show: follow the idom column up to the entry.",
        ));
    }
    if view.request.iterations {
        // The solver's unknown is the intersection over the predecessors, to which a node adds itself.
        let solved = Solved::new(view, &dataflow::dominance(graph), |node, others| {
            view.labels(others.into_iter().copied().chain(graph.cfg.is_reachable(node).then_some(node)))
        })?;
        sheet = solved.add_rounds(sheet, "Dom");
    }
    Ok(sheet.with_remark(unreachable(view)).with_remark(faults(view)))
}

pub(super) fn frontiers<'v>(view: &'v View<'_>) -> Sheet<'v> {
    let cfg = &view.graph.cfg;
    let tree = Rc::new(Dominators::new(&view.graph.function, cfg));
    let frontiers = Rc::new(Frontiers::new(cfg, &tree));
    let local = view.column("local", {
        let tree = tree.clone();
        move |node| view.labels(Frontiers::local(node, cfg, &tree).filter(|_| cfg.is_reachable(node)))
    });
    let upward = view.column("up", {
        let (tree, frontiers) = (tree.clone(), frontiers.clone());
        move |node| view.labels(frontiers.upward(node, &tree))
    });
    (view.sheet().with(successors(view)).with(children(view, &tree)).with(immediate(view, &tree)))
        .with(local)
        .with(upward)
        .with(
            view.column("frontier", move |node| view.labels(frontiers.of(node).iter().copied()))
                .keyed("frontier"),
        )
        .with_remark(unreachable(view))
        .with_remark(faults(view))
}

fn successors<'v>(view: &'v View<'_>) -> Column<'v> {
    view.column("successors", |node| view.labels(view.graph.cfg.successors(node).iter().copied()))
}

fn immediate<'v>(view: &'v View<'_>, tree: &Rc<Dominators>) -> Column<'v> {
    let tree = tree.clone();
    view.column("idom", move |node| view.label(tree.immediate(node)))
}

fn children<'v>(view: &'v View<'_>, tree: &Rc<Dominators>) -> Column<'v> {
    let tree = tree.clone();
    view.column("children", move |node| view.labels(tree.children(node).iter().copied()))
}

pub(super) fn unreachable(view: &View<'_>) -> Option<String> {
    let nodes = view.graph.nodes().iter().filter(|&&node| !view.graph.cfg.is_reachable(node));
    let labels: Vec<String> = nodes.map(|&node| view.node_name(node)).collect();
    (!labels.is_empty()).then(|| format!("unreachable: {{{}}}", labels.join(", ")))
}

/// The labels of the lines that break the rules of their language.
pub(super) fn faults(view: &View<'_>) -> Option<String> {
    let mut labels = Vec::new();
    for line in &view.graph.listed.lines {
        let origins = line.phis.iter().map(|phi| phi.origin).chain([line.origin]).enumerate();
        let faulty = origins.filter(|&(_, origin)| view.printer.listing().is_faulty(origin));
        labels.extend(faulty.map(|(index, _)| view.printer.label(line.label_at(index)).to_string()));
    }
    labels.dedup();
    (!labels.is_empty()).then(|| format!("faults at: {{{}}}", labels.join(", ")))
}
