//! Judges programs against each other.
//!
//! It is a part of `simpc`, whose library is the stable interface.

#![forbid(unsafe_code)]

mod term;

pub mod lockstep;

pub mod search;

pub mod ssa;

mod step;

pub use step::{StepVerdict, is_proved, judge_step};
