//! `loops`: the natural loops that the optimizer works on, and how they nest.

use std::rc::Rc;

use simp_compiler::{
    analysis::{LoopId, Loops},
    ir::BlockId,
};

use super::{
    dominance::{faults, unreachable},
    sheet::{Json, Sheet},
    view::View,
};

pub(super) fn sheet<'v>(view: &'v View<'_>) -> Sheet<'v> {
    let (cfg, loops) = (&view.graph.cfg, Rc::new(view.graph.loops()));
    let of_node = |key, cell: fn(&View<'_>, &Loops, BlockId) -> Json| {
        let loops = loops.clone();
        view.column(key, move |node| cell(view, &loops, node)).keyed(key)
    };
    let of_header = |key, cell: fn(&View<'_>, &Loops, LoopId) -> Json| {
        let loops = loops.clone();
        view.column(key, move |node| loops.headed_by(node).map(|id| cell(view, &loops, id)).into()).keyed(key)
    };
    let sheet = (view.sheet())
        .with(of_node("loop", |view, loops, node| name(view, loops, loops.innermost(node))))
        .with(of_node("depth", |_, loops, node| loops.depth(node).into()))
        .with(of_header("parent", |view, loops, id| name(view, loops, loops.parent(id))))
        .with(of_header("body", |view, loops, id| view.labels(loops.blocks(id).iter().copied())))
        .with(of_header("latches", latches))
        .with(of_header("exits", exits))
        .with_remark(unreachable(view))
        .with_remark(faults(view));

    // An edge that goes back, but not to the header of a loop that it is in, closes an irreducible cycle.
    let reached = view.graph.nodes().iter().filter(|&&node| cfg.is_reachable(node));
    let edges = reached.flat_map(|&from| cfg.successors(from).iter().map(move |&to| (from, to)));
    let closing: Vec<_> = edges
        .filter(|&(from, to)| !loops.precedes(from, to))
        .filter(|&(from, to)| !loops.headed_by(to).is_some_and(|id| loops.contains(id, from)))
        .map(|(from, to)| view.labels([from, to]))
        .collect();
    if closing.is_empty() {
        return sheet;
    }
    sheet.with_total("irreducible cycles", closing.into()).with_remark(Some(
        "Each pair lies on a cycle with several ways in. It has no header, so it is no natural loop.",
    ))
}

/// A loop is named by its header.
fn name(view: &View<'_>, loops: &Loops, id: Option<LoopId>) -> Json {
    view.label(id.map(|id| loops.header(id)))
}

fn latches(view: &View<'_>, loops: &Loops, id: LoopId) -> Json {
    let cfg = &view.graph.cfg;
    view.labels(loops.latches(id, cfg).filter(|&node| cfg.is_reachable(node)))
}

fn exits(view: &View<'_>, loops: &Loops, id: LoopId) -> Json {
    let targets = loops.blocks(id).iter().flat_map(|&node| view.graph.cfg.successors(node));
    view.labels(targets.copied().filter(|&target| !loops.contains(id, target)))
}
