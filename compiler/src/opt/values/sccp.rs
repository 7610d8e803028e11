//! Acts on what [`Sccp`] finds: constants replace their variables, and dead edges and blocks go.

use crate::{
    analysis::Sccp,
    ir::{Function, Operand, Terminator},
    opt::{
        Change, Equality,
        tools::{Analyses, Changed, Remarks, Substitution},
    },
};

pub(crate) fn run(function: &mut Function, _: &Analyses, remarks: &mut Remarks) -> Changed {
    let facts = Sccp::new(function);

    let mut folded_branch = false;
    for id in function.layout.clone() {
        if let Terminator::Branch { if_true, if_false, .. } = function.blocks[id].terminator
            && facts.is_edge_executable(id, if_true) != facts.is_edge_executable(id, if_false)
        {
            let outcome = facts.is_edge_executable(id, if_true);
            function.keep_only_edge(id, if outcome { if_true } else { if_false });
            remarks.add(Change::BranchFolded { block: id, outcome });
            folded_branch = true;
        }
    }
    let dead = function.layout.iter().filter(|&&id| !facts.is_executable(id));
    remarks.add_all(dead.map(|&block| Change::NeverRuns { block }));
    function.retain_blocks(|id| facts.is_executable(id));

    // An instruction with a constant result was folded without a trap, so it can go.
    let mut substitution = Substitution::default();
    for variable in function.variables.keys() {
        if let Some(constant) = facts.value(variable).constant() {
            substitution.replace(variable, Operand::Constant(constant), Equality::Constant);
        }
    }
    Changed::Code.only_if(substitution.apply(function, remarks)).max(Changed::Graph.only_if(folded_branch))
}
