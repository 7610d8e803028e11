//! The three engines that run SIMP: the VM with its two tiers, the pPhi small-step machine, and
//! the evaluator of source trees that is the oracle of both.
//!
//! It is a part of `simpc`, whose library is the stable interface.

#![deny(unsafe_code)]

mod evaluator;
mod interpreter;
mod machine;
mod outcome;
mod tiers;

pub use evaluator::evaluate;
pub use interpreter::{Counting, interpret};
pub use machine::{Divergence, Machine, PhiReading, Rule, Step, Store, Word, load_machine};
pub use outcome::{CallSite, Outcome, RunError};
pub use tiers::{InstructionSet, Tiers, assembly, clif, execute, loop_plans, native_code};
