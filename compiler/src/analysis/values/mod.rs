//! What each variable holds: where it is assigned, and whether it is a constant, a copy or in a range.

mod constants;
mod definitions;
mod interval;
mod ranges;
mod redundant_phis;
mod sccp;

pub use constants::FlowInsensitive;
pub(crate) use definitions::*;
pub use interval::Interval;
pub use ranges::Ranges;
pub(crate) use redundant_phis::redundant_phis;
pub use sccp::{Constancy, Sccp};
