//! Acts on what [`Sccp`] finds: constants replace their variables, and dead edges and blocks go.

use crate::{
    analysis::Sccp,
    ir::{Function, Operand, Terminator},
    opt::tools::{Analyses, Changed, Substitution},
};

pub(crate) fn run(function: &mut Function, _: &Analyses) -> Changed {
    let facts = Sccp::new(function);

    let mut folded_branch = false;
    for id in function.layout.clone() {
        if let Terminator::Branch { if_true, if_false, .. } = function.blocks[id].terminator
            && facts.is_edge_executable(id, if_true) != facts.is_edge_executable(id, if_false)
        {
            function
                .keep_only_edge(id, if facts.is_edge_executable(id, if_true) { if_true } else { if_false });
            folded_branch = true;
        }
    }
    function.retain_blocks(|id| facts.is_executable(id));

    // An instruction with a constant result was folded without a trap, so it can go.
    let mut substitution = Substitution::default();
    for variable in function.variables.keys() {
        if let Some(constant) = facts.value(variable).constant() {
            substitution.replace(variable, Operand::Constant(constant));
        }
    }
    Changed::Code.only_if(substitution.apply(function)).max(Changed::Graph.only_if(folded_branch))
}
