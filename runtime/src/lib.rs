//! What running a SIMP program means, whichever engine runs it: arithmetic, arrays, traps, limits
//! and output. This crate knows no syntax and no IR.
//!
//! It is a part of `simpc`, whose library is the stable interface.

#![deny(unsafe_code)]

mod arithmetic;
mod heap;
mod limits;
mod memory;
mod output;
mod stop;
mod time;

pub use arithmetic::BinaryOperator;
pub use heap::Heap;
pub use limits::Limits;
pub use memory::MemoryMeter;
pub use output::{Style, Value, print_line};
pub use stop::{Limit, NoNativeCode, Stop, Trap};
pub use time::{Clock, StepMeter};
