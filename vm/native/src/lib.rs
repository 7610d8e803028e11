//! The VM's second tier: verified bytecode to machine code, through Cranelift.
//!
//! It is a part of `simpc`, whose library is the stable interface.
//!
//! `analysis` proves facts about bytecode, `translate` makes Cranelift's IR with them, and `backend`
//! has Cranelift make machine code. `heat` decides when that is worth it. `run` passes control between
//! the two tiers, and `kernels` runs the rounds of vector loops. Those two have all the `unsafe` code.

#![deny(unsafe_code)]

mod abi;
mod analysis;
mod backend;
mod compiler;
mod heat;
mod kernels;
mod listing;
#[expect(unsafe_code, reason = "machine code is entered here")]
mod run;
mod translate;

pub use heat::Tiering;
pub use kernels::InstructionSet;
pub use listing::{assembly, clif, loop_plans};
pub use run::{Threaded, availability, run};
