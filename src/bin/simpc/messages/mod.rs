//! Everything that goes to standard error: as text for people, or as lines of JSON for programs.

mod json;
mod progress;
mod reporter;

pub(crate) use progress::Progress;
pub(crate) use reporter::{MessageOptions, Reporter};
