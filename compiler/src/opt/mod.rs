//! The optimizer: a table of passes over SSA form, and the driver that runs them.
//!
//! A pass may assume what the verifier checks and that every block is reachable, and must leave both
//! true. It keeps all that a run shows: output, traps with their places, and endless loops.
//! It gives a [`Remark`] for each change, as it makes it.
//!
//! `values/`, `control/`, `loops/` and `calls/` hold the passes, and nothing else.

mod calls;
mod control;
mod driver;
mod loops;
mod remark;
mod table;
mod tidy;
mod tools;
mod values;

pub use driver::{Report, run, run_recorded};
pub use remark::{Change, Equality, Evidence, Motive, Record, Remark, Rewrite, Threading};
pub use table::{Level, PASSES, Pass};
