//! Interference from liveness over paths, and colourings replayed step by step.

use std::{
    collections::{BTreeMap, BTreeSet},
    num::NonZeroUsize,
};

use serde_json::Value as Json;
use simpc::{Analysis, Nodes, Stage};

use super::{Function, Line, cases, members};

type Graph = BTreeMap<String, BTreeSet<String>>;

fn by_phis(line: &Line) -> impl Iterator<Item = &String> {
    line.phis.iter().map(|phi| &phi.0)
}

/// Whether some path reads `variable` before it assigns it, from just after the φs of the line `at`.
fn is_live(function: &Function, variable: &String, at: usize, mut is_past_instruction: bool) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![at]);
    while let Some(at) = pending.pop() {
        let line = &function.lines[at];
        if !std::mem::take(&mut is_past_instruction) {
            if line.words.contains(variable) {
                return true;
            } else if line.destination.as_ref() == Some(variable) {
                continue;
            }
        }
        for next in function.successors(at) {
            let mut operands = function.lines[next].phis.iter().flat_map(|phi| &phi.1);
            if operands.any(|(from, operand)| *from == line.label && operand == variable) {
                return true;
            } else if !by_phis(&function.lines[next]).any(|it| it == variable) && seen.insert(next) {
                pending.push(next);
            }
        }
    }
    false
}

/// The variables that need a register at each point: those that are live, and those just assigned.
fn occupants(function: &Function) -> Vec<BTreeSet<String>> {
    let assigned = function.lines.iter().flat_map(|line| by_phis(line).chain(&line.destination));
    let variables: BTreeSet<_> =
        assigned.chain(&function.parameters).filter(|&name| name != "rret").collect();
    let holding =
        |holds: &dyn Fn(&String) -> bool| variables.iter().copied().filter(|it| holds(it)).cloned().collect();
    let first = &function.lines[0];
    let way_in = |from: &String| function.lines.iter().all(|line| line.label != *from);
    let on_entry = holding(&|it| {
        first.phis.iter().flat_map(|phi| &phi.1).any(|(from, operand)| way_in(from) && operand == it)
            || !by_phis(first).any(|phi| phi == it) && is_live(function, it, 0, false)
    });
    let at_lines = function.reachable().into_iter().flat_map(|at| {
        let line = &function.lines[at];
        [
            holding(&|it| by_phis(line).any(|phi| phi == it) || is_live(function, it, at, false)),
            holding(&|it| line.destination.as_ref() == Some(it) || is_live(function, it, at, true)),
        ]
    });
    at_lines.chain([on_entry]).collect()
}

fn graph(facts: &Json) -> Graph {
    facts.as_object().unwrap().iter().map(|(name, neighbours)| (name.clone(), members(neighbours))).collect()
}

#[test]
fn variables_interfere_if_they_need_registers_at_the_same_point() {
    for case in cases(18, &[Stage::Pa, Stage::Ssa, Stage::Opt]) {
        let found = case.facts(Analysis::Interference, |_| {});
        assert_eq!(found, case.facts(Analysis::Interference, |request| request.nodes = Nodes::Blocks));
        let colouring = case.facts(Analysis::Colouring, |_| {});
        for function in case.functions() {
            let (points, mut expected) = (occupants(&function), Graph::new());
            for (point, variable) in points.iter().flat_map(|point| point.iter().map(move |it| (point, it))) {
                let others = point.iter().filter(|&other| other != variable).cloned();
                expected.entry(variable.clone()).or_default().extend(others);
            }
            assert_eq!(graph(&found[&function.key]), expected);
            assert_eq!(
                colouring[&function.key]["most live at once"],
                points.iter().map(BTreeSet::len).max().unwrap()
            );
        }
    }
}

/// Checks each step of simplifying and selecting, and gives the number of spills.
fn replay(graph: &Graph, found: &Json, registers: usize) -> usize {
    let number = |name: &str, key: &str| found[name][key].as_u64().map(|number| number as usize);
    let mut order: Vec<_> = graph.keys().collect();
    order.sort_by_key(|name| number(name, "step").unwrap());
    for (step, &name) in order.iter().enumerate() {
        let left = &order[step..];
        let degree = |name: &String| left.iter().filter(|&&other| graph[name].contains(other)).count();
        assert_eq!(number(name, "degree"), Some(degree(name)));
        assert_eq!(found[name]["iterations"][step], degree(name));
        assert_eq!(found[name]["removed_as"] == "spill candidate", degree(name) >= registers);
        if degree(name) >= registers {
            let cost = |name| number(name, "cost").unwrap();
            assert!(left.iter().all(|other| degree(other) >= registers));
            assert!(left.iter().all(|other| cost(name) * degree(other) <= cost(other) * degree(name)));
        }
        let neighbours = left.iter().filter(|&&other| graph[name].contains(other));
        let taken: Vec<_> = neighbours.filter_map(|other| number(other, "colour")).collect();
        assert_eq!(number(name, "colour"), (1..=registers).find(|colour| !taken.contains(colour)));
    }
    let spilled = order.into_iter().filter(|name| number(name, "colour").is_none());
    assert_eq!(members(&found["spilled variables"]), spilled.cloned().collect());
    members(&found["spilled variables"]).len()
}

#[test]
fn a_colouring_follows_its_rules_and_spills_only_for_want_of_a_colour() {
    let mut spills = 0;
    for (case, registers) in cases(20, &[Stage::Pa, Stage::Ssa]).zip((1..=5).cycle()) {
        let found = case.facts(Analysis::Colouring, |request| {
            (request.registers, request.iterations) = (NonZeroUsize::new(registers), true)
        });
        for (key, facts) in case.facts(Analysis::Interference, |_| {}).as_object().unwrap() {
            spills += replay(&graph(facts), &found[key], registers);
        }
    }
    assert!(spills > 0);
}

#[test]
fn ssa_needs_as_many_colours_as_it_has_values_live_at_once() {
    for case in cases(40, &[Stage::Ssa, Stage::Opt]) {
        for (key, facts) in case.facts(Analysis::Colouring, |_| {}).as_object().unwrap() {
            assert_eq!(facts["colours used"], facts["most live at once"]);
            let registers = NonZeroUsize::new(facts["most live at once"].as_u64().unwrap() as usize);
            let just_enough = case.facts(Analysis::Colouring, |request| request.registers = registers);
            assert!(members(&just_enough[key]["spilled variables"]).is_empty());
        }
    }
}
