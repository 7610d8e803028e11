//! The optimizer: a table of passes over SSA form, and the driver that runs them.
//!
//! A pass may assume what the verifier checks and that every block is reachable, and must leave both
//! true. It keeps all that a run shows: output, traps with their places, and endless loops.
//!
//! `values/`, `control/`, `loops/` and `calls/` hold the passes, and nothing else.

mod calls;
mod control;
mod driver;
mod loops;
mod table;
mod tidy;
mod tools;
mod values;

pub use driver::{Report, run};
pub use table::{Level, PASSES, Pass};
