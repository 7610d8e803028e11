//! From the text of SIMP to a source tree.

pub mod ast;
mod lexer;
mod nesting;
mod parser;
mod show;
mod token;

pub use nesting::MAX_NESTING;
pub use parser::parse;
pub(crate) use show::indentation;
pub use show::{show_tokens, show_tree};
