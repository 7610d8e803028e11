//! Passes that fold, share, move and remove instructions.

pub(super) mod copy_prop;
pub(super) mod dce;
pub(super) mod gvn;
pub(super) mod hoist;
pub(super) mod ranges;
pub(super) mod sccp;
pub(super) mod schedule;
