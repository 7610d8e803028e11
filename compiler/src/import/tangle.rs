//! Recognizes the code whose SSA form is too dear to build for a stranger.

use crate::{
    analysis::Dominators,
    ir::{Function, Listing, Nodes},
    ssa::{Budget, Flavour},
};

/// About a nest of 1,400 loops that are left at their ends, or 1,000 variables that differ on 1,000 ways to a join.
const BUDGET: usize = 1_000_000;

/// Whether the dominance frontiers or the φ operands of `listing` would number over a million.
pub fn is_tangled(listing: &Listing) -> bool {
    is_tangled_as(listing, Flavour::default())
}

/// The same for SSA of one `flavour`.
pub fn is_tangled_as(listing: &Listing, flavour: Flavour) -> bool {
    let mut budget = Budget(BUDGET);
    listing.functions.values().any(|listed| {
        let mut function = Function::from_listed(listed.clone(), Nodes::Blocks).0;
        let cfg = function.reachable_graph();
        let dominators = Dominators::new(&function, &cfg);
        budget.phi_sites(&function, &cfg, &dominators, flavour).is_none()
    })
}
