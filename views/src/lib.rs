//! What a person looks at: values in, text out. Nothing here opens a file or knows of a terminal.
//!
//! It is a part of `simpc`, whose library is the stable interface.

#![forbid(unsafe_code)]

mod choice;
mod format;
mod markup;
mod picture;
mod table;

pub mod analyses;
pub mod derivation;
pub mod explorer;
pub mod remarks;

pub use choice::Choice;
pub use format::Format;
pub use table::{Cell, Table};
