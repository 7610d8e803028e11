//! What is proved about bytecode before it is translated. Nothing here knows Cranelift.
//!
//! `plan` gathers what is to be done about a loop, from `loops`, which follows its indices, and from
//! `vectors`, which follows its values.

mod choice;
mod liveness;
mod loops;
mod outline;
mod plan;
mod polynomial;
mod ranges;
mod reason;
mod show;
mod vectors;

pub(crate) use choice::Choice;
pub(crate) use loops::{Covered, Fill, Guards, Round, Sweep, Test};
pub(crate) use outline::{Blocks, Outline, SimpleLoop, Unit};
pub(crate) use plan::{Circumstances, LoopPlan};
pub(crate) use polynomial::{Array, Atom, Polynomial};
pub(crate) use ranges::Ranges;
pub(crate) use reason::Reason;
pub(crate) use show::line;
pub(crate) use vectors::{
    Expression, Graph, Input, LEAST_DISTANCE, MOST_INPUTS, MOST_STREAMS, Node, Operator, Order, Slot, Stream,
    VectorPlan, Work,
};
