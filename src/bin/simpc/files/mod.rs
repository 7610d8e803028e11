//! Reading programs and writing results.

mod input;
mod output;

pub(crate) use input::{FileKind, SourceFile};
pub(crate) use output::{Output, OutputOption};
