//! Reading programs and writing results.

mod destination;
mod input;
mod output;
mod replacement;

pub(crate) use input::{FileKind, SourceFile};
pub(crate) use output::{Output, OutputOption};
