//! The options of a command that prints one table.

use clap::builder::TypedValueParser;
use simpc::Format;

use super::options::some_of;
use crate::files::OutputOption;

/// Where a table goes, and in what form.
#[derive(Debug, clap::Args)]
pub(crate) struct TableOptions {
    /// The form of the table [default: as the ending of OUT says, or text]
    #[arg(long, value_parser = table_format())]
    format: Option<Format>,
    #[command(flatten)]
    pub(crate) output: OutputOption,
}

impl TableOptions {
    /// The format that was given, or else that of the output's name. It is never a picture.
    pub(crate) fn format(&self) -> Format {
        self.format.or(self.output.format().filter(|format| !format.is_picture())).unwrap_or_default()
    }
}

fn table_format() -> impl TypedValueParser<Value = Format> {
    some_of(|format: Format| !format.is_picture())
}
