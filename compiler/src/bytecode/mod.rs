//! The portable bytecode: a small, plain register code.
//!
//! Fusing and specializing happen when the VM loads it, so the VM can change without a new file
//! version. Files store these types field by field and variant by variant: changing one, or
//! reordering it, is a new version of the format.

mod disassemble;
mod file;
mod flow;
mod instruction;
mod module;
mod stored;
mod survey;
mod verify;

pub use file::{LoadError, MAGIC, decode, encode, seal};
pub use flow::{BasicBlock, Flow, Loop};
pub use instruction::{Address, Comparison, FunctionIndex, Instruction, Operand, Register};
pub use module::{Function, InlinedCall, Module, Origin};
pub use verify::{Verified, VerifyError};

pub use crate::analysis::{Shape, Width};
