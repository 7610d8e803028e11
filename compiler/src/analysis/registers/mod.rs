//! Register allocation by graph colouring, as it is done on paper.
//!
//! It is for showing. The VM has as many registers as it wants, so `codegen` never spills, and it
//! needs no dense graph.

mod colouring;
mod interference;

pub use colouring::{Colour, Colouring, Removal};
pub use interference::Interference;
