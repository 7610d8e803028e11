//! Recognizes the code whose dominance frontiers are too large to compute for a stranger.
//!
//! They grow with the square of a deep nest of loops that are left at their ends.

use crate::{
    analysis::{Cfg, Dominators},
    ir::{Function, Listing, Nodes},
};

/// About a nest of 1,400 such loops.
const MOST_MEMBERS: usize = 1_000_000;

/// Whether the frontiers of `listing` have over a million members. They are counted, and not made.
pub fn is_tangled(listing: &Listing) -> bool {
    let functions =
        listing.functions.values().map(|listed| Function::from_listed(listed.clone(), Nodes::Blocks).0);
    functions.map(|function| frontier_members(&function)).sum::<usize>() > MOST_MEMBERS
}

/// A join is in the frontiers of the blocks on the ways up the tree from its predecessors to its parent.
/// In preorder, each way is new until it meets the one before.
fn frontier_members(function: &Function) -> usize {
    let cfg = Cfg::new(function);
    let (tree, mut count) = (Dominators::new(function, &cfg), 0);
    let mut last_way = function.block_table::<Option<_>>();
    for &from in tree.preorder() {
        for &join in cfg.successors(from) {
            let met = last_way[join].replace(from).map(|before| tree.lowest_common(before, from));
            count += tree.depth(from) - met.or(tree.immediate(join)).map_or(0, |top| tree.depth(top));
        }
    }
    count
}
