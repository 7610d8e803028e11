//! Passes on natural loops.

pub(super) mod full_unroll;
pub(super) mod licm;
pub(super) mod peel;
pub(super) mod reassociate;
pub(super) mod rotate;
pub(super) mod unroll;
pub(super) mod version;
