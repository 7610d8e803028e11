//! Relocation: the φs of a block become a parallel copy on each edge that enters it.
//!
//! ```text
//! for each block with φs, x ← φ(…, l: y, …)
//!     for each edge l that enters it
//!         put the copies x ← y of all its φs on that edge, in an order that acts as all at once
//!     remove the φs
//! ```

use cranelift_entity::SecondaryMap;

use super::{
    parallel_copy::Sequencer,
    relocated::{Added, Relocated},
};
use crate::{
    analysis::Cfg,
    ir::{BlockId, Function, Instruction, Name, Phi, Program, Terminator},
};

/// Takes `program` out of SSA form.
pub fn relocate(mut program: Program) -> Relocated {
    let added = program.functions.values_mut().map(relocate_phis).collect();
    Relocated { program, added }
}

fn relocate_phis(function: &mut Function) -> SecondaryMap<BlockId, Added> {
    let mut added = function.block_table();
    merge_result_versions(function);
    if function.laid_out().all(|(_, block)| block.phis.is_empty()) {
        return added;
    }
    let (cfg, mut sequencer) = (Cfg::new(function), Sequencer::default());
    let mut parallel = Vec::new();
    // The layout is made anew, so that the block of a critical edge can stand just before its target.
    for to in std::mem::take(&mut function.layout) {
        let phis = std::mem::take(&mut function.blocks[to].phis);
        if let Some(&Phi { origin, .. }) = phis.first() {
            for edge in edges_into(to, &cfg, function.layout.last().copied()) {
                parallel.clear();
                parallel.extend(phis.iter().map(|phi| (phi.destination, phi.operands[&edge.from])));
                let mut copies = Vec::with_capacity(phis.len());
                sequencer.sequence(
                    &parallel,
                    |saved| function.variables.add_version_of(saved),
                    |(destination, source)| copies.push(Instruction::copy(destination, source, origin)),
                );
                put_on_edge(function, edge, copies, &mut added);
            }
        }
        function.layout.push(to);
    }
    added
}

struct Edge {
    from: BlockId,
    to: BlockId,
    is_only_way_in: bool,
    /// Whether `from` is laid out just before `to`.
    is_adjacent: bool,
}

/// The edges into a block. That from the `previous` block comes first, so that it still falls through.
fn edges_into(to: BlockId, cfg: &Cfg, previous: Option<BlockId>) -> impl Iterator<Item = Edge> {
    let predecessors = cfg.predecessors(to);
    let is_only_way_in = predecessors.len() == 1;
    let edges = predecessors.iter().map(move |&from| Edge {
        from,
        to,
        is_only_way_in,
        is_adjacent: Some(from) == previous,
    });
    edges.clone().filter(|edge| edge.is_adjacent).chain(edges.filter(|edge| !edge.is_adjacent))
}

/// Puts `copies` where they run on `edge` alone: at the end of its source if that has no other way
/// out, or else at the start of its target if that has no other way in. An edge that allows neither
/// is critical, and gets a block of its own.
fn put_on_edge(
    function: &mut Function,
    Edge { from, to, is_only_way_in, is_adjacent }: Edge,
    mut copies: Vec<Instruction>,
    added: &mut SecondaryMap<BlockId, Added>,
) {
    match function.blocks[from].terminator {
        _ if copies.is_empty() => {}
        Terminator::Jump(_) | Terminator::Return(_) => {
            added[from].trailing_copies = copies.len();
            function.blocks[from].instructions.append(&mut copies);
        }
        Terminator::Branch { .. } if is_only_way_in => {
            added[to].leading_copies = copies.len();
            function.blocks[to].instructions.splice(0..0, copies);
        }
        Terminator::Branch { if_false, .. } => {
            let middle = function.split_edge(from, to);
            added[middle].trailing_copies = copies.len();
            added[middle].continues_branch = is_adjacent && if_false != to;
            function.blocks[middle].instructions = copies;
            function.layout.push(middle);
        }
    }
}

/// No two versions of `rret` are live at once, so they become one variable, which needs no φs.
fn merge_result_versions(function: &mut Function) {
    let Function { variables, blocks, layout, .. } = function;
    let is_of_result = |phi: &Phi| variables.is_result(phi.destination);
    if !layout.iter().any(|&id| blocks[id].phis.iter().any(is_of_result)) {
        return;
    }
    layout.iter().for_each(|&id| blocks[id].phis.retain(|phi| !is_of_result(phi)));
    let result = variables.add(Name::Result);
    for &id in layout.iter() {
        blocks[id].rename_variables(|variable| if variables.is_result(variable) { result } else { variable });
    }
}
