//! Everything that goes to standard error: as text for people, or as lines of JSON for programs.

mod json;
mod progress;
mod progress_bar;
mod reporter;

pub(crate) use progress::Progress;
pub(crate) use progress_bar::ProgressBar;
pub(crate) use reporter::{MessageOptions, Reporter};
