//! Into SSA form, and out of it again, with a file for each step.
//!
//! The way in is Cytron et al.'s, and `construct` lists its steps. The algorithm is `place` and
//! `rename`; `flavour` chooses where φs are wanted, and `prune` and `number` refine the result. `budget`
//! gives up where φs would cost too much. `repair` takes the same steps for code that is in SSA form but
//! for a few variables. `listing` shows the result under the user's labels.
//!
//! The way out is `relocate`, which turns the φs of each edge into a `parallel_copy`, and `relabel`.

mod budget;
mod construct;
mod flavour;
mod listing;
mod number;
mod parallel_copy;
mod place;
mod prune;
mod relabel;
mod relocate;
mod relocated;
mod rename;
mod repair;
mod structured;
mod verify;

pub(crate) use budget::{Budget, construct_within_budget};
pub use construct::construct;
pub use flavour::Flavour;
pub use listing::{list_adopted, list_constructed};
pub use number::UnassignedUse;
pub use place::phi_sites;
pub use relabel::relabel;
pub use relocate::relocate;
pub use relocated::Relocated;
pub use repair::repair;
pub use structured::structured;
pub use verify::{Fault, Violation, verify};
