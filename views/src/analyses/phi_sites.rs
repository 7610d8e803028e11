//! `phi-sites`: the iterated dominance frontier of each variable's assignments.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

use simp_compiler::{
    analysis::{Dominators, Frontiers},
    ir::BlockId,
    ssa,
};

use super::{
    sheet::{Column, Sheet, set},
    view::View,
};

/// The nodes that concern one variable.
#[derive(Default)]
struct Places {
    assigned: BTreeSet<BlockId>,
    sites: Vec<BlockId>,
}

pub(super) fn sheet<'v>(view: &'v View<'_>) -> Sheet<'v> {
    let (graph, names) = (&view.graph, view.printer.names());
    let frontiers = Frontiers::new(&graph.cfg, &Dominators::new(&graph.function, &graph.cfg));
    let sites = ssa::phi_sites(&graph.function, |variable, node| {
        frontiers.of(node).iter().copied().filter(move |_| !graph.function.variables.is_result(variable))
    });

    let mut by_name = BTreeMap::<&str, Places>::new();
    for (node, block) in graph.function.laid_out() {
        for variable in block.definitions().filter(|&variable| !graph.function.variables.is_result(variable))
        {
            by_name.entry(&names[variable]).or_default().assigned.insert(node);
        }
        sites[node]
            .iter()
            .for_each(|&variable| by_name.entry(&names[variable]).or_default().sites.push(node));
    }
    let mut sheet = (view.sheet()).with(
        view.column("φs for", move |node| set(sites[node].iter().map(|&variable| &names[variable])))
            .keyed("variables"),
    );
    if view.request.iterations {
        let remark = "DF1 is DF(S), for the nodes S that assign a variable; DF2 is DF(S ∪ DF1), and so on until nothing is added.";
        sheet = sheet.with_rounds(rounds(view, &frontiers, &by_name)).with_remark(Some(remark));
    }

    let appendix = Sheet::new("variable", by_name.keys().map(|&name| name.to_owned()));
    let (assigned, sites): (Vec<_>, Vec<_>) =
        by_name.into_values().map(|places| (places.assigned, places.sites)).unzip();
    sheet.with_appendix(
        appendix
            .with(Column::new("assigned in", move |row| view.labels(assigned[row].iter().copied())))
            .with(Column::new("φ sites", move |row| view.labels(sites[row].iter().copied()))),
    )
}

/// For each k, the column of the variables whose DFₖ has the node.
fn rounds<'v>(
    view: &'v View<'_>,
    frontiers: &Frontiers,
    by_name: &BTreeMap<&'v str, Places>,
) -> Vec<Column<'v>> {
    let (mut arrivals, mut last) = (BTreeMap::<BlockId, Vec<(usize, &str)>>::new(), 1);
    for (&name, places) in by_name {
        let (mut found, mut newest) = (BTreeSet::new(), Vec::from_iter(places.assigned.iter().copied()));
        for round in 1.. {
            newest = newest
                .iter()
                .flat_map(|&node| frontiers.of(node))
                .copied()
                .filter(|&site| found.insert(site))
                .collect();
            if newest.is_empty() {
                break;
            }
            newest.iter().for_each(|&site| arrivals.entry(site).or_default().push((round, name)));
            last = last.max(round);
        }
    }
    let arrivals = Rc::new(arrivals);
    let columns = (1..=last).map(|round| {
        let arrivals = arrivals.clone();
        view.column(format!("DF{round}"), move |node| {
            set(arrivals
                .get(&node)
                .into_iter()
                .flatten()
                .filter(|&&(first, _)| first <= round)
                .map(|&(_, name)| name))
        })
    });
    columns.collect()
}
