//! Natural loops, straight from the definitions of dominance and of a back edge.

use std::collections::{BTreeMap, BTreeSet};

use simpc::{Analysis, Stage};

use super::{Function, cases, members};

/// For each header, its latches and its body.
fn natural_loops(function: &Function) -> BTreeMap<usize, (Vec<usize>, BTreeSet<usize>)> {
    let reachable = function.reachable();
    let loops = reachable.iter().filter_map(|&header| {
        let without_header = function.reached(0, |at| at != header);
        let is_dominated = |at: &usize| *at == header || !without_header.contains(at);
        let closes = |at: &usize| is_dominated(at) && function.successors(*at).contains(&header);
        let latches: Vec<_> = reachable.iter().copied().filter(closes).collect();
        let leads_to_latch = |&at: &usize| {
            at == header
                || function
                    .reached(at, |on| on != header)
                    .iter()
                    .any(|on| *on != header && latches.contains(on))
        };
        let body =
            (!latches.is_empty()).then(|| reachable.iter().copied().filter(leads_to_latch).collect())?;
        Some((header, (latches, body)))
    });
    loops.collect()
}

#[test]
fn loops_equal_their_definition() {
    let (mut deepest, mut irreducible) = (0, 0);
    for case in cases(60, &[Stage::Pa, Stage::Pa, Stage::Opt]) {
        let found = case.facts(Analysis::Loops, |_| {});
        for function in case.functions() {
            let (found, loops) = (&found[&function.key], natural_loops(&function));
            let label = |at: usize| function.lines[at].label.clone();
            for at in 0..function.lines.len() {
                let fact = &found[label(at)];
                let mut around: Vec<_> = loops.iter().filter(|(_, (_, body))| body.contains(&at)).collect();
                around.sort_by_key(|(_, (_, body))| body.len());
                let header = |level: usize| around.get(level).map_or("null".into(), |found| label(*found.0));
                assert_eq!((&fact["depth"], fact["loop"].to_string()), (&around.len().into(), header(0)));
                deepest = deepest.max(around.len());

                assert_eq!(fact["body"].is_array(), loops.contains_key(&at));
                let Some((latches, body)) = loops.get(&at) else { continue };
                let targets = body.iter().flat_map(|&inside| function.successors(inside));
                assert_eq!(fact["parent"].to_string(), header(1));
                assert_eq!(members(&fact["body"]), body.iter().copied().map(label).collect());
                assert_eq!(members(&fact["latches"]), latches.iter().copied().map(label).collect());
                assert_eq!(
                    members(&fact["exits"]),
                    targets.filter(|to| !body.contains(to)).map(label).collect()
                );
            }

            // A graph is reducible if nothing is left of it after peeling off the nodes with no forward edge.
            let is_back = |from, to| loops.get(&to).is_some_and(|(latches, _)| latches.contains(&from));
            let mut left = function.reachable();
            let is_last = |left: &BTreeSet<_>, at| {
                function.successors(at).iter().all(|&to| is_back(at, to) || !left.contains(&to))
            };
            while let Some(last) = left.iter().copied().rfind(|&at| is_last(&left, at)) {
                left.remove(&last);
            }
            assert_eq!(found["irreducible cycles"].is_null(), left.is_empty());
            irreducible += usize::from(!left.is_empty());
        }
    }
    assert!(deepest > 1 && irreducible > 0, "the cases are too tame");
}
