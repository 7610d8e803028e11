//! Iterative data-flow analysis over sets of facts: one solver, and the textbook's problems.
//!
//! Every problem has the same equations. With "before" and "after" taken in the direction of its flow,
//!
//! ```text
//! before(n) = ⋃ or ⋂ of after(m), over the nodes m from which facts flow to n
//! after(n)  = generated(n) ∪ (before(n) − killed(n))
//! ```
//!
//! The sets are dense, so this is for showing analyses; nothing on the way to a run uses it.

mod problem;
mod problems;
mod solver;
mod sweeps;

pub use problem::{Problem, TooLarge};
pub use problems::{Definition, anticipable, available, dominance, liveness, reaching};
pub use solver::{Rounds, Set, Solution};
pub(crate) use sweeps::Sweeps;
