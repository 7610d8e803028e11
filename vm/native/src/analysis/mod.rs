//! What is proved about bytecode before it is translated. Nothing here knows Cranelift.

mod choice;
mod counted;
mod liveness;
mod outline;
mod polynomial;
mod ranges;

pub(crate) use choice::Choice;
pub(crate) use counted::{CountedLoop, Sweep};
pub(crate) use outline::{Blocks, Outline, SimpleLoop, Unit};
pub(crate) use polynomial::{Atom, Polynomial};
pub(crate) use ranges::Ranges;
