//! Facts about a function, computed without changing it. A folder imports only from those before it.

mod groups;

mod graph;

pub mod dataflow;

mod values;

mod memory;

mod registers;

pub use graph::*;
pub(crate) use groups::{Groups, find_root};
pub use memory::*;
pub use registers::*;
pub use values::*;

pub(crate) use crate::ir::{table, use_counts};
