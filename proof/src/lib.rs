//! Judges programs against each other.
//!
//! - [`ssa`]: is this text an SSA form of that program?
//! - [`form`]: does it have another form that a homework asks for?
//! - [`lockstep`]: do two programs behave alike on every input?
//! - [`search`]: is there an input on which they do not?
//!
//! It is a part of `simpc`, whose library is the stable interface.

#![forbid(unsafe_code)]

pub mod ssa;

pub mod form;

mod term;

pub mod lockstep;

pub mod search;

mod step;

pub use step::{StepVerdict, is_proved, judge_step};
