//! Passes on branches, jumps and the order of blocks.

pub(super) mod layout;
pub(super) mod simplify_cfg;
pub(super) mod thread_jumps;
