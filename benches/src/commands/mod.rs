//! A file for each subcommand.

pub(crate) mod memory;
pub(crate) mod passes;
pub(crate) mod peers;
pub(crate) mod scale;
pub(crate) mod start_up;
pub(crate) mod tiers;
pub(crate) mod translate;
