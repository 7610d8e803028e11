//! How the indices of a loop move, and the guards that follow from that.

mod guards;
mod round;
mod state;

pub(crate) use guards::{Covered, Fill, Guards, Sweep};
pub(crate) use round::{Access, Round, Test};
