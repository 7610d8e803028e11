//! Iterative data-flow analysis: one solver, and the textbook's problems.
//!
//! All but [`Signs`] are about sets of facts, and have the same equations. With "before" and "after"
//! taken in the direction of the flow,
//!
//! ```text
//! before(n) = ⋃ or ⋂ of after(m), over the nodes m from which facts flow to n
//! after(n)  = generated(n) ∪ (before(n) − killed(n))
//! ```
//!
//! The sets are dense, so this is for showing analyses; nothing on the way to a run uses it.

mod fixed_point;
mod problem;
mod problems;
mod sets;
mod signs;
mod sweeps;

pub use fixed_point::{Rounds, TooLarge};
pub use problem::Problem;
pub use problems::{Definition, anticipable, available, dominance, liveness, reaching};
pub use sets::{Set, Solution};
pub use signs::{Sign, Signs, State};
pub(crate) use sweeps::Sweeps;
