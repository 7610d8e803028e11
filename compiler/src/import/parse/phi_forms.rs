//! Brings the ways in which people write φs to the one form that a listing has.

use hashbrown::{HashMap, HashSet};

use super::labels::Labels;
use crate::{
    Symbols,
    ir::{Label, Line, ListedFunction, ListedPhi, Name, Statement, Variable},
    source::version_number,
};

/// φs that follow one another under labels of their own are one parallel group, unless a jump enters
/// between them.
pub(super) fn join_runs(function: &mut ListedFunction) {
    let targets: HashSet<Label> = function.lines.iter().filter_map(|line| line.statement.target()).collect();
    let mut joined = Vec::<Line>::with_capacity(function.lines.len());
    for mut line in std::mem::take(&mut function.lines) {
        match joined.last_mut() {
            Some(run)
                if run.statement == Statement::Empty
                    && !line.phis.is_empty()
                    && !targets.contains(&line.label) =>
            {
                line.phis.iter_mut().for_each(|phi| phi.label = Some(line.label));
                run.phis.append(&mut line.phis);
                if line.statement != Statement::Empty {
                    // Its instruction keeps the label, for the φs that name it.
                    joined.push(line);
                }
            }
            _ => joined.push(line),
        }
    }
    function.lines = joined;
}

/// Makes each φ operand name the line that runs just before. One that has no label takes the next such
/// line in the order of the text, and a label also stands for the unlabelled lines that follow it.
pub(super) fn name_predecessors(function: &mut ListedFunction, labels: &Labels) {
    if function.lines.iter().all(|line| line.phis.is_empty()) {
        return;
    }
    let (predecessors, reachable) = (function.predecessors(), function.reachable());
    let (mut heading, mut ways) = (function.begin, Vec::new());
    for (line, can_run) in function.lines.iter().zip(reachable) {
        heading = if labels.is_written(line.label) { line.last_label() } else { heading };
        ways.push(Way { label: line.label, heading, can_run });
    }
    let way_in = Way { label: function.begin, heading: function.begin, can_run: true };
    for (position, line) in function.lines.iter_mut().enumerate().filter(|(_, line)| !line.phis.is_empty()) {
        let from_lines = predecessors[position].iter().map(|&from| ways[from]);
        let ways: Vec<Way> = (position == 0).then_some(way_in).into_iter().chain(from_lines).collect();
        for phi in &mut line.phis {
            match phi.operands[0].0 {
                Label::NONE => label_in_order(phi, &ways),
                _ => follow_headings(phi, &ways),
            }
        }
    }
}

/// A line from which control comes to a φ.
#[derive(Clone, Copy)]
struct Way {
    label: Label,
    /// The last label that is written at or before it.
    heading: Label,
    can_run: bool,
}

/// A line that cannot run needs no operand, unless all of them have one.
fn label_in_order(phi: &mut ListedPhi, ways: &[Way]) {
    let counts_all = phi.operands.len() >= ways.len();
    for (operand, way) in phi.operands.iter_mut().zip(ways.iter().filter(|way| way.can_run || counts_all)) {
        operand.0 = way.label;
    }
}

fn follow_headings(phi: &mut ListedPhi, ways: &[Way]) {
    if ways.iter().all(|way| way.heading == way.label) {
        return;
    }
    let named: HashMap<Label, _> = phi.operands.iter().copied().collect();
    let unnamed = ways.iter().filter(|way| !named.contains_key(&way.label));
    let covered: Vec<_> = unnamed.filter_map(|way| Some((way, *named.get(&way.heading)?))).collect();
    let headings: HashSet<Label> = covered.iter().map(|(way, _)| way.heading).collect();
    let is_way = |label: &Label| ways.binary_search_by_key(label, |way| way.label).is_ok();
    if named.len() == phi.operands.len() {
        phi.operands.retain(|(label, _)| is_way(label) || !headings.contains(label));
        phi.operands.extend(covered.into_iter().map(|(way, operand)| (way.label, operand)));
        phi.operands.sort_unstable();
    }
}

/// A parameter that is never read by its bare name may be read as its first version: `input0` or `n_1`.
/// That is the version with the lowest number, if nothing assigns it.
pub(super) fn adopt_parameter_versions(function: &mut ListedFunction, symbols: &Symbols) {
    let unassigned: HashSet<Variable> = function.never_assigned().collect();
    let ListedFunction { variables, signature, lines, .. } = function;
    let of_phis =
        lines.iter().flat_map(|line| &line.phis).flat_map(|phi| &phi.operands).map(|&(_, operand)| operand);
    let operands = lines.iter().flat_map(|line| line.statement.operands()).chain(of_phis);
    let mut mentioned: HashSet<Variable> = operands.filter_map(|operand| operand.variable()).collect();
    mentioned.extend(lines.iter().flat_map(Line::definitions).map(|(variable, _)| variable));

    let name =
        |variable| if let Name::Written(symbol) = variables.name(variable) { &symbols[symbol] } else { "" };
    let mut lowest = HashMap::<&str, (u32, Variable)>::new();
    for variable in variables.keys() {
        if let Some((stem, number)) = version_number(name(variable)) {
            let entry = lowest.entry(stem).or_insert((number, variable));
            *entry = (number, variable).min(*entry);
        }
    }
    for parameter in signature.parameters.iter_mut().filter(|parameter| !mentioned.contains(*parameter)) {
        if let Some(&(_, first)) =
            lowest.get(name(*parameter)).filter(|(_, first)| unassigned.contains(first))
        {
            *parameter = first;
        }
    }
}
