//! Into SSA form, and out of it again.
//!
//! The way in is Cytron et al.'s: `place` finds the blocks where each variable may need a φ, `rename`
//! gives every assignment a version and every use the version that reaches it, and `construct` drops
//! the φs that are not wanted and numbers what is left. The way out is `relocate`, which turns the φs
//! of each edge into a parallel copy, and `relabel`.

mod construct;
mod parallel_copy;
mod place;
mod relabel;
mod relocate;
mod rename;
mod structured;
mod verify;

pub(crate) use construct::repair;
pub use construct::{Flavour, UnassignedUse, construct, rename_variables};
pub use place::phi_sites;
pub use relabel::relabel;
pub use relocate::{Relocated, relocate};
pub use structured::structured;
pub use verify::{Fault, Violation, verify};
