//! The one IR of pseudo-assembly (PA) and SSA.
//!
//! A [`Program`] is a graph of blocks with explicit terminators and φs; analyses and passes work on
//! it. A [`Listing`] is the same code as the course writes it, one labelled line after another:
//! lowering and the parser make listings, and the printer and the small-step machine read them.
//! [`Program::from_listing`] and [`Listing::of`] go from one to the other.

mod binary;
mod block;
mod edit;
mod function;
mod id;
mod instruction;
mod label;
mod linearize;
mod listing;
mod names;
mod partition;
mod phi_operands;
mod print;
mod variable;

pub(crate) use binary::Binary;
pub use block::{Block, Phi, Terminator};
pub(crate) use function::use_counts;
pub use function::{Function, Program, Signature};
pub(crate) use id::table;
pub use id::{BlockId, FunctionId};
pub use instruction::{InlinedCall, InlinedCallId, Instruction, Operand, Operation, Origin};
pub use label::{Label, LabelName, LabelNames};
pub use listing::{Line, ListedFunction, ListedPhi, Listing, Statement};
pub use names::Names;
pub use partition::{BlockLabels, Nodes};
pub use phi_operands::PhiOperands;
pub use print::Printer;
pub use variable::{Name, Parent, Variable, Variables};
