//! The SSA form of a text that someone wrote, listed with their labels and their spellings.
//!
//! Construction keeps the blocks of the text and their instructions, so the listing is the text with
//! versions for its variables, φs added, and without the lines that cannot run.

use crate::{
    analysis::FlowGraph,
    ir::{Block, Function, LabelName, Line, ListedFunction, ListedPhi, Listing, Nodes, Program, Statement},
};

/// Lists `ssa`, which was constructed from the PA `written`.
pub fn list_constructed(written: &Listing, ssa: &Program) -> Listing {
    if written.repeats_labels() {
        // A φ could not tell such lines apart.
        return Listing::of(ssa);
    }
    let functions =
        written.functions.iter().map(|(id, function)| with_versions(function, &ssa.functions[id]));
    closed_up(Listing { functions: functions.collect(), ..written.clone() })
}

/// Lists the SSA `written`, less what cannot run. One with faults stays as it is.
pub fn list_adopted(mut written: Listing) -> Listing {
    if !written.faults.is_empty() {
        return written;
    }
    for function in written.functions.values_mut() {
        let mut reachable = function.reachable().into_iter();
        let unreachable: Vec<_> =
            function.lines.extract_if(.., |_| reachable.next() == Some(false)).collect();
        for phi in function.lines.iter_mut().flat_map(|line| &mut line.phis) {
            phi.operands
                .retain(|(from, _)| unreachable.binary_search_by_key(from, |line| line.label).is_err());
            phi.operands.sort_unstable();
        }
    }
    closed_up(written)
}

fn with_versions(written: &ListedFunction, ssa: &Function) -> ListedFunction {
    let graph = FlowGraph::new(written, Nodes::Blocks);
    let result = ssa.variables.keys().find(|&variable| ssa.variables.is_result(variable));
    let last_label = |block| graph.lines(block).last().map_or(written.begin, |line| line.label);
    let mut lines = Vec::with_capacity(written.lines.len());
    for (id, block) in ssa.laid_out() {
        // Listings hide the versions of `rret`, and its φs.
        let mut block = block.clone();
        block.phis.retain(|phi| !ssa.variables.is_result(phi.destination));
        block.rename_variables(|version| {
            result.filter(|_| ssa.variables.is_result(version)).unwrap_or(version)
        });

        let Block { phis, instructions, terminator, .. } = block;
        let mut phis = phis.into_iter().map(|phi| ListedPhi {
            label: None,
            destination: phi.destination,
            operands: phi.operands.iter().map(|(&from, &operand)| (last_label(from), operand)).collect(),
            origin: phi.origin,
        });
        let mut instructions = instructions.into_iter();
        for line in graph.lines(id) {
            let mut statement = line.statement.clone();
            if let Statement::Instruction { destination, operation } = &mut statement {
                let renamed = instructions.next().expect("construction keeps each instruction");
                (*destination, *operation) = (renamed.destination, renamed.operation);
            } else if let Some((condition, renamed)) =
                statement.operands_mut().next().zip(terminator.operand())
            {
                *condition = renamed;
            }
            lines.push(Line { phis: phis.by_ref().collect(), statement, ..*line });
        }
    }
    ListedFunction {
        signature: ssa.signature.clone(),
        variables: ssa.variables.clone(),
        result,
        begin: written.begin,
        lines,
    }
}

/// Labels that ran 1, 2, 3… do so again once lines have been left out. Any others are the user's.
fn closed_up(mut listing: Listing) -> Listing {
    if listing.labels.are_consecutive() {
        let mut kept = Vec::new();
        for function in listing.functions.values() {
            kept.extend(function.signature.name.map(|_| function.begin));
            kept.extend(function.lines.iter().map(|line| line.label));
            kept.extend(function.lines.iter().flat_map(|line| &line.phis).filter_map(|phi| phi.label));
        }
        kept.sort_unstable();
        kept.dedup();
        let places = 0..=kept.last().map_or(0, |last| last.0);
        let rank = |place| kept.partition_point(|label| label.0 <= place) as u32;
        listing.labels = places.map(|place| LabelName::Number(rank(place))).collect();
    }
    listing
}
