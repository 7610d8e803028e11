//! What the commands share: the command line, reading programs, writing results, and messages.

mod command_line;
mod failure;
mod input;
mod json;
mod options;
mod output;
mod progress;
pub(crate) mod quantity;
mod reporter;
mod table;

pub(crate) use command_line::{CommandLine, message_options_among};
pub(crate) use failure::Failure;
pub(crate) use input::{FileKind, SourceFile};
pub(crate) use options::{
    CompileOptions, InputArgument, LimitOptions, PhiOption, ProgramArgument, flag_of, name_of,
};
pub(crate) use output::{Output, OutputOption};
pub(crate) use reporter::Reporter;
pub(crate) use table::Table;
