//! Reading programs and writing results.

mod destination;
mod input;
mod output;
mod replacement;
mod submissions;

pub(crate) use input::{FileKind, SourceFile, Unusable};
pub(crate) use output::{Output, OutputOption};
pub(crate) use submissions::Submission;
